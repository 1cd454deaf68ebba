/* The lockout's arithmetic: its edges, and random interleavings against a plain model. */
#include "liborp/lockout.h"
#include "tests/support/dice.h"

enum {
    START = 1800000000,
    WINDOW = 1800,
    GAMES = 2000,
    STEPS = 200,
    CLIENTS = 8
};

static orp_policy standard(void)
{
    orp_policy policy;
    orp_policy_defaults(&policy);
    return policy;
}

static void the_window_slides_to_the_second(void **state)
{
    (void)state;
    const orp_policy policy = standard();
    orp_lockout inside = {0};
    for (int64_t i = 0; i < 4; i++) {
        orp_lockout_fail(&inside, &policy, START + i);
    }
    orp_lockout outside = inside;
    orp_lockout_fail(&inside, &policy, START + WINDOW - 1);
    assert_int_equal(inside.locked_at, START + WINDOW - 1);
    orp_lockout_fail(&outside, &policy, START + WINDOW);
    assert_int_equal(outside.locked_at, 0);
    assert_int_equal(orp_lockout_failures(&outside, &policy, START + WINDOW), 4);
}

static void the_hundredth_failure_locks_at_any_pace(void **state)
{
    (void)state;
    const orp_policy policy = standard();
    orp_lockout lockout = {0};
    for (int64_t i = 1; i <= 150; i++) {
        orp_lockout_fail(&lockout, &policy, START + i * WINDOW);
        assert_int_equal(lockout.locked_at, i < 100 ? 0 : START + 100 * WINDOW);
    }
    assert_int_equal(orp_lockout_failures(&lockout, &policy, START + 150 * WINDOW), 1);
}

static void a_lowered_limit_leaves_one_try(void **state)
{
    (void)state;
    orp_policy policy = standard();
    orp_lockout lockout = {0};
    for (int i = 0; i < 4; i++) {
        orp_lockout_fail(&lockout, &policy, START);
    }
    policy.lockout_failures = 2;
    assert_true(orp_lockout_reserve(&lockout, &policy, (orp_attempt){START, 1}));
    assert_false(orp_lockout_reserve(&lockout, &policy, (orp_attempt){START, 2}));
}

static void the_highest_limit_has_room_for_its_reservations(void **state)
{
    (void)state;
    orp_policy policy = standard();
    policy.lockout_failures = ORP_MOST_FAILURES;
    policy.lockout_ceiling = 10000;
    orp_lockout lockout = {0};
    for (int64_t ticket = 1; ticket <= 120; ticket++) {
        assert_int_equal(orp_lockout_reserve(&lockout, &policy, (orp_attempt){START, ticket}),
                         ticket <= 100);
    }
}

/* The model forgets nothing until a logon, and gives each client a slot of its own. */
typedef struct {
    orp_policy policy;
    int64_t now;
    int64_t failures[STEPS];
    int64_t failure_count;
    int64_t wrong_codes;
    int64_t reserved_at[CLIENTS]; /* 0 if the client is not being checked */
    bool locked;
} model;

static int64_t recent_failures(const model *plain)
{
    int64_t count = 0;
    for (int64_t i = 0; i < plain->failure_count; i++) {
        count += plain->failures[i] > plain->now - plain->policy.lockout_window ? 1 : 0;
    }
    return count;
}

static bool would_lock(const model *plain, int64_t more_failures)
{
    return recent_failures(plain) + more_failures >= plain->policy.lockout_failures ||
           plain->failure_count + more_failures >= plain->policy.lockout_ceiling;
}

static void model_fail(model *plain)
{
    plain->failures[plain->failure_count++] = plain->now;
    plain->locked = plain->locked || would_lock(plain, 0);
}

/* A check may start unless those under way could lock the account by themselves. */
static bool model_reserve(model *plain, size_t client)
{
    plain->reserved_at[client] = 0;
    int64_t under_way = 0;
    for (size_t i = 0; i < CLIENTS; i++) {
        under_way += plain->now - plain->reserved_at[i] < ORP_ATTEMPT_LIFETIME ? 1 : 0;
    }
    if (plain->locked || would_lock(plain, under_way)) {
        return false;
    }
    plain->reserved_at[client] = plain->now;
    return true;
}

