#include "orpd/mail/retry.h"

#include <syslog.h>

#include "liborp/calendar.h"
#include "orpd/thread.h"

enum {
    MOST_WAITING = 1000
};

typedef struct {
    orp_arena arena;
    mail letter;
    orp_deadline last_chance;
} waiting;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static waiting queue[MOST_WAITING];
static size_t queued;

static bool keep(const waiting *item)
{
    ORP_AUTO(unlock) pthread_mutex_t *held = lock(&mutex);
    if (queued == MOST_WAITING) {
        return false;
    }
    queue[queued++] = *item;
    return true;
}

static bool take(waiting *item)
{
    ORP_AUTO(unlock) pthread_mutex_t *held = lock(&mutex);
    if (queued == 0) {
        return false;
    }
    *item = queue[--queued];
    return true;
}

/* Frees the item, unless it goes back into the queue. */
static void attempt(mailer *sender, waiting *item)
{
    orp_error error;
    if (!mailer_send(sender, &item->letter, &error)) {
        if (error.reason == ORP_MAIL_UNAVAILABLE && !orp_deadline_passed(item->last_chance) &&
            keep(item)) {
            return;
        }
        syslog(LOG_WARNING, "the mail \"%s\" was not sent: %s", item->letter.subject, error.text);
    }
    orp_arena_free(&item->arena);
}

void retry_send(mailer *sender, const mail *letter)
{
    const int64_t patience =
        mailer_is_configured(sender) ? (int64_t)ORP_DAY * ORP_MS_PER_SECOND : 0;
    waiting item = {.last_chance = orp_deadline_in(patience)};
    item.letter.to = orp_arena_copy(&item.arena, letter->to);
    item.letter.subject = orp_arena_copy(&item.arena, letter->subject);
    item.letter.body = orp_arena_copy(&item.arena, letter->body);
    attempt(sender, &item);
}

void retry_waiting_mail(const settings *with)
{
    ORP_AUTO(mailer_close) mailer sender = {.config = &with->config.mail};
    waiting item;
    while (sender.outage.reason == ORP_OK && take(&item)) {
        attempt(&sender, &item);
    }
}
