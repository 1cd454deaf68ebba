/*
 * The directory as root on its server sees it, past orpd and the ACLs.
 *
 *     ldapi_set(ldapi_state_of("B1234501"), "orpPasswordTime", "20200101000000Z");
 */
#ifndef TESTS_SUPPORT_LDAPI_H
#define TESTS_SUPPORT_LDAPI_H

#include "tests/support/testing.h"

/* The DN of a user's profile, and of the logon state below it. */
const char *ldapi_profile_of(const char *user_id);
const char *ldapi_state_of(const char *user_id);

/* The values, one to a line; "" if there is none. What LDIF cannot show is in base64. */
const char *ldapi_get(const char *dn, const char *attribute);

/* Replaces the values with this one, or removes them if it is NULL. */
void ldapi_set(const char *dn, const char *attribute, const char *value);

/* Empties $ORP_SLAPD_LOG, and has slapd write every operation to it from now on. */
void ldapi_log_operations(void);

/* How many times since then slapd was asked to check the user's password. */
size_t ldapi_binds_of(const char *user_id);

#endif
