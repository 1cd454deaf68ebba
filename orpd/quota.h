/*
 * How many connections each caller may hold. login and sshd call as root, whose share is its own,
 * so no other user can starve logons.
 */
#ifndef ORPD_QUOTA_H
#define ORPD_QUOTA_H

#include <sys/socket.h>

#include "liborp/error.h"

enum {
    ROOT_CONNECTIONS = 2048,
    USER_CONNECTIONS = 32,
    ALL_USERS_CONNECTIONS = 512
};

/* Whose share a connection takes. su, sudo and passwd call as root, but anybody can start them. */
uid_t quota_payer(struct ucred peer);

/* ORP_BUSY if the caller has no room. */
bool quota_take(uid_t uid, orp_error *error);
void quota_return(uid_t uid);

#endif
