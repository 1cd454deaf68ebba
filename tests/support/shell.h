/*
 * Runs commands, written printf-style, in bash with pipefail and no input.
 *
 *     shell_ok("orpctl user suspend %s", user.id);
 *     assert_exit(shell_as("B1234591", "orpctl user show C0000101"), 1, "no such user");
 */
#ifndef TESTS_SUPPORT_SHELL_H
#define TESTS_SUPPORT_SHELL_H

#include "tests/support/testing.h"

typedef struct {
    const char *command;
    int status;         /* 128 plus the signal's number, if it was killed */
    const char *output; /* standard output */
    const char *errors; /* standard error */
} shell_result;

/* As root, on the sandbox's own host. */
shell_result shell(const char *format, ...) ORP_PRINTF(1, 2);

/* With an account's UID and groups, in the root folder, without going through PAM. */
shell_result shell_as(const char *account, const char *format, ...) ORP_PRINTF(2, 3);

/* As root, on a host made by `sandbox-host add` or fixture_host. */
shell_result shell_on(const char *host, const char *format, ...) ORP_PRINTF(2, 3);

/* As root; must succeed. Returns its standard output, without white space around it. */
const char *shell_ok(const char *format, ...) ORP_PRINTF(1, 2);

/* Like shell_ok, but tries again until the command succeeds. */
const char *shell_await(const char *format, ...) ORP_PRINTF(1, 2);

/* Any text as one word of a command. */
const char *shell_quoted(const char *text);

/* What a shell makes of a status from waitpid. */
int shell_status(int wait_status);

/* Asserts the status, and that the output or the errors contain `part`, which may be "". */
#define assert_exit(result, status, part) check_exit(result, status, part, __FILE__, __LINE__)
void check_exit(shell_result result, int status, const char *part, const char *file, int line);

#endif