typedef enum {
    RESERVE,
    CANCEL,
    FAIL,
    WRONG_CODE,
    SUCCEED,
    WAIT
} move;

static void play(move chosen, model *plain, orp_lockout *real)
{
    const orp_policy *policy = &plain->policy;
    const size_t client = dice_roll(CLIENTS);
    if (chosen == RESERVE) {
        const orp_attempt attempt = {plain->now, (int64_t)client};
        assert_int_equal(orp_lockout_reserve(real, policy, attempt), model_reserve(plain, client));
        return;
    }
    if (chosen == WAIT) {
        plain->now += (int64_t)dice_roll(4) * 20;
        return;
    }
    orp_lockout_release(real, (int64_t)client);
    plain->reserved_at[client] = 0;
    if (chosen == FAIL) {
        orp_lockout_fail(real, policy, plain->now);
        model_fail(plain);
    } else if (chosen == WRONG_CODE) {
        const bool completes = ++plain->wrong_codes % policy->code_tries == 0;
        assert_int_equal(orp_lockout_fail_code(real, policy, plain->now), completes);
        if (completes) {
            model_fail(plain);
        }
    } else if (chosen == SUCCEED) {
        orp_lockout_succeed(real);
        plain->failure_count = 0;
        plain->wrong_codes = 0;
    }
}

static orp_policy random_policy(void)
{
    return (orp_policy){
        .lockout_failures = 1 + (int64_t)dice_roll(10),
        .lockout_window = 20 * (1 + (int64_t)dice_roll(10)),
        .lockout_ceiling = 1 + (int64_t)dice_roll(20),
        .code_tries = 1 + (int64_t)dice_roll(4),
    };
}

static void any_interleaving_follows_the_model(void **state)
{
    (void)state;
    static const move odds[] = {RESERVE, RESERVE,    RESERVE,    RESERVE, RESERVE, CANCEL,
                                FAIL,    WRONG_CODE, WRONG_CODE, SUCCEED, WAIT,    WAIT};
    dice_seed(1);
    for (size_t game = 0; game < GAMES; game++) {
        model plain = {.policy = random_policy(), .now = START};
        orp_lockout real = {0};
        for (size_t step = 0; step < STEPS; step++) {
            play(odds[dice_roll(ORP_LENGTH(odds))], &plain, &real);
            assert_int_equal(real.locked_at != 0, plain.locked);
            assert_int_equal(real.code_failures, plain.wrong_codes % plain.policy.code_tries);
            assert_int_equal(orp_lockout_failures(&real, &plain.policy, plain.now),
                             recent_failures(&plain));
        }
    }
}

static void parallel_guessers_get_just_the_limit(void **state)
{
    (void)state;
    dice_seed(2);
    for (size_t game = 0; game < GAMES; game++) {
        const orp_policy policy = random_policy();
        orp_lockout lockout = {0};
        bool checking[CLIENTS] = {false};
        int64_t checks = 0;
        for (size_t step = 0; step < STEPS; step++) {
            const size_t client = dice_roll(CLIENTS);
            const orp_attempt attempt = {START, (int64_t)client};
            if (checking[client]) {
                orp_lockout_release(&lockout, attempt.ticket);
                orp_lockout_fail(&lockout, &policy, START);
            }
            checking[client] = orp_lockout_reserve(&lockout, &policy, attempt);
            checks += checking[client] ? 1 : 0;
        }
        const int64_t limit = policy.lockout_failures;
        assert_int_equal(checks, limit < policy.lockout_ceiling ? limit : policy.lockout_ceiling);
        assert_int_equal(lockout.locked_at, START);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_window_slides_to_the_second),
        cmocka_unit_test(the_hundredth_failure_locks_at_any_pace),
        cmocka_unit_test(a_lowered_limit_leaves_one_try),
        cmocka_unit_test(the_highest_limit_has_room_for_its_reservations),
        cmocka_unit_test(any_interleaving_follows_the_model),
        cmocka_unit_test(parallel_guessers_get_just_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
