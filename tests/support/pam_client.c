#include "tests/support/pam_client.h"

#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "liborp/file.h"

struct pam_transaction {
    const pam_client *client;
    pam_handle_t *handle;
    pam_outcome outcome;
    void (*wait)(void *gate);
    void *gate;
};

static void record(pam_outcome *outcome, const struct pam_message *message)
{
    static const char *const styles[] = {
        [PAM_PROMPT_ECHO_OFF] = "hidden",
        [PAM_PROMPT_ECHO_ON] = "shown",
        [PAM_ERROR_MSG] = "error",
        [PAM_TEXT_INFO] = "info",
    };
    assert_in_range(message->msg_style, PAM_PROMPT_ECHO_OFF, PAM_TEXT_INFO);
    const size_t used = strlen(outcome->transcript);
    const int length = snprintf(outcome->transcript + used, TRANSCRIPT_SIZE - used, "[%s] %s\n",
                                styles[message->msg_style], message->msg);
    assert_in_range(length, 0, TRANSCRIPT_SIZE - used - 1);
}

static bool ends_with(const char *text, const char *ending)
{
    const size_t length = strlen(text);
    return strlen(ending) <= length && strcmp(text + length - strlen(ending), ending) == 0;
}

/* NULL cancels. */
static const char *answer_to(pam_transaction *transaction, const char *prompt)
{
    pam_outcome *outcome = &transaction->outcome;
    const script_line *line = &transaction->client->script[outcome->prompts];
    if (outcome->prompts == SCRIPT_LIMIT || line->prompt == NULL ||
        !ends_with(prompt, line->prompt)) {
        outcome->off_script = true;
        return NULL;
    }
    outcome->prompts++;
    const char *answer =
        line->compute != NULL ? line->compute(outcome->transcript, line->context) : line->answer;
    if (line->together && transaction->wait != NULL) {
        transaction->wait(transaction->gate);
    }
    return answer;
}

static int converse(int count, const struct pam_message **messages, struct pam_response **responses,
                    void *data)
{
    pam_transaction *transaction = data;
    const char *answers[PAM_MAX_NUM_MSG] = {0};
    assert_in_range(count, 1, PAM_MAX_NUM_MSG);
    for (int i = 0; i < count; i++) {
        const int style = messages[i]->msg_style;
        record(&transaction->outcome, messages[i]);
        if (style == PAM_PROMPT_ECHO_OFF || style == PAM_PROMPT_ECHO_ON) {
            answers[i] = answer_to(transaction, messages[i]->msg);
            if (answers[i] == NULL) {
                return PAM_CONV_ERR;
            }
        }
    }
    *responses = calloc(PAM_MAX_NUM_MSG, sizeof **responses);
    if (*responses == NULL) {
        return PAM_BUF_ERR;
    }
    for (int i = 0; i < count; i++) {
        (*responses)[i].resp = answers[i] != NULL ? strdup(answers[i]) : NULL;
    }
    return PAM_SUCCESS;
}

static void write_text(const char *folder, const char *name, const char *text)
{
    orp_error error;
    if (!orp_file_replace(formatted("%s/%s", folder, name), 0644, text, strlen(text), &error)) {
        give_up("%s", error.text);
    }
}

/* Returns a new folder that holds the stack. */
static const char *write_lone_stack(const char *service, const char *options)
{
    char *folder =
        orp_arena_format(lasting_arena(), "%s/pam.XXXXXX", sandbox_setting("ORP_SANDBOX"));
    assert_non_null(mkdtemp(folder));
    const char *module = formatted("%s/pam_orp.so", sandbox_setting("ORP_BUILD"));
    if (access(module, R_OK) != 0) {
        give_up("%s is not built", module);
    }
    const char *rule = formatted("required [%s] %s\n", module, options != NULL ? options : "");
    write_text(folder, "other", ""); /* libpam logs its absence */
    write_text(folder, service,
               formatted("auth %saccount %spassword %ssession %s", rule, rule, rule, rule));
    return folder;
}

static void enter_namespace(const char *process, const char *kind)
{
    ORP_AUTO(orp_close) int space = open(formatted("/proc/%s/ns/%s", process, kind), O_RDONLY);
    assert_int_equal(setns(space, 0), 0);
}

static void enter_host(const char *host)
{
    const char *path = formatted("%s/hosts/%s/holder.pid", sandbox_setting("ORP_SANDBOX"), host);
    const char *holder = orp_arena_trim(lasting_arena(), file_text(path));
    enter_namespace(holder, "net");
    enter_namespace(holder, "mnt");
}

static void become(const char *account)
{
    const struct passwd *entry = getpwnam(account);
    if (entry == NULL) {
        give_up("there is no account %s", account);
    }
    const uid_t uid = entry->pw_uid;
    const gid_t gid = entry->pw_gid;
    assert_int_equal(initgroups(account, gid), 0);
    assert_int_equal(setgid(gid), 0);
    assert_int_equal(setuid(uid), 0);
}

