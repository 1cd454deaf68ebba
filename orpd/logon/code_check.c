#include "orpd/logon/code_check.h"

#include <inttypes.h>
#include <string.h>

#include "liborp/calendar.h"
#include "liborp/text.h"
#include "orpd/keyring.h"
#include "orpd/logon/letters.h"
#include "orpd/logon/totp.h"

enum {
    CODE_RANGE = 1000000
};

typedef struct {
    code_demand *demand;
    const char *code;
    orp_reason verdict;
    bool ended;
} judgement;

static sealed_slot slot_of(logon *attempt, sealed_kind kind)
{
    return (sealed_slot){&attempt->client->view, &attempt->loaded, &attempt->id, kind};
}

static bool judge_app_code(logon *attempt, judgement *job, orp_error *error)
{
    logon_state *state = &attempt->account.state;
    code_demand *demand = job->demand;
    const sealed_slot slot = slot_of(attempt, SEALED_SEED);
    orp_bytes seed;
    if (demand->new_seed != NULL) {
        seed = *demand->new_seed;
    } else if (!keyring_open(&slot, state->sealed_seed, &seed, error)) {
        return false;
    }
    if (!totp_matches(seed, job->code, attempt->now, attempt->policy.code_drift, &demand->step)) {
        job->verdict = ORP_WRONG_CODE;
    } else if (demand->new_seed == NULL && demand->step <= state->last_step) {
        job->verdict = ORP_REPLAYED_CODE;
    } else {
        job->verdict = ORP_OK;
        state->last_step = demand->step;
    }
    return true;
}

/* A spent code is kept, without its expiry, so that the log can tell a replay from a guess. */
static bool judge_mailed_code(logon *attempt, judgement *job, orp_error *error)
{
    logon_state *state = &attempt->account.state;
    const sealed_slot slot = slot_of(attempt, SEALED_CODE);
    orp_bytes mailed = {0};
    if (!orp_text_is_empty(state->sealed_code) &&
        !keyring_open(&slot, state->sealed_code, &mailed, error)) {
        return false;
    }
    if (mailed.size == 0 || !secret_equal(mailed.bytes, job->code)) {
        job->verdict = ORP_WRONG_CODE;
    } else if (!code_is_in_the_mail(attempt)) {
        job->verdict = state->code_expiry == 0 ? ORP_REPLAYED_CODE : ORP_EXPIRED_CODE;
    } else {
        job->verdict = ORP_OK;
        state->code_expiry = 0;
        state->mailed_count = 0;
    }
    return true;
}

static bool judge(logon *attempt, void *context, orp_error *error)
{
    judgement *job = context;
    const bool by_app = job->demand->channel == CHANNEL_APP;
    if (!logon_admit(attempt, error) ||
        !(by_app ? judge_app_code(attempt, job, error) : judge_mailed_code(attempt, job, error))) {
        return false;
    }
    if (job->verdict != ORP_OK) {
        job->ended =
            orp_lockout_fail_code(&attempt->account.state.lockout, &attempt->policy, attempt->now);
    } else if (job->demand->completes_logon) {
        logon_complete(attempt);
    }
    return true;
}

bool code_check(logon *attempt, code_demand *demand, const char *answer, bool *may_retry,
                orp_error *error)
{
    orp_arena *arena = &attempt->client->arena;
    const orp_list groups = orp_list_split(arena, answer, " ");
    judgement job = {.demand = demand, .code = orp_list_join(arena, &groups, "")};
    *may_retry = false;
    if (!logon_update(attempt, judge, &job, NULL, error)) {
        return false;
    }
    *may_retry = !job.ended;
    switch (job.verdict) {
    case ORP_OK:
        return true;
    case ORP_REPLAYED_CODE:
        return orp_fail(error, job.verdict, "that code, or a later one, has been used already");
    case ORP_EXPIRED_CODE:
        *may_retry = false;
        return orp_fail(error, job.verdict, "that code has expired: start again for a new one");
    default:
        return orp_fail(error, job.verdict, "that code is wrong");
    }
}

