/* Random commands by makers, checkers and the operator, against a plain model of the life cycle. */
#include "tests/support/dice.h"
#include "tests/support/staff.h"
#include "tests/support/support.h"

enum {
    STEPS = 240,
    SEATS = 3,
    TITLES = 3
};

typedef enum {
    OPERATOR,
    MAKER,
    CHECKER,
    BOTH,
    ACTOR_COUNT
} actor;
typedef enum {
    ADD,
    EDIT,
    DELETE,
    CHANGE_COUNT
} change;
typedef enum {
    APPROVE,
    REJECT,
    WITHDRAW
} verdict;
typedef enum {
    ABSENT,
    PRESENT,
    DELETED
} existence;

typedef struct {
    const char *id;
    size_t title;
    existence is;
    bool has_open_request;
} model_user;

typedef struct {
    model_user *user;
    change kind;
    actor maker;
    size_t old_title;
    size_t title;
    const char *status;
} model_request;

static const char awaiting[] = "Awaiting Approval";
static const char *accounts[ACTOR_COUNT];
static const firm *xyz;

static model_user users[STEPS + SEATS];
static size_t user_count;
static model_request requests[STEPS]; /* request N is at N - 1 */
static size_t request_count;
static size_t record_count;

static model_user *new_user(void)
{
    users[user_count] = (model_user){.id = staff_new_id(xyz)};
    return &users[user_count++];
}

/* Commands go to a few users, so that they collide. A deleted one gives way in time. */
static model_user *pick_user(void)
{
    static model_user *seats[SEATS];
    model_user **seat = &seats[dice_roll(SEATS)];
    if (*seat == NULL || ((*seat)->is == DELETED && dice_roll(3) > 0)) {
        *seat = new_user();
    }
    return *seat;
}

static bool is_valid(const model_request *request)
{
    const model_user *user = request->user;
    if (request->kind == ADD) {
        return user->is == ABSENT;
    }
    return user->is == PRESENT && (request->kind == DELETE || user->title == request->old_title);
}

static void take_effect(const model_request *request)
{
    request->user->is = request->kind == DELETE ? DELETED : PRESENT;
    if (request->kind != DELETE) {
        request->user->title = request->title;
    }
}

static const char *words_of(const model_request *request)
{
    const char *id = request->user->id;
    if (request->kind == ADD) {
        return formatted("user add %s --title T%zu", staff_joiner(id), request->title);
    }
    return request->kind == EDIT ? formatted("user edit %s --title T%zu", id, request->title)
                                 : formatted("user delete %s", id);
}

static void propose(void)
{
    model_user *user = pick_user();
    const change likely = user->is == ABSENT ? ADD : EDIT;
    const model_request request = {
        .user = user,
        .kind = dice_roll(2) == 0 ? likely : (change)dice_roll(CHANGE_COUNT),
        .maker = (actor)dice_roll(ACTOR_COUNT),
        .old_title = user->title,
        .title = (user->title + 1 + dice_roll(TITLES - 1)) % TITLES,
        .status = awaiting,
    };
    const shell_result result = orpctl_as(accounts[request.maker], "%s", words_of(&request));
    if (request.maker == CHECKER || !is_valid(&request) ||
        (request.maker != OPERATOR && user->has_open_request)) {
        assert_exit(result, 1, "");
        return;
    }
    record_count++;
    if (request.maker == OPERATOR) {
        assert_exit(result, 0, formatted("%s is ", user->id));
        take_effect(&request);
        return;
    }
    requests[request_count++] = request;
    user->has_open_request = true;
    assert_exit(result, 0, formatted("Request %zu: %s", request_count, awaiting));
}

/* Mostly one that is open. */
static size_t pick_request(void)
{
    const size_t start = dice_roll(request_count);
    const bool wants_open = dice_roll(4) > 0;
    for (size_t i = 0; wants_open && i < request_count; i++) {
        if (requests[(start + i) % request_count].status == awaiting) {
            return (start + i) % request_count;
        }
    }
    return start;
}

static void decide(void)
{
    static const verdict odds[] = {APPROVE, APPROVE, APPROVE, REJECT, WITHDRAW, WITHDRAW};
    static const char *const verbs[] = {"approve", "reject --reason No", "withdraw"};
    static const char *const statuses[] = {"Approved", "Rejected", "Withdrawn"};
    const size_t index = pick_request();
    model_request *request = &requests[index];
    const verdict chosen = odds[dice_roll(ORP_LENGTH(odds))];
    const actor who = (actor)dice_roll(ACTOR_COUNT);
    const shell_result result =
        orpctl_as(accounts[who], "request %s %zu", verbs[chosen], index + 1);

    const bool own = who == request->maker;
    const bool entitled = chosen == WITHDRAW ? own : !own && who != MAKER;
    if (!entitled || request->status != awaiting) {
        assert_exit(result, 1, entitled ? "is already decided" : "");
        return;
    }
    const bool fails = chosen == APPROVE && !is_valid(request);
    request->status = fails ? "Failed" : statuses[chosen];
    request->user->has_open_request = false;
    record_count++;
    assert_exit(result, fails ? 1 : 0, formatted("Request %zu: %s", index + 1, request->status));
    if (chosen == APPROVE && !fails) {
        take_effect(request);
    }
}

static const char *sorted_lines(orp_list lines)
{
    orp_list_sort(&lines);
    return orp_list_join(lasting_arena(), &lines, "\n");
}

static orp_list listing(const char *command, const char *keys)
{
    const char *values = json_values(orpctl_as(xyz->checker, "%s --json", command), keys);
    return orp_list_split(lasting_arena(), values, "\n");
}

static void compare_with_model(void)
{
    orp_list present = {0};
    for (size_t i = 0; i < user_count; i++) {
        if (users[i].is == PRESENT) {
            orp_list_add(lasting_arena(), &present,
                         formatted("%s|T%zu", users[i].id, users[i].title));
        }
    }
    orp_list made = {0};
    for (size_t i = 0; i < request_count; i++) {
        orp_list_add(lasting_arena(), &made,
                     formatted("%zu|%s|%s", i + 1, requests[i].user->id, requests[i].status));
    }
    assert_string_equal(sorted_lines(listing("user list", "id title")), sorted_lines(present));
    assert_string_equal(sorted_lines(listing("request list --all", "reference user status")),
                        sorted_lines(made));
    assert_int_equal(listing("user history", "step").count, record_count);
}

static void the_directory_follows_the_model(void **state)
{
    (void)state;
    dice_seed(1);
    xyz = staff_firm("B12345", "");
    accounts[MAKER] = xyz->maker;
    accounts[CHECKER] = xyz->checker;
    accounts[BOTH] = xyz->both;
    for (size_t step = 1; step <= STEPS; step++) {
        (request_count == 0 || dice_roll(5) < 3 ? propose : decide)();
        if (step % 20 == 0) {
            compare_with_model();
        }
    }
    /* A game that missed an outcome has not tested it. */
    const char *outcomes = sorted_lines(listing("request list --all", "status"));
    assert_contains(outcomes, "Approved");
    assert_contains(outcomes, "Rejected");
    assert_contains(outcomes, "Withdrawn");
    assert_contains(outcomes, "Failed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_directory_follows_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
