/* `orpctl directory renew-certificate`. */
#ifndef ORPCTL_DIRECTORY_RENEWAL_H
#define ORPCTL_DIRECTORY_RENEWAL_H

#include "liborp/message.h"

/*
 * Gives the running slapd a new key and certificate: from the directory's CA, or from the paths
 * "ca", "certificate" and "key". The CA stays the same, so no host needs a change.
 */
bool directory_renew_certificate(const orp_message *arguments, orp_error *error);

#endif
