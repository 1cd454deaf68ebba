#include "orpctl/import/preview.h"

#include "orpctl/output/renderer.h"

static const column all_columns[IMPORT_FIELD_COUNT] = {
    [IMPORT_ID] = {"id", "ID", COLUMN_VALUE},
    [IMPORT_NAME] = {"name", "Name", COLUMN_VALUE},
    [IMPORT_EMAIL] = {"email", "E-mail", COLUMN_VALUE},
    [IMPORT_TITLE] = {"title", "Title", COLUMN_VALUE},
    [IMPORT_TEAM_EMAIL] = {"team_email", "Team e-mail", COLUMN_VALUE},
    [IMPORT_PHONE] = {"phone", "Phone", COLUMN_VALUE},
    [IMPORT_ROLES] = {"roles", "Roles", COLUMN_VALUE},
    [IMPORT_LOCKOUT_FROM] = {"lockout_from", "Lockout from", COLUMN_VALUE},
    [IMPORT_STATUS] = {"status", "Status", COLUMN_VALUE},
    [IMPORT_AUTH] = {"auth", "Authentication", COLUMN_VALUE},
};

static bool is_used(const user_list *list, import_field field)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->users[i].values[field][0] != '\0') {
            return true;
        }
    }
    return false;
}

static void make_record(orp_arena *arena, const listed_user *user, orp_message *record)
{
    orp_message_start(record, ORP_RECORD);
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        if (field == IMPORT_ROLES) {
            const orp_list roles = orp_list_split(arena, user->values[field], ",");
            orp_message_add_list(record, all_columns[field].field, roles.items, roles.count);
        } else {
            orp_message_add_text(record, all_columns[field].field, user->values[field]);
        }
    }
}

bool preview_print(FILE *stream, const user_list *list, const orp_message *arguments,
                   orp_error *error)
{
    column columns[IMPORT_FIELD_COUNT + 1] = {0};
    size_t count = 0;
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        if (is_used(list, field)) {
            columns[count++] = all_columns[field];
        }
    }
    const view shape = {
        .form = VIEW_LISTING, .columns = columns, .nothing = "No row could be read."};

    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    ORP_AUTO(orp_message_free) orp_message record = {0};
    renderer output = renderer_start(&arena, &shape, arguments, stream);
    for (size_t i = 0; i < list->count; i++) {
        make_record(&arena, &list->users[i], &record);
        if (!renderer_add(&output, &record, error)) {
            return false;
        }
    }
    renderer_finish(&output);
    return true;
}
