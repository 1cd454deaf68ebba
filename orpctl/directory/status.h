/* `orpctl directory status`. */
#ifndef ORPCTL_DIRECTORY_STATUS_H
#define ORPCTL_DIRECTORY_STATUS_H

#include "liborp/message.h"
#include "orpctl/output/view.h"

extern const view directory_status_view;

/* Lists the providers as this server sees them. Fails unless all answer and are in step. */
bool directory_status(const orp_message *arguments, orp_error *error);

#endif
