/* Puts a host's identity in place on this machine. */
#ifndef ORPCTL_HOST_INSTALL_H
#define ORPCTL_HOST_INSTALL_H

#include "libhost/host_file.h"

/* Refuses anyone but root, and waits until no other command is changing this machine's identity. */
bool host_lock(int *lock, orp_error *error);

/*
 * Under that lock, replaces the host file in one step, and writes an orp.conf if there is none.
 * Removes a snapshot that was made for other users.
 */
bool host_install(orp_arena *arena, const host_file *host, orp_error *error);

/* A destructor. */
void host_wipe(host_file *host);

#endif
