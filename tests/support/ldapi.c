#include "tests/support/ldapi.h"

#include <string.h>

#include "tests/support/shell.h"
#include "tests/support/system_log.h"

#define AS_ROOT "-Q -Y EXTERNAL -H ldapi:///"
#define SEARCH "ldapsearch " AS_ROOT " -LLL -o ldif-wrap=no"

/* An all-digit ID's entry has the name of its account. */
static const char *find_one(const char *class, const char *user_id)
{
    const char *filter =
        formatted("(&(objectClass=%s)(|(uid:dn:=%s)(uid:dn:=u%s)))", class, user_id, user_id);
    const char *dn =
        shell_ok(SEARCH " -b \"$ORP_SUFFIX\" %s 1.1 | sed -n 's/^dn: //p'", shell_quoted(filter));
    if (dn[0] == '\0' || strchr(dn, '\n') != NULL) {
        give_up("not exactly one entry matches %s:\n%s", filter, dn);
    }
    return dn;
}

const char *ldapi_profile_of(const char *user_id)
{
    return find_one("orpUser", user_id);
}

const char *ldapi_state_of(const char *user_id)
{
    return find_one("orpLogonState", user_id);
}

const char *ldapi_get(const char *dn, const char *attribute)
{
    return shell_ok(SEARCH " -s base -b %s %s | sed -n -E 's/^%s::? //Ip'", shell_quoted(dn),
                    attribute, attribute);
}

void ldapi_set(const char *dn, const char *attribute, const char *value)
{
    const char *change = formatted("dn: %s\nchangetype: modify\nreplace: %s\n", dn, attribute);
    if (value != NULL) {
        change = formatted("%s%s: %s\n", change, attribute, value);
    }
    shell_ok("ldapmodify " AS_ROOT " <<<%s", shell_quoted(change));
}

void ldapi_log_operations(void)
{
    ldapi_set("cn=config", "olcLogLevel", "stats");
    syslog_flush();
    shell_ok("truncate --size 0 \"$ORP_SLAPD_LOG\"");
}

size_t ldapi_binds_of(const char *user_id)
{
    /* With the log off the answer would be 0, whatever had happened. */
    assert_string_equal(ldapi_get("cn=config", "olcLogLevel"), "stats");
    const char *request = formatted(" BIND dn=\"%s\" method=", ldapi_state_of(user_id));
    syslog_flush();
    return occurrences(file_text(sandbox_setting("ORP_SLAPD_LOG")), request);
}
