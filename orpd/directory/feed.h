/*
 * A live feed of what the host mirrors: the policy, the roles, and the participants and profiles
 * that it may see. It always starts from nothing, so whatever happened while the host was cut off
 * is in the first fetch. Then it fetches what has changed, when a bell rings and every few seconds.
 */
#ifndef ORPD_DIRECTORY_FEED_H
#define ORPD_DIRECTORY_FEED_H

#include "liborp/policy.h"
#include "liborp/roles.h"
#include "orpd/settings.h"

/* What is passed lasts only for the call, unless the callee takes the arena over. */
typedef struct {
    void *context;
    void (*policy)(void *context, const orp_policy *policy);
    void (*role)(void *context, orp_arena *arena, const orp_role *role);
    void (*participant)(void *context, orp_arena *arena, const orp_participant *participant);
    void (*user)(void *context, const orp_user *user);

    /* All has been passed, up to now. Also called about once a second while nothing happens. */
    void (*in_step)(void *context);
} feed_listener;

/*
 * Fails when the feed breaks or cannot go on. Otherwise it ends within an hour, and should be
 * started again at once: only that shows an entry gone that root has removed on the server.
 */
bool feed_follow(const settings *with, const feed_listener *listener, orp_error *error);

#endif
