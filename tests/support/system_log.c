#include "tests/support/system_log.h"

#include <string.h>

#include "tests/support/shell.h"

static size_t marked;

/* Messages are written in order, so ours comes last. Under slapd's facility no test sees it. */
void syslog_flush(void)
{
    const char *token = formatted("flush-%lld-", (long long)orp_monotonic_ms());
    shell_ok("logger --socket-errors=on --priority local4.debug %s", token);
    shell_await("grep --quiet --text %s \"$ORP_SLAPD_LOG\"", token);
}

static const char *since_mark(void)
{
    return shell("tail --bytes=+%zu \"$ORP_SYSLOG\"", marked + 1).output;
}

const char *syslog_text(void)
{
    syslog_flush();
    return since_mark();
}

void syslog_mark(void)
{
    marked += strlen(syslog_text());
}

static bool has_all(const char *line, const char *const *parts)
{
    while (*parts != NULL && strstr(line, *parts) != NULL) {
        parts++;
    }
    return *parts == NULL;
}

static const char *find_line(const char *text, const char *const *parts)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const orp_list lines = orp_list_split(&arena, text, "\n");
    for (size_t i = 0; i < lines.count; i++) {
        if (has_all(lines.items[i], parts)) {
            return formatted("%s", lines.items[i]);
        }
    }
    return NULL;
}

const char *syslog_await_parts(const char *const *parts)
{
    const orp_deadline deadline = orp_deadline_in(PATIENCE_MS);
    do {
        const char *line = find_line(since_mark(), parts);
        if (line != NULL) {
            return line;
        }
    } while (keep_waiting(deadline));

    const char *wanted = "";
    for (; *parts != NULL; parts++) {
        wanted = formatted("%s \"%s\"", wanted, *parts);
    }
    give_up("no line with%s was logged:\n%s", wanted, since_mark());
}
