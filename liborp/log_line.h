/*
 * The structured line that each logon leaves in syslog:
 *
 *     logon user=B1234501 service=sshd address=10.1.2.3 result=refused reason=locked detail="..."
 *
 * No value can end its field or the line. What is unknown is "-".
 */
#ifndef LIBORP_LOG_LINE_H
#define LIBORP_LOG_LINE_H

#include "liborp/address.h"
#include "liborp/id.h"

typedef struct {
    const char *event;       /* a PAM stage such as "logon", or "ssh-key" or "logoff" */
    const orp_user_id *user; /* never a name as typed: people type passwords there */
    const char *service;
    const orp_address *address;
    const orp_error *refusal; /* NULL if accepted */
    const char *result;       /* NULL, or a word in place of "accepted" and "refused" */
} orp_log_event;

typedef struct {
    char text[2 * ORP_ERROR_TEXT_SIZE];
} orp_log_line;

orp_log_line orp_log_line_of(const orp_log_event *event);

#endif
