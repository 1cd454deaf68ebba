#include "tests/support/report_site.h"

#include <string.h>

#include "tests/support/fixtures.h"

static const char *audit_command(const char *participant, const char *date)
{
    return formatted("orpctl report audit --participant %s --date %s", participant, date);
}

const char *report_site_move_to_noon(void)
{
    const char *zone = shell_ok("printf 'Etc/GMT%%+d' $(($(date --utc +%%-H) - 12))");
    shell_ok("orpctl policy set time-zone=%s", zone);
    return zone;
}

void report_site_admit(const char *participant, const char *options)
{
    shell_ok("orpctl participant add %s --name 'XYZ Company Limited' --addresses 127.0.0.1 %s",
             participant, options);
    fixture_admin(formatted("%s91", participant), "--rights maker");
    fixture_admin(formatted("%s92", participant), "--rights checker");
}

const char *report_site_submit(const char *participant, const char *words)
{
    const shell_result result = shell_as(formatted("%s91", participant), "orpctl user %s", words);
    assert_exit(result, 0, "Request ");
    const char *reference = word_after(result.output, "Request ");
    return orp_arena_copy_bytes(lasting_arena(), reference, strcspn(reference, ":"));
}

void report_site_decide(const char *participant, const char *verb, const char *reference)
{
    const char *checker = formatted("%s92", participant);
    assert_exit(shell_as(checker, "orpctl request %s %s", verb, reference), 0, "Request ");
}

const char *report_site_file(const char *participant, const char *date)
{
    const shell_result result = shell("%s", audit_command(participant, date));
    assert_exit(result, 0, "");
    return result.output;
}

const char *report_site_cells(const char *participant, const char *date, const char *headings)
{
    return shell_ok("%s | python3 -I -S -X utf8 tests/support/read_report.py %s",
                    audit_command(participant, date), shell_quoted(headings));
}
