/* Publishes a snapshot (snapshot_format.h). It uses an arena, so it is for orpd alone. */
#ifndef LIBORP_SNAPSHOT_WRITER_H
#define LIBORP_SNAPSHOT_WRITER_H

#include <stddef.h>
#include <stdint.h>

#include "liborp/id.h"

typedef struct {
    const char *name; /* "orp-" and more, at most 127 bytes, with no space, colon or comma */
    uint32_t gid;
} orp_snapshot_group;

typedef struct {
    orp_user_id id;
    uint32_t uid;
    uint32_t gid;
    const char *full_name;  /* NULL: none. Any text: it is made fit for a passwd field. */
    const uint32_t *groups; /* indexes into the source's groups, the primary one included */
    size_t group_count;
} orp_snapshot_user;

/* Users and groups come in any order. */
typedef struct {
    const orp_snapshot_user *users;
    size_t user_count;
    const orp_snapshot_group *groups;
    size_t group_count;
    const char *home; /* with "/home", a user's is /home/ACCOUNT */
    const char *shell;
} orp_snapshot_source;

/*
 * Replaces the file in one step. Once this returns, every new look-up in every process sees it.
 * Any failure leaves the old file. A name or number that is not ORP's, or that two users or two
 * groups share, is ORP_INVALID.
 */
bool orp_snapshot_write(const char *path, const orp_snapshot_source *source, orp_error *error);

#endif
