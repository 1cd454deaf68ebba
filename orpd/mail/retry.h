/*
 * Notices from logons, such as that of a lock. A terminal cannot use the outbox, so one that meets
 * a mail outage waits in memory, for up to a day and while orpd runs.
 */
#ifndef ORPD_MAIL_RETRY_H
#define ORPD_MAIL_RETRY_H

#include "orpd/mail/mailer.h"
#include "orpd/settings.h"

/* Sends the mail, or keeps a copy. Logs what is given up. */
void retry_send(mailer *sender, const mail *letter);

void retry_waiting_mail(const settings *with);

#endif