bool code_is_in_the_mail(const logon *attempt)
{
    return attempt->now < attempt->account.state.code_expiry;
}

static bool store_mailed_code(logon *attempt, void *context, orp_error *error)
{
    char *code = context;
    logon_state *state = &attempt->account.state;
    const orp_policy *policy = &attempt->policy;
    if (!logon_admit(attempt, error)) {
        return false;
    }
    size_t recent = 0;
    for (size_t i = 0; i < state->mailed_count; i++) {
        if (attempt->now - state->mailed_times[i] < policy->mail_code_window) {
            state->mailed_times[recent++] = state->mailed_times[i];
        }
    }
    if ((int64_t)recent >= policy->mail_code_limit) {
        const orp_time_text window = orp_duration_in_words(policy->mail_code_window);
        return orp_fail(error, ORP_MAIL_RATE_LIMITED,
                        "no more than %" PRId64 " codes are mailed in %s: try again later",
                        policy->mail_code_limit, window.text);
    }
    state->mailed_times[recent] = attempt->now;
    state->mailed_count = recent + 1;
    state->code_expiry = attempt->now + policy->mail_code_validity;
    const sealed_slot slot = slot_of(attempt, SEALED_CODE);
    return keyring_seal(&slot, attempt->participant.key_generation, (orp_bytes){code, strlen(code)},
                        &state->sealed_code, error);
}

/* A code that never left must not use up the user's allowance. */
static bool withdraw_mailed_code(logon *attempt, void *context, orp_error *error)
{
    (void)context;
    (void)error;
    logon_state *state = &attempt->account.state;
    state->mailed_count -= state->mailed_count > 0 ? 1 : 0;
    state->code_expiry = 0;
    return true;
}

bool code_mail(logon *attempt, orp_error *error)
{
    call *client = attempt->client;
    char *code =
        orp_arena_format(&client->arena, "%0*" PRIu32, CODE_DIGITS, random_below(CODE_RANGE));
    if (!logon_update(attempt, store_mailed_code, code, NULL, error)) {
        return false;
    }
    if (!mailer_send(&client->mailer, letter_of_code(attempt, code), error)) {
        orp_error unused;
        logon_update(attempt, withdraw_mailed_code, NULL, NULL, &unused);
        error->reason = ORP_MAIL_UNAVAILABLE;
        return false;
    }
    return true;
}

static bool send_or_recall(logon *attempt, orp_error *error)
{
    if (code_mail(attempt, error)) {
        call_say(attempt->client, "A code has been mailed to you.");
        return true;
    }
    if (error->reason == ORP_MAIL_RATE_LIMITED && code_is_in_the_mail(attempt)) {
        call_say(attempt->client, "Too many codes have been mailed to you. Use the last one.");
        return true;
    }
    return false;
}

bool code_obtain(logon *attempt, code_demand *demand, const char *prompt, orp_error *error)
{
    if (demand->channel == CHANNEL_EMAIL && !send_or_recall(attempt, error)) {
        return false;
    }
    orp_error last = {0};
    for (bool may_retry = true; may_retry;) {
        char *answer = NULL;
        if (last.reason != ORP_OK) {
            call_warn(attempt->client, "Try again: %s.", last.text);
        }
        if (!call_ask(attempt->client, ASK_CODE, prompt, CODE_ANSWER_LIMIT, &answer, error)) {
            /* Whoever replays a code and then gives up is logged for the replay. */
            const bool gave_up =
                error->reason == ORP_CANCELLED || error->reason == ORP_EMPTY_ANSWER;
            if (last.reason != ORP_OK && gave_up) {
                *error = last;
            }
            return false;
        }
        if (code_check(attempt, demand, answer, &may_retry, error)) {
            return true;
        }
        last = *error;
    }
    return false;
}
