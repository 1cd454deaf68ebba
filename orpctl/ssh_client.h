/* Where an ssh connection comes from. OpenSSH 9.2 has no way to tell its key command. */
#ifndef ORPCTL_SSH_CLIENT_H
#define ORPCTL_SSH_CLIENT_H

#include <sys/types.h>

#include "liborp/address.h"

/* The far end of the first TCP connection that the process holds. Only root can see sshd's. */
bool ssh_client_of(pid_t sshd, orp_address *client, orp_error *error);

#endif
