#include "liborp/grant.h"

#include <string.h>

#include "liborp/text.h"

bool orp_grant_parse(orp_arena *arena, const char *text, orp_grant *grant, orp_error *error)
{
    static const char *const suffixes[] = {
        [ORP_MODE_UNSTATED] = "", [ORP_TWO_EYES] = ":2E", [ORP_FOUR_EYES] = ":4E"};
    const size_t length = strcspn(text, ":");
    size_t mode = 0;
    if (!orp_text_choose(text + length, suffixes, ORP_LENGTH(suffixes), &mode)) {
        return orp_fail(error, ORP_INVALID, "the mode in \"%.60s\" is neither 2E nor 4E", text);
    }
    *grant = (orp_grant){orp_arena_copy_bytes(arena, text, length), (orp_mode)mode};
    return true;
}

bool orp_grants_parse(orp_arena *arena, const orp_list *texts, orp_grants *grants, orp_error *error)
{
    *grants = (orp_grants){0};
    for (size_t i = 0; i < texts->count; i++) {
        orp_grant grant;
        if (!orp_grant_parse(arena, texts->items[i], &grant, error)) {
            return false;
        }
        *grants = orp_grants_with(arena, grants, grant);
    }
    return true;
}

orp_list orp_grants_format(orp_arena *arena, const orp_grants *grants)
{
    orp_list texts = {0};
    for (size_t i = 0; i < grants->count; i++) {
        const orp_grant *grant = &grants->items[i];
        const char *suffix = grant->mode == ORP_FOUR_EYES ? ":4E" : "";
        orp_list_add(arena, &texts, orp_arena_format(arena, "%s%s", grant->role, suffix));
    }
    return texts;
}

orp_list orp_grants_names(orp_arena *arena, const orp_grants *grants, bool four_eyes_only)
{
    orp_list names = {0};
    for (size_t i = 0; i < grants->count; i++) {
        if (!four_eyes_only || grants->items[i].mode == ORP_FOUR_EYES) {
            orp_list_add(arena, &names, grants->items[i].role);
        }
    }
    return names;
}

const orp_grant *orp_grants_find(const orp_grants *grants, const char *role)
{
    for (size_t i = 0; i < grants->count; i++) {
        if (strcmp(grants->items[i].role, role) == 0) {
            return &grants->items[i];
        }
    }
    return NULL;
}

orp_grants orp_grants_with(orp_arena *arena, const orp_grants *grants, orp_grant grant)
{
    orp_grant *items = orp_arena_alloc(arena, grants->count + 1, sizeof *items);
    size_t count = 0;
    size_t from = 0;
    for (; from < grants->count && strcmp(grants->items[from].role, grant.role) < 0; from++) {
        items[count++] = grants->items[from];
    }
    items[count++] = grant;
    for (; from < grants->count; from++) {
        if (strcmp(grants->items[from].role, grant.role) != 0) {
            items[count++] = grants->items[from];
        }
    }
    return (orp_grants){items, count};
}

orp_grants orp_grants_without(orp_arena *arena, const orp_grants *grants, const char *role)
{
    orp_grant *items = orp_arena_alloc(arena, grants->count, sizeof *items);
    size_t count = 0;
    for (size_t i = 0; i < grants->count; i++) {
        if (strcmp(grants->items[i].role, role) != 0) {
            items[count++] = grants->items[i];
        }
    }
    return (orp_grants){items, count};
}
