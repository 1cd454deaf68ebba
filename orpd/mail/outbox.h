/*
 * An admin host's mail survives a mail outage and a crash: it is stored in the directory, sealed
 * under the master key, and removed once it is sent. So a mail may come twice, but does come.
 */
#ifndef ORPD_MAIL_OUTBOX_H
#define ORPD_MAIL_OUTBOX_H

#include "orpd/directory/outbox_store.h"
#include "orpd/mail/mailer.h"

/* Makes the mail a part of a change. Deliver the item once the change is committed. */
outbox_item outbox_plan(change_plan *plan, const mail *letter);

/* These fail with ORP_MAIL_UNAVAILABLE if the mail now waits in the outbox. */
bool outbox_deliver(directory *view, mailer *sender, const outbox_item *item, orp_error *error);
bool outbox_post(directory *view, mailer *sender, const mail *letter, orp_error *error);

/* Sends what is due, until the outbox is empty or the mail server fails. For one thread. */
void outbox_flush(directory *view);

#endif
