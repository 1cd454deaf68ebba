/* Where each of orpd's replies ends up. The test plays orpd, at the other end of a socket pair. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "liborp/wire.h"
#include "orpctl/conversation.h"
#include "orpctl/output/console.h"

enum {
    ROOM = 1024
};

static int orpd_end;
static int orpctl_end;
static int output;
static int errors;

static int connect_ends(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    orpd_end = ends[0];
    orpctl_end = ends[1];
    output = memfd_create("output", 0);
    errors = memfd_create("errors", 0);
    return 0;
}

static int close_ends(void **state)
{
    (void)state;
    return close(orpd_end) | close(orpctl_end) | close(output) | close(errors);
}

static void reply(orp_message_type type, const char *text, const char *reason)
{
    ORP_AUTO(orp_message_free) orp_message message = {0};
    orp_error error;
    orp_message_start(&message, type);
    orp_message_add_bytes(&message, "bytes", text, strlen(text));
    orp_message_add_text(&message, "text", text);
    orp_message_add_text(&message, "reason", reason);
    orp_message_add_number(&message, "total", 2);
    assert_true(orp_wire_send(orpd_end, &message, orp_deadline_in(1000), &error));
}

/* In a process without a terminal. Returns the reason, and prints its text on standard error. */
static int converse(const char *input, bool output_is_taken)
{
    const int typed = memfd_create("input", 0);
    assert_int_equal(pwrite(typed, input, strlen(input), 0), strlen(input));
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        setsid();
        dup2(typed, STDIN_FILENO);
        dup2(output, STDOUT_FILENO);
        dup2(errors, STDERR_FILENO);
        orp_message request = {0};
        orp_message_start(&request, ORP_REQUEST);
        const conversation talk = {.request = &request, .output_is_taken = output_is_taken};
        orp_error error = {0};
        const bool done = conversation_hold_on(orpctl_end, &talk, &error) && console_flush(&error);
        fputs(done ? "" : error.text, stderr);
        _exit(done ? ORP_OK : (int)error.reason);
    }
    close(typed);
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

static void assert_printed(int file, const char *expected)
{
    char text[ROOM] = {0};
    assert_true(pread(file, text, sizeof text - 1, 0) >= 0);
    assert_string_equal(text, expected);
}

static void news_goes_to_output_and_warnings_to_errors(void **state)
{
    (void)state;
    reply(ORP_SAY, "one\x1B[2J", NULL);
    reply(ORP_PROGRESS, "", NULL);
    reply(ORP_WARN, "careful", NULL);
    reply(ORP_RESULT, "done", "ok");
    assert_int_equal(converse("", false), ORP_OK);
    assert_printed(output, "one?[2J\ndone\n");
    assert_printed(errors, "careful\n");
}

static void a_file_has_the_output_to_itself(void **state)
{
    (void)state;
    reply(ORP_DATA, "a\r\n", NULL);
    reply(ORP_SAY, "keep it secret", NULL);
    reply(ORP_DATA, "b", NULL);
    reply(ORP_RESULT, "done", "ok");
    assert_int_equal(converse("", true), ORP_OK);
    assert_printed(output, "a\r\nb");
    assert_printed(errors, "keep it secret\ndone\n");
}

static void each_prompt_takes_one_line_until_the_input_ends(void **state)
{
    (void)state;
    const char *const answers[] = {"123456", "", "last", NULL};
    for (size_t i = 0; i < ORP_LENGTH(answers); i++) {
        reply(ORP_ASK, "Code:", NULL);
    }
    reply(ORP_RESULT, "", "ok");
    assert_int_equal(converse("123456\r\n\nlast", false), ORP_OK);
    assert_printed(output, "");
    assert_printed(errors, "Code:\nCode:\nCode:\nCode:\n");

    ORP_AUTO(orp_message_free) orp_message sent = {0};
    orp_error error;
    assert_true(orp_wire_receive(orpd_end, ROOM, orp_deadline_in(0), &sent, &error));
    assert_int_equal(orp_message_type_of(&sent), ORP_REQUEST);
    for (size_t i = 0; i < ORP_LENGTH(answers); i++) {
        assert_true(orp_wire_receive(orpd_end, ROOM, orp_deadline_in(0), &sent, &error));
        assert_int_equal(orp_message_type_of(&sent), ORP_ANSWER);
        if (answers[i] != NULL) {
            assert_string_equal(orp_message_text(&sent, "text"), answers[i]);
        } else {
            assert_null(orp_message_text(&sent, "text"));
        }
    }
}

static void a_refusal_is_heard_though_orpd_has_hung_up(void **state)
{
    (void)state;
    reply(ORP_RESULT, "only a maker may", "forbidden");
    shutdown(orpd_end, SHUT_RDWR);
    assert_int_equal(converse("", false), ORP_FORBIDDEN);
    assert_printed(errors, "only a maker may");
}

static void hanging_up_without_a_result_is_an_outage(void **state)
{
    (void)state;
    reply(ORP_SAY, "one", NULL);
    shutdown(orpd_end, SHUT_WR);
    assert_int_equal(converse("", false), ORP_DAEMON_UNAVAILABLE);
}

static void a_record_that_nobody_expects_is_a_protocol_error(void **state)
{
    (void)state;
    reply(ORP_RECORD, "", NULL);
    reply(ORP_RESULT, "", "ok");
    assert_int_equal(converse("", false), ORP_PROTOCOL);
}

static void a_failed_write_is_an_error(void **state)
{
    (void)state;
    close(output);
    output = open("/dev/full", O_WRONLY);
    reply(ORP_DATA, "secret", NULL);
    reply(ORP_RESULT, "", "ok");
    assert_int_equal(converse("", true), ORP_INVALID);
    assert_printed(errors, "cannot write to standard output: No space left on device");
}

#define CONNECTED(test) cmocka_unit_test_setup_teardown(test, connect_ends, close_ends)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CONNECTED(news_goes_to_output_and_warnings_to_errors),
        CONNECTED(a_file_has_the_output_to_itself),
        CONNECTED(each_prompt_takes_one_line_until_the_input_ends),
        CONNECTED(a_refusal_is_heard_though_orpd_has_hung_up),
        CONNECTED(hanging_up_without_a_result_is_an_outage),
        CONNECTED(a_record_that_nobody_expects_is_a_protocol_error),
        CONNECTED(a_failed_write_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
