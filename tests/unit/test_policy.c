/* The policy's defaults, and the range of each value. */
#include "liborp/fields.h"
#include "liborp/policy.h"
#include "tests/support/assertions.h"

static const char *value_of(const orp_policy *policy, const char *key)
{
    const orp_list fields = orp_policy_fields(lasting_arena(), policy);
    return orp_fields_get(&fields, key);
}

static const struct {
    const char *key;
    const char *standard;
    const char *accepted[2];
    const char *refused[2];
} keys[] = {
    {"lockout-failures", "5", {"1", "100"}, {"0", "101"}},
    {"lockout-window", "30m", {"1s", "365d"}, {"0", "30"}},
    {"lockout-ceiling", "100", {"1", "10000"}, {"-1", "99999999999999999999"}},
    {"code-tries", "3", {"1", "10"}, {"0", "3x"}},
    {"code-drift", "1", {"0", "10"}, {"", "11"}},
    {"mail-code-validity", "5m", {"1s", "1h"}, {"0", "3601s"}},
    {"mail-code-limit", "5", {"1", "100"}, {"0", "101"}},
    {"activation-validity", "3d", {"1s", "30d"}, {"0", "721h"}},
    {"activation-delivery", "mail", {"mail", "show"}, {"", "post"}},
    {"password-min-length", "12", {"8", "256"}, {"7", "257"}},
    {"password-history", "5", {"2", "24"}, {"1", "25"}},
    {"password-max-age", "90d", {"0", "3650d"}, {"never", "3651d"}},
    {"idle-timeout", "15m", {"1s", "30d"}, {"0", "31d"}},
    {"idle-warning", "1m", {"0", "1d"}, {"1", "25h"}},
    {"approval-code", "off", {"off", "on"}, {"1", "yes"}},
    {"smartcard-end", "never", {"never", "2031-03-31T10:00:00Z"}, {"soon", "2031-02-30"}},
    {"issuer", "ORP", {"結算所", "a=b"}, {"a\nb", "\xFF"}},
};

static void each_key_has_its_default_and_its_range(void **state)
{
    (void)state;
    for (size_t i = 0; i < ORP_LENGTH(keys); i++) {
        const char *key = keys[i].key;
        orp_policy policy;
        orp_error error;
        orp_policy_defaults(&policy);
        assert_string_equal(value_of(&policy, key), keys[i].standard);
        for (size_t j = 0; j < 2; j++) {
            assert_true(orp_policy_set(&policy, key, keys[i].accepted[j], &error));
            assert_false(orp_policy_set(&policy, key, keys[i].refused[j], &error));
            assert_error(&error, ORP_INVALID, key);
            assert_string_equal(value_of(&policy, key), keys[i].accepted[j]);
        }
        assert_true(orp_policy_set(&policy, key, "default", &error));
        assert_string_equal(value_of(&policy, key), keys[i].standard);
    }
}

static void the_longest_text_fits_in_the_widest_characters(void **state)
{
    (void)state;
    orp_policy policy = {0};
    orp_error error;
    const char *text = "";
    for (int i = 0; i < 250; i++) {
        text = formatted("%s😀", text);
    }
    assert_true(orp_policy_set(&policy, "report-notice-1", text, &error));
    assert_string_equal(policy.report_notice_1, text);
    assert_false(orp_policy_set(&policy, "report-notice-1", formatted("%s.", text), &error));
    assert_error(&error, ORP_INVALID, "longer than 250");
}

static void an_unknown_key_is_named(void **state)
{
    (void)state;
    orp_error error;
    assert_false(orp_policy_set(&(orp_policy){0}, "lockout", "5", &error));
    assert_error(&error, ORP_NOT_FOUND, "\"lockout\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_key_has_its_default_and_its_range),
        cmocka_unit_test(the_longest_text_fits_in_the_widest_characters),
        cmocka_unit_test(an_unknown_key_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
