#include "tests/support/fixtures.h"

#include <string.h>

#include "liborp/id.h"
#include "liborp/text.h"
#include "tests/support/inbox.h"
#include "tests/support/ldapi.h"
#include "tests/support/shell.h"

#define LOOPBACK "127.0.0.1"

enum {
    STEP_SECONDS = 30,
    NEARBY_STEPS = 10
};

void fixture_participant(const char *id, const char *options)
{
    const bool has_addresses = strstr(options, "--addresses") != NULL;
    shell_ok("orpctl participant add %s --name 'Firm %s Limited' %s %s", id, id,
             has_addresses ? "" : "--addresses " LOOPBACK ",::1", options);
}

void fixture_host(const char *name, const char *options)
{
    const char *file = formatted("%s/%s.host", sandbox_setting("ORP_SANDBOX"), name);
    shell_ok("(umask 077 && orpctl host add %s %s >%s)", name, options, file);
    shell_ok("sandbox-host add %s %s", name, file);
}

static test_user *add_person(const char *kind, const char *id, const char *options)
{
    orp_user_id parsed;
    orp_error error;
    if (!orp_user_id_parse(id, &parsed, &error)) {
        give_up("%s", error.text);
    }
    const orp_account_name account = orp_account_name_of(&parsed);
    char *email = orp_arena_format(lasting_arena(), "%s@example.com", parsed.text);
    orp_text_lower(email);

    test_user *user = orp_arena_alloc(lasting_arena(), 1, sizeof *user);
    user->id = formatted("%s", parsed.text);
    user->account = formatted("%s", account.text);
    user->email = email;
    user->password = "Quartz-lantern-47-meadow";
    shell_ok("orpctl %s add %s --name 'Person %s' --email %s %s", kind, id, id, email, options);
    user->activation_code = inbox_activation_code(email);
    shell_await("getent passwd %s", user->account);
    return user;
}

test_user *fixture_user(const char *id, const char *options)
{
    return add_person("user", id, options);
}

test_user *fixture_admin(const char *id, const char *options)
{
    return add_person("admin", id, options);
}

const char *fixture_app_code(const char *key, int steps)
{
    return shell_ok("oathtool --totp --base32 --now @%lld %s",
                    (long long)time(NULL) + (long long)steps * STEP_SECONDS, key);
}

const char *fixture_wrong_code(const char *key)
{
    const char *nearby = shell_ok("oathtool --totp --base32 --now '%d seconds ago' --window %d %s",
                                  NEARBY_STEPS * STEP_SECONDS, 2 * NEARBY_STEPS, key);
    for (int number = 0;; number++) {
        const char *code = formatted("%06d", number);
        if (strstr(nearby, code) == NULL) {
            return code;
        }
    }
}

const char *fixture_code(const test_user *user)
{
    if (user->key == NULL) {
        return inbox_one_time_code(user->email);
    }
    ldapi_set(ldapi_state_of(user->id), "orpLastStep", "1");
    return fixture_app_code(user->key, 0);
}

static const char *code_for_logon(const char *transcript, const void *user)
{
    (void)transcript;
    return fixture_code(user);
}

/* NULL if no key was shown. */
static const char *key_in(const char *transcript)
{
    return strstr(transcript, "otpauth://") != NULL ? word_after(transcript, "secret=") : NULL;
}

static const char *code_for_enrolment(const char *transcript, const void *context)
{
    const test_user *user = context;
    const char *key = key_in(transcript);
    return key != NULL ? fixture_app_code(key, 0) : inbox_one_time_code(user->email);
}

pam_client fixture_first_logon(const test_user *user, const char *channel)
{
    return (pam_client){
        .user = user->account,
        .rhost = LOOPBACK,
        .script = {ANSWER("Password: ", user->activation_code),
                   ANSWER("New password: ", user->password),
                   ANSWER("Retype new password: ", user->password),
                   ANSWER("Send codes by (app/email): ", channel),
                   COMPUTE("One-time code: ", code_for_enrolment, user)},
    };
}

pam_client fixture_logon(const test_user *user)
{
    return (pam_client){
        .user = user->account,
        .rhost = LOOPBACK,
        .script = {ANSWER("Password: ", user->password),
                   COMPUTE("One-time code: ", code_for_logon, user)},
    };
}

void fixture_enrol(test_user *user, const char *channel)
{
    const pam_client client = fixture_first_logon(user, channel);
    const pam_outcome outcome = pam_client_run(&client);
    assert_pam(outcome, PAM_SUCCESS);
    user->key = key_in(outcome.transcript);
}

test_user *fixture_app_user(const char *id, const char *options)
{
    test_user *user = fixture_user(id, options);
    fixture_enrol(user, "app");
    return user;
}

test_user *fixture_email_user(const char *id, const char *options)
{
    test_user *user = fixture_user(id, options);
    fixture_enrol(user, "email");
    return user;
}
