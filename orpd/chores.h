/* What orpd does unasked. Each chore has a thread, so a slow one holds up no other. */
#ifndef ORPD_CHORES_H
#define ORPD_CHORES_H

#include "liborp/error.h"

bool chores_start(orp_error *error);

#endif
