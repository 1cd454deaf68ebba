/* The "user" and "admin" commands that change one account. The command's verb is the action. */
#ifndef ORPD_ADMIN_USERS_H
#define ORPD_ADMIN_USERS_H

#include "orpd/call.h"

bool user_change(call *client, orp_error *error);

#endif
