/*
 * After a change, an admin host rings a bell on its server: the participant's, or the site's for
 * the policy and the roles. The hosts that hear it fetch the change at once. A bell only saves
 * time, for they also look every few seconds. Private to the directory layer.
 */
#ifndef ORPD_DIRECTORY_BELL_H
#define ORPD_DIRECTORY_BELL_H

#include "orpd/directory/directory.h"

#define SITE_BELL "site"

/* The name is SITE_BELL or a participant's ID. A failure is only logged. */
void bell_ring(directory *view, const char *name);

/* Listens to every bell that this host may hear, with a syncrepl refreshAndPersist search. */
typedef struct {
    const connection *link;
    int search;
    bool is_live; /* the server has sent the rings of the past */
} bell_ear;

bool bell_listen(const connection *link, bell_ear *ear, orp_error *error);

/*
 * Takes what has arrived, without waiting, and lists the rings by their stamps
 * (libhost/progress.h). The start of listening counts as a ring without a stamp, since one may have
 * been missed.
 */
bool bell_hear(bell_ear *ear, orp_arena *arena, bool *rung, orp_list *stamps, orp_error *error);

#endif
