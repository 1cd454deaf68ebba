/* Profiles as fields, and the requests that are made of them. */
#include "liborp/fields.h"
#include "liborp/request.h"
#include "tests/support/assertions.h"

static orp_list list_of(const char *text)
{
    return orp_list_split(lasting_arena(), text, ";");
}

static const char *text_of(orp_list list)
{
    return orp_list_join(lasting_arena(), &list, ";");
}

static orp_user user_with(const char *fields)
{
    orp_user user = {.id = {"B1234501"}, .name = "N", .email = "n@example.com"};
    const orp_list list = list_of(fields);
    orp_error error;
    assert_true(orp_user_assign(lasting_arena(), &user, &list, &error));
    return user;
}

static void a_field_is_found_by_its_whole_name(void **state)
{
    (void)state;
    const orp_list before = list_of("names=x;name=a=b;title=T;phone=1");
    const orp_list after = list_of("name=a=b;title=;email=;status=Active");
    assert_string_equal(orp_fields_get(&before, "name"), "a=b");
    assert_string_equal(orp_fields_get(&before, "nam"), "");
    assert_string_equal(text_of(orp_fields_changed(lasting_arena(), &before, &after)),
                        "title;status");
}

static void every_field_of_a_profile_comes_back(void **state)
{
    (void)state;
    const char *fields =
        "name=陳, =x;email=a@b.example;title=T;team_email=t@b.example;phone=+1;status=Inactive;"
        "roles=P,W:4E;auth=smartcard;certificates=QQ==,Qg==;lockout_from=2031-03-31T10:00:00Z;"
        "change_password=yes;locked=yes;suspended=yes;deleted=yes;rights=maker,checker;two_eyes="
        "yes";
    const orp_user user = user_with(fields);
    assert_string_equal(text_of(orp_user_fields(lasting_arena(), &user)), fields);
}

static void a_profile_has_limits(void **state)
{
    (void)state;
    orp_error error;
    orp_user user = user_with(formatted("name=%0128d;title=%0128d;phone=%040d", 1, 1, 1));
    assert_true(orp_user_check(&user, &error));
    const char *const cases[][2] = {
        {"name=", "needs a name"},
        {"email=", "needs an e-mail address"},
        {formatted("name=%0129d", 1), "name is longer than 128"},
        {formatted("title=%0129d", 1), "title is longer than 128"},
        {formatted("phone=%041d", 1), "number is longer than 40"},
        {"team_email=team", "team e-mail address"},
        {"rights=checker;two_eyes=yes", "is for makers"},
    };
    for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
        user = user_with(cases[i][0]);
        assert_false(orp_user_check(&user, &error));
        assert_error(&error, ORP_INVALID, cases[i][1]);
    }
    const orp_list later = list_of("shoe_size=9");
    assert_false(orp_user_assign(lasting_arena(), &user, &later, &error));
    assert_error(&error, ORP_INTERNAL, "later release");
}

static void who_may_decide(void **state)
{
    (void)state;
    const struct {
        const orp_user *decider;
        bool checks;
        bool withdraws;
    } cases[] = {
        {NULL, true, false},
        {&(orp_user){.id = {"B1234591"}, .maker = true, .checker = true}, false, true},
        {&(orp_user){.id = {"B1234592"}, .checker = true}, true, false},
        {&(orp_user){.id = {"B1234593"}, .maker = true}, false, false},
        {&(orp_user){.id = {"B1234692"}, .checker = true}, false, false},
    };
    orp_request request = {.user = {"B1234501"}, .maker = {"B1234591"}};
    for (request.status = 0; request.status < ORP_STATUS_COUNT; request.status++) {
        const bool open = request.status == ORP_AWAITING_APPROVAL;
        for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
            for (orp_step step = ORP_APPROVE; step <= ORP_WITHDRAW; step++) {
                orp_error error;
                const bool may = step == ORP_WITHDRAW ? cases[i].withdraws : cases[i].checks;
                assert_int_equal(orp_request_may_decide(&request, step, cases[i].decider, &error),
                                 may && open);
            }
        }
    }
}

static void a_request_changes_only_what_the_checker_saw(void **state)
{
    (void)state;
    const orp_user before = user_with("title=Clerk;roles=P");
    const orp_user after = user_with("title=;roles=P,S");
    const orp_request request = {
        .action = ORP_EDIT,
        .before = orp_user_fields(lasting_arena(), &before),
        .after = orp_user_fields(lasting_arena(), &after),
    };
    orp_error error;
    orp_user now = user_with("title=Clerk;roles=P;suspended=yes");
    assert_true(orp_request_apply(lasting_arena(), &request, &now, &error));
    assert_string_equal(now.title, "");
    assert_int_equal(now.roles.count, 2);
    assert_true(now.suspended);

    now = user_with("title=Clerk;roles=");
    assert_false(orp_request_apply(lasting_arena(), &request, &now, &error));
    assert_error(&error, ORP_INVALID, "\"roles\"");
    assert_string_equal(now.title, "Clerk");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_field_is_found_by_its_whole_name),
        cmocka_unit_test(every_field_of_a_profile_comes_back),
        cmocka_unit_test(a_profile_has_limits),
        cmocka_unit_test(who_may_decide),
        cmocka_unit_test(a_request_changes_only_what_the_checker_saw),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
