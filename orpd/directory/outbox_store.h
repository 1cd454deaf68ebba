/* Mail that must not be lost: it waits in the directory, sealed, until an admin host sends it. */
#ifndef ORPD_DIRECTORY_OUTBOX_STORE_H
#define ORPD_DIRECTORY_OUTBOX_STORE_H

#include "orpd/directory/journal.h"

typedef struct {
    const char *name; /* random hex */
    const char *sealed;
    int64_t due; /* no other host tries it before then */
} outbox_item;

void outbox_store_put(change_plan *plan, const outbox_item *item);
bool outbox_store_add(directory *view, const outbox_item *item, orp_error *error);

/* Takes one item that is due, by moving it to a later time. ORP_NOT_FOUND if there is none. */
bool outbox_store_claim(directory *view, orp_arena *arena, int64_t now, int64_t later,
                        outbox_item *item, orp_error *error);

bool outbox_store_remove(directory *view, const outbox_item *item, orp_error *error);

#endif
