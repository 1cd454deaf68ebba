/*
 * orpd keeps UID 0, since clients trust only a socket that root serves, and it owns its files. Of
 * root's powers it keeps only those that watching sessions and reading a card need.
 */
#ifndef ORPD_PRIVILEGE_H
#define ORPD_PRIVILEGE_H

#include "liborp/error.h"

/* Also rules out core dumps and debuggers. Call before any thread starts: powers are per thread. */
bool privilege_drop(orp_error *error);

#endif
