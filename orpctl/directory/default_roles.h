/* The role catalogue that a new directory starts with. */
#ifndef ORPCTL_DIRECTORY_DEFAULT_ROLES_H
#define ORPCTL_DIRECTORY_DEFAULT_ROLES_H

#include "liborp/error.h"

#define DEFAULT_ROLES_FILE ORP_DATA_DIRECTORY "/roles/hkex.roles"

/*
 * Has orpd load it, allowing orpd a moment to notice a new host file. ORP_DAEMON_UNAVAILABLE if
 * orpd is not running.
 */
bool default_roles_load(orp_error *error);

#endif
