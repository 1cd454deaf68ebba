/* Carries messages over orpd's Unix socket. No call outlives its deadline or raises SIGPIPE. */
#ifndef LIBORP_WIRE_H
#define LIBORP_WIRE_H

#include "liborp/deadline.h"
#include "liborp/message.h"

/* Connects to orpd, and makes sure that it is root who listens. The caller closes the socket. */
bool orp_wire_connect(orp_deadline deadline, int *socket_out, orp_error *error);

/* A peer that is gone or silent is ORP_DAEMON_UNAVAILABLE, whichever end it is. */
bool orp_wire_send(int socket, const orp_message *message, orp_deadline deadline, orp_error *error);

/* Replaces the message with the next one, checked, of at most `limit` bytes. */
bool orp_wire_receive(int socket, size_t limit, orp_deadline deadline, orp_message *message,
                      orp_error *error);

/* Reads an ORP_RESULT: true if it reports success, else its error. */
bool orp_wire_result(const orp_message *result, orp_error *error);

#endif
