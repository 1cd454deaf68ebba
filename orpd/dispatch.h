/* Serves one connection from its request to its result. */
#ifndef ORPD_DISPATCH_H
#define ORPD_DISPATCH_H

#include <sys/socket.h>

#include "liborp/error.h"

/* Leaves the socket open. */
void dispatch(int socket, struct ucred peer);

/* Gives a result at once, without waiting for the request or for the client to read. */
void dispatch_refusal(int socket, const orp_error *error);

#endif
