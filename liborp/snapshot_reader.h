/*
 * Look-ups in a snapshot, for use within a query (snapshot_cache.h). False means that there is no
 * such entry, or that the query has failed.
 *
 * Whatever the file holds, every span that comes back lies within it, every name is one of ORP's
 * and every number is in ORP's range.
 */
#ifndef LIBORP_SNAPSHOT_READER_H
#define LIBORP_SNAPSHOT_READER_H

#include "liborp/id.h"
#include "liborp/snapshot_cache.h"

typedef enum {
    ORP_KEY_NAME,
    ORP_KEY_NUMBER,
    ORP_KEY_AFTER_NAME, /* the next entry in order; "" comes before the first */
} orp_key_kind;

typedef struct {
    orp_key_kind kind;
    const char *name;
    uint32_t number;
} orp_snapshot_key;

/* From syntax alone: whether any snapshot could hold this name, in this spelling. */
bool orp_snapshot_is_user_name(const char *name);
bool orp_snapshot_is_group_name(const char *name);

bool orp_snapshot_find_user(orp_snapshot *snapshot, const orp_snapshot_key *key,
                            orp_user_record *user);
bool orp_snapshot_find_group(orp_snapshot *snapshot, const orp_snapshot_key *key,
                             orp_group_record *group);

/* A span of a user that was found, or the header's home or shell. Writes count + 1 bytes. */
bool orp_snapshot_text(orp_snapshot *snapshot, orp_span text, char *target);

bool orp_snapshot_gid(orp_snapshot *snapshot, const orp_user_record *user, uint32_t index,
                      uint32_t *gid);

/* Writes members.count names. */
bool orp_snapshot_members(orp_snapshot *snapshot, const orp_group_record *group,
                          orp_account_name *members);

#endif
