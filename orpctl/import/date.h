/* Dates and times as people and spreadsheets spell them. */
#ifndef ORPCTL_IMPORT_DATE_H
#define ORPCTL_IMPORT_DATE_H

#include "liborp/arena.h"

/*
 * Returns "2031-03-31", or with a time other than the day's start "2031-03-31 17:30:00", followed
 * by "Z" or "+08:00" if the text named a zone. A spelling with two readings is refused. The error's
 * sentence starts with the quoted text.
 */
const char *date_read(orp_arena *arena, const char *text, orp_error *error);

#endif
