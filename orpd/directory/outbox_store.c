#include "orpd/directory/outbox_store.h"

#define MAIL_CLASS "orpMail"

static char *item_dn(orp_arena *arena, const directory *view, const outbox_item *item)
{
    return directory_dn(arena, view, "cn=%s,ou=outbox", item->name);
}

static void encode(entry *to, const outbox_item *item)
{
    entry_set_text(to, "objectClass", MAIL_CLASS);
    entry_set_text(to, "cn", item->name);
    entry_set_text(to, "orpSealedMail", item->sealed);
    entry_set_time(to, "orpTime", item->due);
}

void outbox_store_put(change_plan *plan, const outbox_item *item)
{
    encode(change_add(plan, item_dn(plan->arena, plan->view, item), MAIL_CLASS), item);
}

static bool write_item(directory *view, write_kind kind, const outbox_item *item, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    directory_write write = {.kind = kind,
                             .entry = {.arena = &scratch, .dn = item_dn(&scratch, view, item)}};
    encode(&write.entry, item);
    directory_begin(view);
    return directory_apply(view, &write, error);
}

bool outbox_store_add(directory *view, const outbox_item *item, orp_error *error)
{
    return write_item(view, WRITE_ADD, item, error);
}

bool outbox_store_remove(directory *view, const outbox_item *item, orp_error *error)
{
    return write_item(view, WRITE_DELETE, item, error) || error->reason == ORP_NOT_FOUND;
}

bool outbox_store_claim(directory *view, orp_arena *arena, int64_t now, int64_t later,
                        outbox_item *item, orp_error *error)
{
    const char *is_due = orp_arena_format(arena, "(orpTime<=%s)", generalized_time(arena, now));
    const directory_query query = {
        .base = directory_dn(arena, view, "ou=outbox"),
        .scope = LDAP_SCOPE_ONELEVEL,
        .filter = is_due,
    };
    entry found;
    directory_begin(view);
    if (!directory_find(view, &query, arena, &found, error)) {
        return false;
    }
    *item = (outbox_item){entry_text(&found, "cn"), entry_text(&found, "orpSealedMail"), later};
    directory_write claim = {
        .kind = WRITE_MODIFY, .entry = {.arena = arena, .dn = found.dn}, .guard = is_due};
    entry_set_time(&claim.entry, "orpTime", later);
    return directory_apply(view, &claim, error);
}
