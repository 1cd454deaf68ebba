/* Runs one exchange on the best server that answers. Private to the directory layer. */
#ifndef ORPD_DIRECTORY_FAILOVER_H
#define ORPD_DIRECTORY_FAILOVER_H

#include "orpd/directory/directory.h"

enum {
    DIRECTORY_PATIENCE_MS = 4500, /* for an operation, across all servers */
    SERVER_PATIENCE_MS = 2000,    /* for one server, while there is another to try */
};

typedef enum {
    EXCHANGE_DONE,      /* the server answered, whatever it said */
    EXCHANGE_BROKEN,    /* it did not, and the exchange may be tried again */
    EXCHANGE_LOST,      /* it did not, and trying again could do something twice */
    EXCHANGE_ABANDONED, /* we stopped listening */
} exchange_outcome;

/* Sets the error unless it is done. */
typedef exchange_outcome exchange(const connection *link, orp_deadline deadline, void *context,
                                  orp_error *error);

/* For a read, which any server may answer. */
bool failover_anywhere(directory *view, exchange *run, void *context, orp_error *error);

/* For what depends on earlier reads. ORP_FAILED_OVER if their server is no longer in use. */
bool failover_in_place(directory *view, connection_purpose purpose, exchange *run, void *context,
                       orp_error *error);

/* For an exchange with one server, whatever its standing, which is left as it is. */
bool failover_bypass(const settings *with, size_t server, exchange *run, void *context,
                     orp_error *error);

/* Whether an LDAP result code means that the server cannot serve. If so, sets the error. */
bool server_cannot_serve(const connection *link, int code, orp_error *error);

#endif
