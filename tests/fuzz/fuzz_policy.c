/* One value, offered to every key: a refusal changes nothing, and the rest can be read back. */
#include "liborp/fields.h"
#include "liborp/policy.h"
#include "tests/fuzz/target.h"

static void expect_same(orp_arena *arena, const orp_policy *one, const orp_policy *other)
{
    const orp_list left = orp_policy_fields(arena, one);
    const orp_list right = orp_policy_fields(arena, other);
    assert(orp_fields_changed(arena, &left, &right).count == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *value = orp_arena_copy_bytes(&arena, data, size);
    orp_policy offered;
    orp_policy_defaults(&offered);
    orp_policy copy = offered;
    const orp_list keys = orp_policy_fields(&arena, &offered);
    for (size_t i = 0; i < keys.count; i++) {
        const char *key = orp_field_name(&arena, keys.items[i]);
        orp_error error;
        if (!orp_policy_set(&offered, key, value, &error)) {
            fuzz_check_refusal(&error, ORP_INVALID);
            continue;
        }
        const orp_list stored = orp_policy_fields(&arena, &offered);
        const bool readable = orp_policy_set(&copy, key, orp_fields_get(&stored, key), &error);
        assert(readable);
    }
    expect_same(&arena, &offered, &copy);
    assert(offered.lockout_failures >= 1 && offered.lockout_failures <= ORP_MOST_FAILURES);
    assert(offered.mail_code_limit <= ORP_MOST_MAILED_CODES);
    return 0;
}
