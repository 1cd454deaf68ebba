/* Comparing how far two directory servers, or one at two moments, have come. */
#include "libhost/progress.h"
#include "tests/support/testing.h"

#define STAMP(second, provider) "202601010000" second ".000000Z#000000#00" provider "#000000"

static orp_list stamps(const char *text)
{
    return orp_list_split(lasting_arena(), text, " ");
}

static const char *gap(const char *own, const char *other)
{
    const orp_list from = stamps(own);
    const orp_list to = stamps(other);
    return progress_gap(&from, &to);
}

static void a_stamp_is_held_against_its_own_provider(void **state)
{
    (void)state;
    const orp_list own = stamps(STAMP("10", "1") " " STAMP("30", "2"));
    const orp_list had = stamps(STAMP("10", "1") " " STAMP("20", "2"));
    const orp_list later = stamps(STAMP("20", "1"));
    const orp_list unknown = stamps(STAMP("00", "3"));
    assert_true(progress_covers(&own, &had));
    assert_false(progress_covers(&own, &later));
    assert_false(progress_covers(&own, &unknown));
}

static void there_is_no_gap_behind_a_server_that_is_level_or_ahead(void **state)
{
    (void)state;
    assert_null(gap(STAMP("10", "1"), STAMP("10", "1")));
    assert_null(gap(STAMP("20", "1") " " STAMP("10", "2"), STAMP("10", "1")));
    assert_null(gap("", ""));
}

static void the_gap_starts_at_the_earliest_provider_that_has_moved(void **state)
{
    (void)state;
    const char *own = STAMP("30", "1") " " STAMP("10", "2");
    assert_string_equal(gap(own, STAMP("40", "1") " " STAMP("10", "2")), STAMP("30", "1"));
    assert_string_equal(gap(own, STAMP("40", "1") " " STAMP("20", "2")), STAMP("10", "2"));
    assert_string_equal(gap(own, STAMP("40", "1") " " STAMP("05", "3")), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stamp_is_held_against_its_own_provider),
        cmocka_unit_test(there_is_no_gap_behind_a_server_that_is_level_or_ahead),
        cmocka_unit_test(the_gap_starts_at_the_earliest_provider_that_has_moved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
