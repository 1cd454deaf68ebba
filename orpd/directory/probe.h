/*
 * Brings servers back. One that was down is used again only when it has caught up with those that
 * stood in for it, or a code spent and a lock made there would be forgotten.
 */
#ifndef ORPD_DIRECTORY_PROBE_H
#define ORPD_DIRECTORY_PROBE_H

#include "orpd/settings.h"

/* Tries each server that is marked down. May take a few seconds. */
void probe_servers(const settings *with);

#endif
