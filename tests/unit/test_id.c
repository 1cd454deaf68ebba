#include <stdio.h>

#include "liborp/id.h"
#include "tests/support/assertions.h"

static void each_market_has_its_form_of_participant_id(void **state)
{
    (void)state;
    const struct {
        const char *typed;
        const char *id;
        const char *market;
    } cases[] = {
        {"A00000", "A00000", "HKSCC"}, {"b12345", "B12345", "HKSCC"}, {"C99999", "C99999", "HKSCC"},
        {"L12345", "L12345", "HKSCC"}, {"P12345", "P12345", "HKSCC"}, {"012345", "012345", "HKSCC"},
        {"hkabc1", "HKABC1", "HKCC"},  {"HK1Z92", "HK1Z92", "SEOCH"},
    };
    for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
        orp_participant_id id;
        orp_error error;
        assert_true(orp_participant_id_parse(cases[i].typed, &id, &error));
        assert_string_equal(id.text, cases[i].id);
        assert_string_equal(orp_market_of(&id), cases[i].market);
    }
}

static void other_participant_ids_are_refused(void **state)
{
    (void)state;
    const char *const bad[] = {"",       "B1234",  "B123456", "D12345", "H12345",  "B1234A",
                               "HKABC0", "HKABC3", "HKA*C1",  "HKé11",  " B12345", "B12345\n"};
    for (size_t i = 0; i < ORP_LENGTH(bad); i++) {
        orp_participant_id id;
        orp_error error;
        assert_false(orp_participant_id_parse(bad[i], &id, &error));
        assert_error(&error, ORP_INVALID, "is not a participant ID");
    }
}

static void a_name_is_an_account_in_one_spelling(void **state)
{
    (void)state;
    const struct {
        const char *name;
        orp_name_kind kind;
        const char *account;
    } cases[] = {
        {"B1234501", ORP_NAME_ACCOUNT, "B1234501"},   {"HKABC1ZZ", ORP_NAME_ACCOUNT, "HKABC1ZZ"},
        {"u12345601", ORP_NAME_ACCOUNT, "u12345601"}, {"1234560A", ORP_NAME_ACCOUNT, "1234560A"},
        {"b1234501", ORP_NAME_MISSPELT, "B1234501"},  {"B12345aA", ORP_NAME_MISSPELT, "B12345AA"},
        {"12345601", ORP_NAME_MISSPELT, "u12345601"}, {"U12345601", ORP_NAME_MISSPELT, "u12345601"},
    };
    for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
        orp_user_id id;
        orp_error error;
        assert_int_equal(orp_name_classify(cases[i].name, &id), cases[i].kind);
        assert_true(orp_user_id_parse(cases[i].name, &id, &error));
        const orp_account_name account = orp_account_name_of(&id);
        const orp_participant_id participant = orp_participant_of(&id);
        assert_string_equal(account.text, cases[i].account);
        assert_int_equal(strlen(participant.text), 6);
        assert_memory_equal(participant.text, id.text, 6);
    }
}

static void other_names_are_foreign(void **state)
{
    (void)state;
    const char *const foreign[] = {"",           "u",         "root",      "postgres",
                                   "B123450",    "B12345011", "B12345_1",  "B12345*)",
                                   "uB1234501",  "u1234560A", "u1234560",  "u123456012",
                                   "u12345601x", "HKABC301",  "B1234501\n"};
    for (size_t i = 0; i < ORP_LENGTH(foreign); i++) {
        orp_user_id id;
        orp_error error;
        assert_int_equal(orp_name_classify(foreign[i], &id), ORP_NAME_FOREIGN);
        assert_false(orp_user_id_parse(foreign[i], &id, &error));
        assert_error(&error, ORP_INVALID, "is not a user ID");
    }
}

static void every_user_of_a_participant_has_its_own_uid_in_the_block(void **state)
{
    (void)state;
    const char symbols[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    uint32_t expected = 1900000001;
    for (size_t i = 0; i < 1296; i++) {
        orp_user_id id;
        snprintf(id.text, sizeof id.text, "B12345%c%c", symbols[i / 36], symbols[i % 36]);
        assert_int_equal(orp_uid_of(&id, 1900000000), expected++);
    }
    assert_true(expected <= ORP_FIRST_BLOCK + ORP_BLOCK_SIZE);
}

static void the_range_of_numbers_has_these_ends(void **state)
{
    (void)state;
    assert_false(orp_number_is_ours(0));
    assert_false(orp_number_is_ours(1898999999));
    assert_true(orp_number_is_ours(1899000000));
    assert_true(orp_number_is_ours(2139999999));
    assert_false(orp_number_is_ours(2140000000));
    assert_false(orp_number_is_ours(UINT32_MAX));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_market_has_its_form_of_participant_id),
        cmocka_unit_test(other_participant_ids_are_refused),
        cmocka_unit_test(a_name_is_an_account_in_one_spelling),
        cmocka_unit_test(other_names_are_foreign),
        cmocka_unit_test(every_user_of_a_participant_has_its_own_uid_in_the_block),
        cmocka_unit_test(the_range_of_numbers_has_these_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
