#include "liborp/arena.h"
#include "liborp/message.h"
#include "tests/support/assertions.h"

/* A request with the text a="hi" and the number n=7. */
static const char version_1[] = "\0\0\0\x15\1\1"
                                "\1a\0\0\0\0\2hi\0"
                                "\2n\0\0\0\0\1"
                                "7";

static bool accepts(const char *bytes, size_t size, orp_error *error)
{
    ORP_AUTO(orp_message_free) orp_message message = {0};
    memcpy(orp_message_reserve(&message, size), bytes, size);
    return orp_message_check(&message, error);
}

static void version_1_has_these_bytes(void **state)
{
    (void)state;
    ORP_AUTO(orp_message_free) orp_message message = {0};
    orp_message_start(&message, ORP_SAY);
    orp_message_add_flag(&message, "dropped", true);
    orp_message_start(&message, ORP_REQUEST);
    orp_message_add_text(&message, "a", "hi");
    orp_message_add_text(&message, "absent", NULL);
    orp_message_add_number(&message, "n", 7);
    assert_int_equal(message.size, sizeof version_1);
    assert_memory_equal(message.bytes, version_1, sizeof version_1);
}

static void every_kind_of_field_comes_back(void **state)
{
    (void)state;
    ORP_AUTO(orp_message_free) orp_message message = {0};
    orp_message_start(&message, ORP_RECORD);
    orp_message_add_text(&message, "text", "");
    orp_message_add_number(&message, "number", 999999999999999999);
    orp_message_add_flag(&message, "yes", true);
    orp_message_add_flag(&message, "no", false);
    orp_message_add_bytes(&message, "bytes", "a\0b", 3);
    orp_message_add_bytes(&message, "nothing", NULL, 0);

    orp_error error;
    orp_field field;
    assert_true(orp_message_check(&message, &error));
    assert_int_equal(orp_message_type_of(&message), ORP_RECORD);
    assert_string_equal(orp_message_text(&message, "text"), "");
    assert_int_equal(orp_message_number(&message, "number"), 999999999999999999);
    assert_true(orp_message_flag(&message, "yes"));
    assert_false(orp_message_flag(&message, "no"));
    assert_true(orp_message_find(&message, "bytes", &field));
    assert_int_equal(field.size, 3);
    assert_memory_equal(field.value, "a\0b", 3);

    assert_null(orp_message_text(&message, "number"));
    assert_int_equal(orp_message_number(&message, "yes"), 0);
    assert_false(orp_message_flag(&message, "absent"));
}

static void a_list_keeps_its_empty_items(void **state)
{
    (void)state;
    const char *const items[] = {"", "P", ""};
    for (size_t count = 0; count <= ORP_LENGTH(items); count++) {
        ORP_AUTO(orp_message_free) orp_message message = {0};
        orp_message_start(&message, ORP_RECORD);
        orp_message_add_list(&message, "roles", items, count);
        orp_field field;
        assert_true(orp_message_find(&message, "roles", &field));
        const char *item = orp_field_next_item(&field, NULL);
        for (size_t i = 0; i < count; i++) {
            assert_string_equal(item, items[i]);
            item = orp_field_next_item(&field, item);
        }
        assert_null(item);
    }
}

static void a_message_can_end_only_between_fields(void **state)
{
    (void)state;
    for (size_t size = 0; size <= sizeof version_1; size++) {
        orp_error error;
        const bool between = size == 6 || size == 16 || size == sizeof version_1;
        assert_int_equal(accepts(version_1, size, &error), between);
        if (!between) {
            assert_error(&error, ORP_PROTOCOL, "cut short");
        }
    }
}

static void a_changed_byte_is_refused_with_its_cause(void **state)
{
    (void)state;
    const struct {
        size_t at;
        char byte;
        const char *words;
    } changes[] = {
        {4, 2, "wire version 2"},
        {6, 0, "malformed"},
        {6, 6, "malformed"},
        {6, ORP_FIELD_NUMBER, "malformed"},
        {6, ORP_FIELD_LIST, "malformed"},
        {16, ORP_FIELD_FLAG, "malformed"},
        {13, 0, "malformed"},
        {9, '\xFF', "cut short"},
        {15, 'x', "cut short"},
    };
    for (size_t i = 0; i < ORP_LENGTH(changes); i++) {
        char bytes[sizeof version_1];
        memcpy(bytes, version_1, sizeof bytes);
        bytes[changes[i].at] = changes[i].byte;
        orp_error error;
        assert_false(accepts(bytes, sizeof bytes, &error));
        assert_error(&error, ORP_PROTOCOL, changes[i].words);
    }
}

static void a_byte_above_the_limit_spoils_a_message(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    ORP_AUTO(orp_message_free) orp_message message = {0};
    const size_t most = ORP_MESSAGE_LIMIT - 6 - 8;
    const char *bytes = orp_arena_alloc(&arena, most + 1, 1);
    for (size_t size = most; size <= most + 1; size++) {
        orp_message_start(&message, ORP_DATA);
        orp_message_add_bytes(&message, "b", bytes, size);
        assert_int_equal(message.spoilt, size > most);
    }
    orp_message_start(&message, ORP_DATA);
    assert_false(message.spoilt);
}

static void a_number_that_the_peer_would_refuse_spoils_a_message(void **state)
{
    (void)state;
    const int64_t numbers[] = {-1, INT64_MIN, 1000000000000000000};
    ORP_AUTO(orp_message_free) orp_message message = {0};
    for (size_t i = 0; i < ORP_LENGTH(numbers); i++) {
        orp_message_start(&message, ORP_RECORD);
        orp_message_add_number(&message, "n", numbers[i]);
        assert_true(message.spoilt);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_has_these_bytes),
        cmocka_unit_test(every_kind_of_field_comes_back),
        cmocka_unit_test(a_list_keeps_its_empty_items),
        cmocka_unit_test(a_message_can_end_only_between_fields),
        cmocka_unit_test(a_changed_byte_is_refused_with_its_cause),
        cmocka_unit_test(a_byte_above_the_limit_spoils_a_message),
        cmocka_unit_test(a_number_that_the_peer_would_refuse_spoils_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
