#include "orpctl/output/cell.h"

#include <string.h>

enum {
    DATE_LENGTH = sizeof "2026-12-20" - 1,
    DATE_AND_TIME_LENGTH = sizeof "2026-12-20T14:03:05" - 1,
};

/* orpd sends every time in the site's zone, so the offset would be the same on each line. */
static const char *readable_time(orp_arena *arena, const char *text)
{
    if (strlen(text) < DATE_AND_TIME_LENGTH || text[DATE_LENGTH] != 'T') {
        return text;
    }
    char *readable = orp_arena_copy_bytes(arena, text, DATE_AND_TIME_LENGTH);
    readable[DATE_LENGTH] = ' ';
    return readable;
}

orp_list cell_items(orp_arena *arena, const orp_message *record, const column *source)
{
    orp_list items = {0};
    orp_field field;
    if (!orp_message_find(record, source->field, &field) || field.size == 0) {
        return items;
    }
    if (field.kind == ORP_FIELD_LIST) {
        for (const char *item = NULL; (item = orp_field_next_item(&field, item)) != NULL;) {
            orp_list_add(arena, &items, item);
        }
    } else if (field.kind == ORP_FIELD_FLAG) {
        orp_list_add(arena, &items, orp_message_flag(record, field.name) ? "yes" : "no");
    } else if (source->kind == COLUMN_TIME) {
        orp_list_add(arena, &items, readable_time(arena, field.value));
    } else {
        orp_list_add(arena, &items, field.value);
    }
    return items;
}

const char *cell_text(orp_arena *arena, const orp_message *record, const column *source)
{
    const orp_list items = cell_items(arena, record, source);
    return items.count > 0 ? orp_list_join(arena, &items, ", ") : CELL_EMPTY;
}
