#include "orpd/mail/outbox.h"

#include <string.h>
#include <syslog.h>

/* Longer than the mailer's patience, so that two hosts do not send the same mail. */
enum {
    RETRY_SECONDS = 12,
    STAND_BACK_MS = (RETRY_SECONDS + 4) * ORP_MS_PER_SECOND,
    NAME_BYTES = 16,
    KEY_GENERATION = 1
};

static seal_key outbox_key(const directory *view)
{
    return seal_derive(&view->settings->host.key, "orp outbox key");
}

static const char *context_of(orp_arena *arena, const char *name)
{
    return orp_arena_format(arena, "mail %s", name);
}

/* The sealed text is the address, the subject and the body, with a line break between. */
static outbox_item wrap(orp_arena *arena, const directory *view, const mail *letter)
{
    ORP_AUTO(seal_key_wipe) seal_key key = outbox_key(view);
    const char *name = random_hex(arena, NAME_BYTES);
    const char *text =
        orp_arena_format(arena, "%s\n%s\n%s", letter->to, letter->subject, letter->body);
    return (outbox_item){
        .name = name,
        .sealed = seal(arena, &key, KEY_GENERATION, context_of(arena, name), text, strlen(text)),
        .due = time(NULL) + RETRY_SECONDS,
    };
}

static bool unwrap(orp_arena *arena, const directory *view, const outbox_item *item, mail *letter,
                   orp_error *error)
{
    ORP_AUTO(seal_key_wipe) seal_key key = outbox_key(view);
    orp_bytes text;
    if (!seal_open(arena, &key, context_of(arena, item->name), item->sealed, &text, error)) {
        return false;
    }
    letter->to = strsep(&text.bytes, "\n");
    letter->subject = strsep(&text.bytes, "\n");
    letter->body = text.bytes;
    return letter->body != NULL || orp_fail(error, ORP_INVALID, "a stored mail is damaged");
}

outbox_item outbox_plan(change_plan *plan, const mail *letter)
{
    const outbox_item item = wrap(plan->arena, plan->view, letter);
    outbox_store_put(plan, &item);
    return item;
}

bool outbox_deliver(directory *view, mailer *sender, const outbox_item *item, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    mail letter;
    const bool sent =
        unwrap(&scratch, view, item, &letter, error) && mailer_send(sender, &letter, error);
    orp_error leftover;
    if ((sent || error->reason == ORP_INVALID) && !outbox_store_remove(view, item, &leftover)) {
        syslog(LOG_WARNING, "a mail stays in the outbox and may come twice: %s", leftover.text);
    }
    return sent;
}

bool outbox_post(directory *view, mailer *sender, const mail *letter, orp_error *error)
{
    if (mailer_send(sender, letter, error)) {
        return true;
    }
    if (error->reason == ORP_MAIL_UNAVAILABLE) {
        ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
        const outbox_item item = wrap(&scratch, view, letter);
        outbox_store_add(view, &item, error);
    }
    return false;
}

void outbox_flush(directory *view)
{
    /* A host that cannot send stands back, or it would keep claiming mail from one that can. */
    static orp_deadline next_turn;
    if (!orp_deadline_passed(next_turn)) {
        return;
    }
    ORP_AUTO(mailer_close) mailer sender = {.config = &view->settings->config.mail};
    while (mailer_is_configured(&sender) && sender.outage.reason == ORP_OK) {
        ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
        const int64_t now = time(NULL);
        outbox_item item;
        orp_error error;
        if (!outbox_store_claim(view, &scratch, now, now + RETRY_SECONDS, &item, &error)) {
            return;
        }
        if (!outbox_deliver(view, &sender, &item, &error)) {
            syslog(LOG_WARNING, "a mail in the outbox %s: %s",
                   error.reason == ORP_INVALID ? "is dropped" : "must wait", error.text);
        }
    }
    next_turn = orp_deadline_in(STAND_BACK_MS);
}
