/*
 * An application on the real libpam, which answers prompts from a script.
 *
 *     pam_outcome outcome = pam_client_run(&(pam_client){
 *         .user = "B1234501",
 *         .rhost = "127.0.0.1",
 *         .script = {ANSWER("Password: ", password), CANCEL("One-time code: ")},
 *     });
 *     assert_pam(outcome, PAM_CONV_ERR);
 *
 * A prompt that is not the script's next fails the test. Answers may be left over.
 */
#ifndef TESTS_SUPPORT_PAM_CLIENT_H
#define TESTS_SUPPORT_PAM_CLIENT_H

#include <security/pam_appl.h>

#include "tests/support/testing.h"

enum {
    SCRIPT_LIMIT = 24,
    CLIENT_VARIABLE_LIMIT = 4,
    TRANSCRIPT_SIZE = 32768
};

typedef struct {
    const char *prompt; /* how the prompt ends */
    const char *answer; /* NULL cancels, unless it is computed */
    const char *(*compute)(const char *transcript, const void *context);
    const void *context;
    bool together; /* in a race, wait here until every other client waits too, or has ended */
} script_line;

// clang-format off
#define ANSWER(ending, text) {.prompt = (ending), .answer = (text)}
#define CANCEL(ending) {.prompt = (ending)}
#define COMPUTE(ending, function, data) {.prompt = (ending), .compute = (function), .context = (data)}
#define TOGETHER(ending, text) {.prompt = (ending), .answer = (text), .together = true}
// clang-format on

/* Stages run in this order, until one fails. */
typedef enum {
    DO_AUTH = 1 << 0,
    DO_ACCOUNT = 1 << 1,
    DO_PASSWORD = 1 << 2,
    DO_EXPIRED_PASSWORD = 1 << 3, /* only if the account stage asks for it, as login does */
    DO_SETCRED = 1 << 4,
    DO_OPEN_SESSION = 1 << 5,
    DO_CLOSE_SESSION = 1 << 6,

    DO_LOGON = DO_AUTH | DO_ACCOUNT,
    DO_SESSION = DO_OPEN_SESSION | DO_CLOSE_SESSION,
} client_stages;

typedef struct {
    const char *user;
    unsigned stages; /* client_stages; DO_LOGON if 0 */
    int flags;       /* for every stage, such as PAM_SILENT */

    /* A stack in /etc/pam.d. Without one, the stack is $ORP_BUILD/pam_orp.so alone... */
    const char *service;
    const char *options; /* ...with these module options, */
    const char *pose_as; /* and this service name ("orp-test" if NULL). */

    const char *rhost;
    const char *tty;
    const char *ruser;
    const char *variables[CLIENT_VARIABLE_LIMIT]; /* NAME=VALUE, for the PAM environment */

    const char *host;   /* one made by `sandbox-host add` */
    const char *caller; /* the account that the application runs as; root if NULL */

    script_line script[SCRIPT_LIMIT];
} pam_client;

typedef struct {
    int result;     /* of the last stage that ran */
    unsigned stage; /* which that was */
    size_t prompts; /* how many lines of the script were used */
    int64_t elapsed_ms;
    bool off_script;
    /* A line for each message, after "[hidden] ", "[shown] ", "[info] " or "[error] ". */
    char transcript[TRANSCRIPT_SIZE];
} pam_outcome;

/*
 * Runs in this process, where a leak is noticed; or in a child, if the client has a service, a
 * host or a caller. Computed answers are computed there too.
 */
pam_outcome pam_client_run(const pam_client *client);

/* Runs the clients at once, a process each, and returns their outcomes in order. */
const pam_outcome *pam_client_race(const pam_client *clients, size_t count);
size_t pam_client_count(const pam_outcome *outcomes, size_t count, int result);

/*
 * One transaction in this process, for a test that acts between stages. The client must outlive it.
 * A host or a caller changes the process for good, so give one only in a child of your own.
 */
typedef struct pam_transaction pam_transaction;
pam_transaction *pam_client_open(const pam_client *client);
pam_outcome pam_client_call(pam_transaction *transaction, unsigned stages);
pam_handle_t *pam_client_handle(const pam_transaction *transaction);
void pam_client_close(pam_transaction *transaction);

/* For pam_race.c: `wait` is called at each `together` line. */
void pam_client_gate(pam_transaction *transaction, void (*wait)(void *gate), void *gate);

#define assert_pam(outcome, result) check_pam(outcome, result, __FILE__, __LINE__)
void check_pam(pam_outcome outcome, int result, const char *file, int line);

#endif
