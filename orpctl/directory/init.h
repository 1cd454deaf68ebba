/* `orpctl directory init`. */
#ifndef ORPCTL_DIRECTORY_INIT_H
#define ORPCTL_DIRECTORY_INIT_H

#include "liborp/message.h"

/*
 * Turns this machine's slapd into the directory, and the machine into its first admin host. Another
 * run finishes what an earlier one left undone, and never replaces the CA, the master key or data.
 * A run that sets it up, or changes the certificate or the host file, leaves an audit record.
 *
 * Takes "suffix", and perhaps "server", "name", and the paths "ca", "certificate" and "key".
 */
bool directory_init(const orp_message *arguments, orp_error *error);

#endif