static void describe_origin(pam_handle_t *handle, const pam_client *client)
{
    assert_int_equal(pam_set_item(handle, PAM_RHOST, client->rhost), PAM_SUCCESS);
    assert_int_equal(pam_set_item(handle, PAM_TTY, client->tty), PAM_SUCCESS);
    assert_int_equal(pam_set_item(handle, PAM_RUSER, client->ruser), PAM_SUCCESS);
    for (size_t i = 0; i < CLIENT_VARIABLE_LIMIT && client->variables[i] != NULL; i++) {
        assert_int_equal(pam_putenv(handle, client->variables[i]), PAM_SUCCESS);
    }
}

pam_transaction *pam_client_open(const pam_client *client)
{
    pam_transaction *transaction = orp_arena_alloc(lasting_arena(), 1, sizeof *transaction);
    transaction->client = client;
    if (client->host != NULL) {
        enter_host(client->host);
    }
    const char *service = client->service;
    const char *folder = NULL;
    if (service == NULL) {
        service = client->pose_as != NULL ? client->pose_as : "orp-test";
        folder = write_lone_stack(service, client->options);
    }
    const struct pam_conv conversation = {converse, transaction};
    assert_int_equal(
        pam_start_confdir(service, client->user, &conversation, folder, &transaction->handle),
        PAM_SUCCESS);
    describe_origin(transaction->handle, client);
    /* Only now, when the modules are loaded: the caller may be unable to read the build folder. */
    if (client->caller != NULL) {
        become(client->caller);
    }
    return transaction;
}

pam_outcome pam_client_call(pam_transaction *transaction, unsigned stages)
{
    static const struct {
        int (*call)(pam_handle_t *handle, int flags);
        client_stages stage;
        int flags;
        int due_after;
    } calls[] = {
        {pam_authenticate, DO_AUTH, 0, PAM_SUCCESS},
        {pam_acct_mgmt, DO_ACCOUNT, 0, PAM_SUCCESS},
        {pam_chauthtok, DO_PASSWORD, 0, PAM_SUCCESS},
        {pam_chauthtok, DO_EXPIRED_PASSWORD, PAM_CHANGE_EXPIRED_AUTHTOK, PAM_NEW_AUTHTOK_REQD},
        {pam_setcred, DO_SETCRED, PAM_ESTABLISH_CRED, PAM_SUCCESS},
        {pam_open_session, DO_OPEN_SESSION, 0, PAM_SUCCESS},
        {pam_close_session, DO_CLOSE_SESSION, 0, PAM_SUCCESS},
    };
    pam_outcome *outcome = &transaction->outcome;
    const unsigned wanted = stages != 0 ? stages : DO_LOGON;
    const int64_t start = orp_monotonic_ms();
    outcome->result = PAM_SUCCESS;
    outcome->stage = 0;
    for (size_t i = 0; i < ORP_LENGTH(calls); i++) {
        if ((wanted & calls[i].stage) != 0 && outcome->result == calls[i].due_after) {
            outcome->stage = calls[i].stage;
            outcome->result =
                calls[i].call(transaction->handle, calls[i].flags | transaction->client->flags);
        }
    }
    outcome->elapsed_ms = orp_monotonic_ms() - start;
    assert_int_not_equal(outcome->stage, 0);
    if (outcome->off_script) {
        give_up("a prompt after line %zu is not in the script:\n%s", outcome->prompts,
                outcome->transcript);
    }
    return *outcome;
}

pam_handle_t *pam_client_handle(const pam_transaction *transaction)
{
    return transaction->handle;
}

void pam_client_gate(pam_transaction *transaction, void (*wait)(void *gate), void *gate)
{
    transaction->wait = wait;
    transaction->gate = gate;
}

void pam_client_close(pam_transaction *transaction)
{
    assert_int_equal(pam_end(transaction->handle, transaction->outcome.result), PAM_SUCCESS);
    transaction->handle = NULL;
}

pam_outcome pam_client_run(const pam_client *client)
{
    /* Debian's modules change their process: its limits, its login UID, its keyring. */
    if (client->service != NULL || client->host != NULL || client->caller != NULL) {
        return *pam_client_race(client, 1);
    }
    pam_transaction *transaction = pam_client_open(client);
    const pam_outcome outcome = pam_client_call(transaction, client->stages);
    pam_client_close(transaction);
    return outcome;
}

void check_pam(pam_outcome outcome, int result, const char *file, int line)
{
    if (outcome.result != result) {
        give_up("%s:%d: expected \"%s\", but stage %#x gave \"%s\" after:\n%s", file, line,
                pam_strerror(NULL, result), outcome.stage, pam_strerror(NULL, outcome.result),
                outcome.transcript);
    }
}
