#include "orpctl/import/import.h"

#include "liborp/text.h"
#include "orpctl/conversation.h"
#include "orpctl/import/preview.h"
#include "orpctl/output/console.h"

static void make_row(const listed_user *user, orp_message *record)
{
    orp_message_start(record, ORP_RECORD);
    orp_message_add_number(record, "row", (int64_t)user->row);
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        if (!orp_text_is_empty(user->values[field])) {
            orp_message_add_text(record, import_field_option(field), user->values[field]);
        }
    }
}

static bool send_list(orp_arena *arena, const user_list *list, const orp_message *arguments,
                      orp_error *error)
{
    ORP_AUTO(orp_message_free) orp_message request = {0};
    orp_message_start(&request, ORP_REQUEST);
    orp_message_add_text(&request, "command", "user import");
    orp_message_add_flag(&request, "dry-run",
                         orp_message_flag(arguments, "dry-run") || list->bad_rows > 0);
    orp_message_add_number(&request, "rows", (int64_t)list->count);

    orp_message *records = orp_arena_alloc(arena, list->count, sizeof *records);
    for (size_t i = 0; i < list->count; i++) {
        make_row(&list->users[i], &records[i]);
    }
    const conversation talk = {
        .request = &request,
        .records = records,
        .record_count = list->count,
        .output_is_taken = orp_message_flag(arguments, "json"),
    };
    const bool accepted = conversation_hold(&talk, error);
    for (size_t i = 0; i < list->count; i++) {
        orp_message_free(&records[i]);
    }
    return accepted;
}

static bool refuse_list(orp_arena *arena, const user_list *list, const orp_message *arguments,
                        orp_error *error)
{
    for (size_t i = 0; i < list->problems.count; i++) {
        console_warn("%s", list->problems.items[i]);
    }
    if (list->count > 0 && !send_list(arena, list, arguments, error)) {
        console_warn("checking the other rows: %s", error->text);
    }
    return orp_fail(error, ORP_INVALID,
                    "%s: %zu of %zu rows cannot be read, so nothing was submitted; mend the list "
                    "and import it again",
                    orp_message_text(arguments, "file-name"), list->bad_rows,
                    list->bad_rows + list->count);
}

bool import_run(const orp_message *arguments, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    orp_field content = {0};
    orp_message_find(arguments, "file", &content);
    const list_file file = {
        .bytes = content.value,
        .size = content.size,
        .encoding = orp_message_text(arguments, "encoding"),
        .ignored_columns = orp_message_text(arguments, "ignore-columns"),
    };
    user_list list;
    if (!user_list_read(&arena, &file, &list, error)) {
        return orp_fail(error, error->reason, "%s: %s", orp_message_text(arguments, "file-name"),
                        error->text);
    }
    const bool dry_run = orp_message_flag(arguments, "dry-run");
    if (dry_run && !(preview_print(stdout, &list, arguments, error) && console_flush(error))) {
        return false;
    }
    if (list.bad_rows > 0) {
        return refuse_list(&arena, &list, arguments, error);
    }
    if (!send_list(&arena, &list, arguments, error)) {
        return false;
    }
    return dry_run || !orp_message_flag(arguments, "json") ||
           preview_print(stdout, &list, arguments, error);
}
