/* The names of this machine, in lower case. */
#ifndef ORPCTL_DIRECTORY_MACHINE_H
#define ORPCTL_DIRECTORY_MACHINE_H

#include "liborp/arena.h"

/* What `hostname --short` prints. */
char *machine_short_name(orp_arena *arena);

/* What `hostname --fqdn` prints or, if the resolver does not know the machine, `hostname`. */
char *machine_full_name(orp_arena *arena);

#endif
