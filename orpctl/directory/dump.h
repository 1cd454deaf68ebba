/* The LDIF that slapcat wrote of a whole directory, on its way back into a running slapd. */
#ifndef ORPCTL_DIRECTORY_DUMP_H
#define ORPCTL_DIRECTORY_DUMP_H

#include "liborp/file.h"
#include "orpctl/directory/slapd.h"

/* Accepts a dump that has entries, all well formed and under the suffix. */
bool dump_check(orp_bytes text, const char *suffix, orp_error *error);

/*
 * Adds the entries that are missing, with their password history. The providers and their
 * credential are left out: those servers are lost, and must not be trusted if they turn up.
 */
bool dump_load(const slapd *server, orp_bytes text, const char *suffix, orp_error *error);

#endif
