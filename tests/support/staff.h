/*
 * A participant's delegated administrators at work, each under his or her own UID.
 *
 *     const firm *xyz = staff_firm("B12345", "--roles P,S");
 *     const char *reference = staff_submit(xyz->maker, "user add %s", staff_joiner(id));
 *     assert_exit(orpctl_as(xyz->checker, "request approve %s", reference), 0, "Approved");
 */
#ifndef TESTS_SUPPORT_STAFF_H
#define TESTS_SUPPORT_STAFF_H

#include "tests/support/shell.h"

typedef struct {
    const char *id;
    const char *maker;   /* the participant ID and 91 */
    const char *checker; /* 92 */
    const char *both;    /* 93, a maker and a checker */
} firm;

/* fixture_participant, with three DAs who have not logged on. */
const firm *staff_firm(const char *id, const char *options);

/* The next unused user ID of the firm; never one of its DAs'. */
const char *staff_new_id(const firm *owner);

/* The ID in lower case, at example.com. */
const char *staff_email(const char *id);

/* The ID with a --name and an --email, for `user add`. */
const char *staff_joiner(const char *id);

/* A new user, added by the operator with these further options. Returns the ID. */
const char *staff_new_user(const firm *owner, const char *options);

/* The words that start orpctl under the account, or under root for NULL. */
const char *staff_orpctl(const char *account);
shell_result orpctl_as(const char *account, const char *format, ...) ORP_PRINTF(2, 3);

/* An orpctl command that must leave a request awaiting approval. Returns the reference. */
const char *staff_submit(const char *maker, const char *format, ...) ORP_PRINTF(2, 3);

/* Submits as the firm's maker and approves as its checker. Returns what the approval printed. */
const char *staff_carry_out(const firm *owner, const char *format, ...) ORP_PRINTF(2, 3);

/* Starts the commands together, and returns their results in order. */
const shell_result *staff_race(const char *const *commands, size_t count);

/*
 * Values of the JSON that a command printed: a line for each record, with '|' between the values of
 * the space-separated keys, and commas within a list. "after.name" is a key of a nested object.
 */
const char *json_values(shell_result result, const char *keys);

/* The same of the operator's `user show` and `request show`. */
const char *staff_user(const char *id, const char *keys);
const char *staff_request(const char *reference, const char *keys);

/* Locks the account by wrong passwords. Quickest under a low lockout-failures. */
void staff_lock(const char *id);

#endif
