/* `orpctl directory add-provider` and `orpctl directory join`. Either can be run again. */
#ifndef ORPCTL_DIRECTORY_REPLICATION_H
#define ORPCTL_DIRECTORY_REPLICATION_H

#include "liborp/message.h"

/* Enters the provider at "uri", starts to follow it, and prints the file that it joins with. */
bool directory_add_provider(const orp_message *arguments, orp_error *error);

/*
 * Makes this machine's slapd the provider that "file" describes. It admits no host and no other
 * provider until it has all the data. Also takes the paths "ca", "certificate" and "key".
 */
bool directory_join(const orp_message *arguments, orp_error *error);

#endif
