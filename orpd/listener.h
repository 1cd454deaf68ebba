/* orpd's socket. Each connection gets a thread, so a slow client holds up no other. */
#ifndef ORPD_LISTENER_H
#define ORPD_LISTENER_H

#include "liborp/error.h"

/* Fails if another orpd is running. */
bool listener_open(int *socket_out, orp_error *error);

/* Accepts connections until the other descriptor becomes readable. */
void listener_run(int socket, int stop);

#endif
