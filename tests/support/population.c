#include "tests/support/population.h"

#include <stdio.h>

#include "liborp/paths.h"
#include "tests/support/assertions.h"

enum {
    ALL_USERS,
    ROLE,
    FIRST_PARTICIPANT
};

orp_user_id population_id(size_t number)
{
    orp_user_id id;
    snprintf(id.text, sizeof id.text, "B%05zu0%zu", number / 10 % 100000, number % 10);
    return id;
}

uint32_t population_gid(size_t number)
{
    return (uint32_t)(ORP_FIRST_BLOCK + number / 10 * ORP_BLOCK_SIZE);
}

uint32_t population_uid(size_t number)
{
    return (uint32_t)(population_gid(number) + 1 + number % 10);
}

static orp_snapshot_user make_user(orp_arena *arena, size_t number)
{
    uint32_t *groups = orp_arena_alloc(arena, 3, sizeof *groups);
    groups[0] = (uint32_t)(FIRST_PARTICIPANT + number / 10);
    groups[1] = ALL_USERS;
    groups[2] = ROLE;
    return (orp_snapshot_user){
        .id = population_id(number),
        .uid = population_uid(number),
        .gid = population_gid(number),
        .full_name = orp_arena_format(arena, "User %zu", number),
        .groups = groups,
        .group_count = 2 + number % 2,
    };
}

orp_snapshot_source population_source(orp_arena *arena, size_t count)
{
    const size_t group_count = FIRST_PARTICIPANT + (count + 9) / 10;
    orp_snapshot_user *users = orp_arena_alloc(arena, count, sizeof *users);
    orp_snapshot_group *groups = orp_arena_alloc(arena, group_count, sizeof *groups);
    groups[ALL_USERS] = (orp_snapshot_group){ORP_GROUP_ALL_USERS, ORP_GID_ALL_USERS};
    groups[ROLE] = (orp_snapshot_group){"orp-bb", ORP_GID_FIRST_ROLE};
    for (size_t i = 0; i < count; i += 10) {
        const char *name = orp_arena_format(arena, "orp-b%05zu", i / 10);
        groups[FIRST_PARTICIPANT + i / 10] = (orp_snapshot_group){name, population_gid(i)};
    }
    for (size_t i = 0; i < count; i++) {
        users[count - 1 - i] = make_user(arena, i);
    }
    return (orp_snapshot_source){users, count, groups, group_count, "/home", "/bin/bash"};
}

void publish_source(const orp_snapshot_source *source)
{
    orp_error error;
    if (!orp_snapshot_write(ORP_SNAPSHOT_FILE, source, &error)) {
        give_up("%s", error.text);
    }
}

void publish_population(size_t count)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const orp_snapshot_source source = population_source(&arena, count);
    publish_source(&source);
}

bool population_matches(size_t number, const struct passwd *entry)
{
    const orp_user_id id = population_id(number);
    char full_name[32];
    char home[32];
    snprintf(full_name, sizeof full_name, "User %zu", number);
    snprintf(home, sizeof home, "/home/%s", id.text);
    return strcmp(entry->pw_name, id.text) == 0 && strcmp(entry->pw_passwd, "x") == 0 &&
           entry->pw_uid == population_uid(number) && entry->pw_gid == population_gid(number) &&
           strcmp(entry->pw_gecos, full_name) == 0 && strcmp(entry->pw_dir, home) == 0 &&
           strcmp(entry->pw_shell, "/bin/bash") == 0;
}
