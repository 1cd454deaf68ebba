/* A set of roles that a participant or a user holds, each in a mode. It is kept in name order. */
#ifndef LIBORP_GRANT_H
#define LIBORP_GRANT_H

#include "liborp/arena.h"

/* A user's grant with no mode follows the participant's. A participant's is then two-eyes. */
typedef enum {
    ORP_MODE_UNSTATED,
    ORP_TWO_EYES,
    ORP_FOUR_EYES
} orp_mode;

typedef struct {
    const char *role;
    orp_mode mode;
} orp_grant;

typedef struct {
    const orp_grant *items;
    size_t count;
} orp_grants;

/* NAME, NAME:2E or NAME:4E. */
bool orp_grant_parse(orp_arena *arena, const char *text, orp_grant *grant, orp_error *error);
bool orp_grants_parse(orp_arena *arena, const orp_list *texts, orp_grants *grants,
                      orp_error *error);

/* The stored form: NAME, or NAME:4E. */
orp_list orp_grants_format(orp_arena *arena, const orp_grants *grants);

/* The roles' names; all of them, or those in four-eyes mode. */
orp_list orp_grants_names(orp_arena *arena, const orp_grants *grants, bool four_eyes_only);

const orp_grant *orp_grants_find(const orp_grants *grants, const char *role);

/* These return a new set, so that a "before" keeps its own. */
orp_grants orp_grants_with(orp_arena *arena, const orp_grants *grants, orp_grant grant);
orp_grants orp_grants_without(orp_arena *arena, const orp_grants *grants, const char *role);

#endif
