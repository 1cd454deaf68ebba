/*
 * Snapshots of made-up users, of whom everything follows from a number. There are ten to a
 * participant: user 123 is B0001203, in orp-b00012 and orp-users, and being odd also in orp-bb.
 */
#ifndef TESTS_SUPPORT_POPULATION_H
#define TESTS_SUPPORT_POPULATION_H

#include <pwd.h>

#include "liborp/arena.h"
#include "liborp/snapshot_writer.h"

orp_user_id population_id(size_t number);
uint32_t population_uid(size_t number);
uint32_t population_gid(size_t number);

/* Users 0 to count - 1, listed backwards. */
orp_snapshot_source population_source(orp_arena *arena, size_t count);

/* These write ORP_SNAPSHOT_FILE, or fail the test. */
void publish_source(const orp_snapshot_source *source);
void publish_population(size_t count);

/* Whether every field is right. Safe in any thread. */
bool population_matches(size_t number, const struct passwd *entry);

#endif
