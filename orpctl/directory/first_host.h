/* This machine as the directory's first admin host, where the master key is made. */
#ifndef ORPCTL_DIRECTORY_FIRST_HOST_H
#define ORPCTL_DIRECTORY_FIRST_HOST_H

#include "libhost/host_file.h"
#include "orpctl/directory/database.h"

/*
 * Yields the identity that an earlier run installed, or a new one that still lacks its CA and its
 * password. `name` and `uri` may be NULL. Changes nothing, and refuses where a master key or this
 * machine's identity would be lost.
 */
bool first_host_plan(const slapd *server, orp_arena *arena, const database *ours, const char *name,
                     const char *uri, host_file *host, orp_error *error);

/* Installs the host file, and adds the host's entry unless it is there, revoked or not. */
bool first_host_enrol(const slapd *server, orp_arena *arena, host_file *host, orp_error *error);

#endif
