/* The order of a logon's steps. orpd asks and the client only answers, so none can be skipped. */
#ifndef ORPD_LOGON_AUTHENTICATE_H
#define ORPD_LOGON_AUTHENTICATE_H

#include "orpd/logon/logon.h"

bool authenticate(logon *attempt, orp_error *error);

#endif
