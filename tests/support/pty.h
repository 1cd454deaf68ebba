/*
 * A person at a terminal, for the real ssh, login, su and passwd.
 *
 *     pty *ssh = pty_spawn("ssh %s@127.0.0.1 id -un", account);
 *     pty_answer(ssh, "Password: ", password);
 *     pty_expect(ssh, account);
 *     assert_int_equal(pty_wait(ssh), 0);
 */
#ifndef TESTS_SUPPORT_PTY_H
#define TESTS_SUPPORT_PTY_H

#include <sys/types.h>

#include "tests/support/testing.h"

typedef struct pty pty;

/* Runs one command, with shell quoting, as the leader of a session on a new terminal. */
pty *pty_spawn(const char *format, ...) ORP_PRINTF(1, 2);

/*
 * Waits for text beyond the last match, and returns what came between the two. The terminal echoes
 * what is typed and ends lines with "\r\n".
 */
const char *pty_expect(pty *terminal, const char *text);
const char *pty_expect_within(pty *terminal, const char *text, int64_t ms);

/* Types keys as they are ("\003" is Ctrl-C), or a line and Enter. */
void pty_type(pty *terminal, const char *keys);
void pty_send(pty *terminal, const char *line);

/* pty_expect, then pty_send. */
const char *pty_answer(pty *terminal, const char *prompt, const char *line);

/* Whether the command ends within that time. Its output is read meanwhile. */
bool pty_ends_within(pty *terminal, int64_t ms);

/* Waits for the command to end, closes the terminal, and returns the status as a shell would. */
int pty_wait(pty *terminal);

/* Closes the terminal under the command, then as pty_wait. */
int pty_hang_up(pty *terminal);

/* Everything read so far. */
const char *pty_transcript(const pty *terminal);
pid_t pty_process(const pty *terminal);

#endif
