#include "libhost/examination.h"

#include "liborp/text.h"

static void note(examination *exam, char *detail, const char *fix)
{
    /* Details quote files, which need not even be UTF-8. */
    orp_text_defuse(detail);
    char *plain_fix = NULL;
    if (fix != NULL) {
        plain_fix = orp_arena_copy(exam->arena, fix);
        orp_text_defuse(plain_fix);
        exam->faults++;
    }
    for (size_t i = 0; i < exam->count; i++) {
        if (orp_text_equal(exam->items[i].detail, detail)) {
            return;
        }
    }
    exam->items = orp_arena_grow(exam->arena, exam->items, exam->count, sizeof *exam->items);
    exam->items[exam->count++] = (observation){exam->check, detail, plain_fix};
}

void examination_pass(examination *exam, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    note(exam, orp_arena_vformat(exam->arena, format, values), NULL);
    va_end(values);
}

void examination_fault(examination *exam, const char *fix, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    note(exam, orp_arena_vformat(exam->arena, format, values), fix);
    va_end(values);
}

void observation_encode(const observation *item, orp_message *record)
{
    orp_message_start(record, ORP_RECORD);
    orp_message_add_text(record, "check", item->check);
    orp_message_add_flag(record, "passed", item->fix == NULL);
    orp_message_add_text(record, "detail", item->detail);
    orp_message_add_text(record, "fix", item->fix != NULL ? item->fix : "");
}

void examination_take(examination *exam, const orp_message *record)
{
    exam->check = orp_arena_copy(exam->arena, orp_message_text(record, "check"));
    const char *fix = orp_arena_copy(exam->arena, orp_message_text(record, "fix"));
    note(exam, orp_arena_copy(exam->arena, orp_message_text(record, "detail")),
         orp_message_flag(record, "passed") ? NULL : fix);
}
