#include "liborp/fields.h"

#include <string.h>

#include "liborp/calendar.h"
#include "liborp/text.h"

void orp_fields_add(orp_arena *arena, orp_list *fields, const char *name, const char *value)
{
    orp_list_add(arena, fields, orp_arena_format(arena, "%s=%s", name, value != NULL ? value : ""));
}

const char *orp_fields_get(const orp_list *fields, const char *name)
{
    const size_t length = strlen(name);
    for (size_t i = 0; i < fields->count; i++) {
        if (strncmp(fields->items[i], name, length) == 0 && fields->items[i][length] == '=') {
            return fields->items[i] + length + 1;
        }
    }
    return "";
}

char *orp_field_name(orp_arena *arena, const char *field)
{
    return orp_arena_copy_bytes(arena, field, strcspn(field, "="));
}

const char *orp_field_value(const char *field)
{
    const char *sign = strchr(field, '=');
    return sign != NULL ? sign + 1 : "";
}

orp_list orp_fields_changed(orp_arena *arena, const orp_list *before, const orp_list *after)
{
    orp_list names = {0};
    for (size_t i = 0; i < after->count; i++) {
        const char *name = orp_field_name(arena, after->items[i]);
        if (strcmp(orp_fields_get(before, name), orp_field_value(after->items[i])) != 0) {
            orp_list_add(arena, &names, name);
        }
    }
    return names;
}

orp_list orp_fields_pick(orp_arena *arena, const orp_list *fields, const orp_list *names)
{
    orp_list picked = {0};
    for (size_t i = 0; i < names->count; i++) {
        orp_fields_add(arena, &picked, names->items[i], orp_fields_get(fields, names->items[i]));
    }
    return picked;
}

const char *orp_field_flag(bool flag)
{
    return flag ? "yes" : "no";
}

const char *orp_field_time(orp_arena *arena, int64_t time)
{
    const orp_time_text utc = orp_time_format(time, ORP_UTC_FORMAT);
    return time != 0 ? orp_arena_copy(arena, utc.text) : "";
}

bool orp_field_read_time(const char *value, int64_t *time, orp_error *error)
{
    *time = 0;
    if (orp_text_is_empty(value)) {
        return true;
    }
    orp_written_time written;
    if (!orp_time_parse(value, &written, error)) {
        return false;
    }
    *time = orp_time_of(&written);
    return true;
}
