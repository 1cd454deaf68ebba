/*
 * What every program in the sandbox, on any of its hosts, has sent to syslog.
 *
 *     syslog_mark();
 *     ...
 *     syslog_await("user=B1234501", "reason=locked");
 *     assert_not_logged(password);
 */
#ifndef TESTS_SUPPORT_SYSTEM_LOG_H
#define TESTS_SUPPORT_SYSTEM_LOG_H

#include "tests/support/testing.h"

/* From now on, the functions below see only what is logged later. */
void syslog_mark(void);

/* Waits for a line that contains all the parts, and returns the first such. */
#define syslog_await(...) syslog_await_parts((const char *const[]){__VA_ARGS__, NULL})
const char *syslog_await_parts(const char *const *parts);

/* Everything logged before this call, raw: each message is "<priority>...\n". */
const char *syslog_text(void);

#define assert_not_logged(part) assert_lacks(syslog_text(), part)

/* Returns when all that was logged before is in $ORP_SYSLOG and $ORP_SLAPD_LOG. */
void syslog_flush(void);

#endif
