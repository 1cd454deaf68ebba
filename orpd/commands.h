/* The one table of what a client may ask, who may ask it, and where. All else is refused. */
#ifndef ORPD_COMMANDS_H
#define ORPD_COMMANDS_H

#include "orpd/call.h"

typedef enum {
    FOR_ANYONE,   /* the handler judges the caller, and never lets a user act for another */
    FOR_ROOT,     /* on any host */
    FOR_OPERATOR, /* root on an admin host */
    FOR_STAFF,    /* root, or a DA in good standing */
    FOR_MAKERS,   /* the operator, or a DA in good standing who is a maker */
} audience;

typedef enum {
    ON_ANY_HOST,
    ON_ADMIN_HOSTS
} venue;

typedef struct command {
    const char *name;
    audience who;
    venue where;
    bool (*handle)(call *client, orp_error *error);
} command;

/* NULL if there is none. */
const command *command_named(const char *name);

#endif
