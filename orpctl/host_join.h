/* `orpctl host join`: gives this machine its identity. */
#ifndef ORPCTL_HOST_JOIN_H
#define ORPCTL_HOST_JOIN_H

#include "liborp/message.h"

/* Arguments: the bytes "file", the text "file-name", and the flag "replace". */
bool host_join(const orp_message *arguments, orp_error *error);

#endif
