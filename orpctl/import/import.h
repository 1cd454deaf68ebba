/* orpctl user import. */
#ifndef ORPCTL_IMPORT_IMPORT_H
#define ORPCTL_IMPORT_IMPORT_H

#include "liborp/message.h"

/*
 * Sends orpd a request with the number "rows" and the flag "dry-run", then a record for each good
 * row: the number "row", and each value that it has under its option's name. If any row is bad, the
 * run is a dry one, so that orpd lists its own findings too and submits nothing.
 */
bool import_run(const orp_message *arguments, orp_error *error);

#endif
