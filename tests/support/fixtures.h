/*
 * Participants, users and hosts, made with orpctl and enrolled through pam_orp as real ones are.
 * `options` are further words for the orpctl command, or "".
 *
 *     fixture_participant("B12345", "--roles P,S");
 *     const test_user *user = fixture_app_user("B1234501", "--roles P");
 *     pam_client client = fixture_logon(user);
 *     client.options = "role=S";
 *     assert_pam(pam_client_run(&client), PAM_PERM_DENIED);
 */
#ifndef TESTS_SUPPORT_FIXTURES_H
#define TESTS_SUPPORT_FIXTURES_H

#include "tests/support/pam_client.h"

typedef struct {
    const char *id;
    const char *account; /* the ID as NSS and PAM spell it */
    const char *email;   /* the ID in lower case, at example.com */
    const char *activation_code;
    const char *password; /* the one that fixture_enrol chooses */
    const char *key;      /* the app's, in base32; NULL for the e-mail channel */
} test_user;

/* Its addresses are 127.0.0.1 and ::1, unless the options give some. */
void fixture_participant(const char *id, const char *options);

/* Adds a host ("--participant B12345" or "--admin"), joins it and starts its orpd. */
void fixture_host(const char *name, const char *options);

/* A user or a DA ("--rights maker") who is known to NSS and has not logged on yet. */
test_user *fixture_user(const char *id, const char *options);
test_user *fixture_admin(const char *id, const char *options);

/* Goes through the first logon, from 127.0.0.1. The channel is "app" or "email". */
void fixture_enrol(test_user *user, const char *channel);

/* fixture_user, then fixture_enrol. */
test_user *fixture_app_user(const char *id, const char *options);
test_user *fixture_email_user(const char *id, const char *options);

/* Clients with the right answers, from 127.0.0.1, to run as they are or to alter first. */
pam_client fixture_first_logon(const test_user *user, const char *channel);
pam_client fixture_logon(const test_user *user);

/*
 * A code that will be accepted. For the app it is the current one, and the directory is made to
 * forget the last one used. For e-mail it is the next one mailed, so ask at the prompt.
 */
const char *fixture_code(const test_user *user);

/* What oathtool shows for the key, so many 30 s steps from now. Changes nothing. */
const char *fixture_app_code(const char *key, int steps);

/* Six digits that the key does not yield at any time near now. */
const char *fixture_wrong_code(const char *key);

#endif
