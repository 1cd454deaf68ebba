#include "libhost/seal.h"
#include "tests/support/assertions.h"

static const seal_key key = {{1, 2, 3}};

static void encodings_match_their_standards(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *const base64[] = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg=="};
    orp_bytes bytes;
    for (size_t size = 0; size < ORP_LENGTH(base64); size++) {
        assert_string_equal(base64_encode(&arena, "foob", size), base64[size]);
        assert_true(base64_decode(&arena, base64[size], &bytes));
        assert_int_equal(bytes.size, size);
        assert_memory_equal(bytes.bytes, "foob", size);
    }
    assert_false(base64_decode(&arena, "Zg=", &bytes));
    assert_false(base64_decode(&arena, "Z*9v", &bytes));
    assert_string_equal(hex_encode(&arena, "", 0), "");
    assert_string_equal(hex_encode(&arena, "\0\xAB", 2), "00ab");
    assert_string_equal(sha256_hex(&arena, "abc", 3),
                        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

/* The first block of HKDF-Expand is HMAC(key, info and a byte 1). */
static void a_derived_key_is_hkdf_expand(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    seal_key derived = seal_derive(&key, "B12345");
    assert_string_equal(hex_encode(&arena, &derived, sizeof derived),
                        "535466ac1ca122250199dc0b5fe6001e6cc31a08c19f9e7ed23776e18b01cbb5");
    seal_key_wipe(&derived);
    assert_memory_equal(&derived, &(seal_key){0}, sizeof derived);
}

static void a_sealed_value_opens_whole(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    static const char secret[200] = "a\0b";
    for (size_t size = 0; size <= sizeof secret; size++) {
        const char *sealed = seal(&arena, &key, 42, "seed", secret, size);
        orp_bytes opened;
        orp_error error;
        int64_t generation = 0;
        assert_string_not_equal(sealed, seal(&arena, &key, 42, "seed", secret, size));
        assert_true(seal_generation(sealed, &generation, &error));
        assert_int_equal(generation, 42);
        assert_true(seal_open(&arena, &key, "seed", sealed, &opened, &error));
        assert_int_equal(opened.size, size);
        assert_memory_equal(opened.bytes, secret, size);
    }
}

static void assert_shut(const seal_key *with, const char *context, const char *sealed,
                        const char *words)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    orp_bytes opened;
    orp_error error;
    assert_false(seal_open(&arena, with, context, sealed, &opened, &error));
    assert_error(&error, ORP_INTERNAL, words);
}

static void it_opens_for_no_other_key_or_owner(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *sealed = seal(&arena, &key, 1, "seed of B1234501", "secret", 6);
    assert_shut(&(seal_key){{1, 2, 4}}, "seed of B1234501", sealed, "does not open");
    assert_shut(&key, "seed of B1234502", sealed, "does not open");
}

static void a_damaged_value_stays_shut(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *sealed = seal(&arena, &key, 1, "seed", "12345678", 8);
    const char *box = sealed + strlen("1:1:");
    for (size_t at = 0; sealed[at] != '\0'; at++) {
        char *changed = orp_arena_copy(&arena, sealed);
        changed[at] = changed[at] == 'A' ? 'B' : 'A';
        assert_shut(&key, "seed", changed, "sealed");
        changed[at] = '\0';
        assert_shut(&key, "seed", changed, "sealed");
    }
    assert_shut(&key, "seed", orp_arena_format(&arena, "2:1:%s", box),
                "format that this release lacks");
    assert_shut(&key, "seed", orp_arena_format(&arena, "1:1:more:%s", box), "damaged");
}

static void secrets_are_equal_only_as_a_whole(void **state)
{
    (void)state;
    assert_true(secret_equal("", ""));
    assert_true(secret_equal("123456", "123456"));
    assert_false(secret_equal("123456", "123457"));
    assert_false(secret_equal("123456", "12345"));
    assert_false(secret_equal("", "1"));
}

static void random_numbers_cover_their_range_and_no_more(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    unsigned seen = 0;
    for (size_t i = 0; i < 500; i++) {
        seen |= 1U << random_below(5);
    }
    assert_int_equal(seen, 0x1F);
    assert_int_equal(strlen(random_hex(&arena, 16)), 32);
    assert_string_not_equal(random_hex(&arena, 16), random_hex(&arena, 16));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_match_their_standards),
        cmocka_unit_test(a_derived_key_is_hkdf_expand),
        cmocka_unit_test(a_sealed_value_opens_whole),
        cmocka_unit_test(it_opens_for_no_other_key_or_owner),
        cmocka_unit_test(a_damaged_value_stays_shut),
        cmocka_unit_test(secrets_are_equal_only_as_a_whole),
        cmocka_unit_test(random_numbers_cover_their_range_and_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
