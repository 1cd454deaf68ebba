/* What only the running orpd can tell `orpctl doctor`: whether the snapshot is being kept current.
 */
#ifndef ORPD_DOCTOR_HEALTH_H
#define ORPD_DOCTOR_HEALTH_H

#include "orpd/call.h"

/*
 * For root. It needs no directory, so it is not FOR_ROOT in the table, which may write there. The
 * result has "version", "current", "last-current" and "hindrance": see mirror_health.
 */
bool health(call *client, orp_error *error);

#endif
