/* Times and durations: what is accepted can be stored and read back. */
#include "liborp/calendar.h"
#include "liborp/fields.h"
#include "tests/fuzz/target.h"

static void check_time(orp_arena *arena, const char *text)
{
    int64_t time = 0;
    int64_t again = 0;
    orp_error error;
    if (!orp_field_read_time(text, &time, &error)) {
        fuzz_check_refusal(&error, ORP_INVALID);
        return;
    }
    /* 0 stands for never, which only the empty text may mean. */
    assert(time > 0 || text[0] == '\0');
    const bool readable = orp_field_read_time(orp_field_time(arena, time), &again, &error);
    assert(readable && again == time);
}

static void check_duration(const char *text)
{
    int64_t seconds = 0;
    int64_t again = 0;
    orp_error error;
    if (!orp_duration_parse(text, &seconds, &error)) {
        fuzz_check_refusal(&error, ORP_INVALID);
        return;
    }
    const orp_time_text spelt = orp_duration_format(seconds);
    const bool readable = orp_duration_parse(spelt.text, &again, &error);
    assert(readable && again == seconds && seconds >= 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *text = orp_arena_copy_bytes(&arena, data, size);
    check_time(&arena, text);
    check_duration(text);
    return 0;
}
