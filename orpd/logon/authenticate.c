#include "orpd/logon/authenticate.h"

#include <inttypes.h>
#include <string.h>

#include "orpd/certificate/proof.h"
#include "orpd/logon/code_check.h"
#include "orpd/logon/first_logon.h"
#include "orpd/logon/password_check.h"
#include "orpd/logon/recovery.h"
#include "orpd/logon/totp.h"
#include "orpd/zone.h"

/* For the module option `combined`: cuts the code off the answer's end, if one is expected. */
static bool split_code(logon *attempt, char *answer, const char **code, orp_error *error)
{
    if (!logon_load(attempt, error)) {
        return false;
    }
    const account *loaded = &attempt->account;
    const bool expected = loaded->state.channel == CHANNEL_APP ||
                          (loaded->state.channel == CHANNEL_EMAIL && code_is_in_the_mail(attempt));
    const size_t length = strlen(answer);
    if (orp_auth_needs_code(loaded->user.auth) && expected && length > CODE_DIGITS) {
        char *tail = answer + length - CODE_DIGITS;
        if (strspn(tail, "0123456789") == CODE_DIGITS) {
            *code = orp_arena_copy(&attempt->client->arena, tail);
            *tail = '\0';
        }
    }
    return true;
}

static bool check_combined_code(logon *attempt, code_demand *demand, const char *code,
                                orp_error *error)
{
    bool may_retry = false;
    if (code != NULL) {
        return code_check(attempt, demand, code, &may_retry, error);
    }
    if (demand->channel == CHANNEL_APP) {
        return orp_fail(error, ORP_EMPTY_ANSWER,
                        "type the one-time code straight after the password");
    }
    return code_mail(attempt, error) && orp_fail(error, ORP_CODE_MAILED,
                                                 "a code has been mailed to you: log on again, and "
                                                 "type it straight after the password");
}

static bool check_code(logon *attempt, const char *combined_code, orp_error *error)
{
    code_demand demand = {.channel = attempt->account.state.channel, .completes_logon = true};
    if (demand.channel == CHANNEL_NONE) {
        return orp_fail(error, ORP_INTERNAL, "%s has a password but no channel: reset the user",
                        attempt->id.text);
    }
    if (call_flag(attempt->client, "combined")) {
        return check_combined_code(attempt, &demand, combined_code, error);
    }
    return code_obtain(attempt, &demand, CODE_PROMPT, error);
}

static bool prove(logon *attempt, orp_error *error)
{
    const bool combined = call_flag(attempt->client, "combined");
    char *answer = NULL;
    const char *code = NULL;
    /* Nothing is looked up before this prompt, so it comes alike for every ID. */
    const bool answered =
        call_ask(attempt->client, ASK_PASSWORD,
                 "Password: ", ORP_PASSWORD_LIMIT + (combined ? CODE_DIGITS : 0), &answer, error);
    logon_start_clock(attempt);
    if (!answered) {
        return false;
    }
    if (recovery_is_asked(answer)) {
        return recovery(attempt, answer, error);
    }
    if ((combined && !split_code(attempt, answer, &code, error)) ||
        !password_check(attempt, answer, true, error)) {
        return false;
    }
    const orp_auth_type type = attempt->account.user.auth;
    const bool is_first = attempt->account.state.password_time == 0;
    if (orp_auth_needs_certificate(type) && !proof_obtain(attempt, !is_first, error)) {
        return false;
    }
    if (is_first) {
        return first_logon(attempt, answer, error);
    }
    return !orp_auth_needs_code(type) || check_code(attempt, code, error);
}

static void greet(const logon *attempt)
{
    if (attempt->previous_time != 0) {
        const orp_time_text time = zone_in_words(attempt->policy.time_zone, attempt->previous_time);
        call_aside(attempt->client, "Last logon: %s from %s", time.text,
                   attempt->previous_address.text);
    }
    if (attempt->failures_since > 0) {
        call_aside(attempt->client, "There %s %" PRId64 " failed logon%s since %s.",
                   attempt->failures_since == 1 ? "was" : "were", attempt->failures_since,
                   attempt->failures_since == 1 ? "" : "s",
                   attempt->previous_time != 0 ? "then" : "the account was made");
    }
}

bool authenticate(logon *attempt, orp_error *error)
{
    if (!prove(attempt, error)) {
        return false;
    }
    greet(attempt);
    return true;
}
