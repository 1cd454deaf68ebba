/* Sends plain-text mail over SMTP, through libcurl. */
#ifndef ORPD_MAIL_MAILER_H
#define ORPD_MAIL_MAILER_H

#include "libhost/config.h"

typedef struct {
    const char *to;      /* has passed orp_text_check_email */
    const char *subject; /* ASCII of our own making, never a user's text */
    const char *body;    /* UTF-8, each line ending with \n */
} mail;

/* Keeps its connection from one mail to the next. Start it as {.config = ...}. */
typedef struct {
    const mail_config *config;
    void *curl;
    orp_error outage; /* after one, later mails fail at once and do not each wait again */
} mailer;

/* Call once, before any thread starts. */
bool mailer_init(orp_error *error);

/* A destructor. */
void mailer_close(mailer *sender);

bool mailer_is_configured(const mailer *sender);

/* ORP_INVALID if the server will never take this mail, else ORP_MAIL_UNAVAILABLE. */
bool mailer_send(mailer *sender, const mail *letter, orp_error *error);

/*
 * Goes as far as naming the sender, on a connection of its own, and sends nothing. ORP_PROTOCOL if
 * TLS fails, and ORP_FORBIDDEN if the server will not have the password or the sender.
 */
bool mailer_try(const mail_config *server, orp_error *error);

#endif
