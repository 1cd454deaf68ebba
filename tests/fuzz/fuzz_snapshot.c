/*
 * The snapshot's reader. The input is given sound checksums, or no mutation would get past them.
 * Whatever is then found is what was asked for, is ORP's, and cannot break a passwd or group line.
 */
#include <string.h>
#include <sys/param.h>

#include "liborp/arena.h"
#include "liborp/snapshot_reader.h"
#include "tests/fuzz/target.h"

static void check_text(orp_snapshot *snapshot, orp_span span)
{
    char text[ORP_SNAPSHOT_TEXT_LIMIT + 1];
    if (orp_snapshot_text(snapshot, span, text)) {
        assert(strlen(text) == span.count && strpbrk(text, ":\n") == NULL);
    }
}

static void check_answer(const orp_snapshot_key *key, const char *name, uint32_t number)
{
    assert(orp_number_is_ours(number) && strpbrk(name, ":,\n") == NULL);
    assert(key->kind != ORP_KEY_NUMBER || number == key->number);
    assert(key->kind != ORP_KEY_NAME || strcmp(name, key->name) == 0);
    assert(key->kind != ORP_KEY_AFTER_NAME || strcmp(name, key->name) > 0);
}

static bool ask_for_user(orp_snapshot *snapshot, orp_snapshot_key key, orp_user_record *user)
{
    if (!orp_snapshot_find_user(snapshot, &key, user)) {
        return false;
    }
    orp_user_id id;
    check_answer(&key, user->name, user->uid);
    assert(orp_name_classify(user->name, &id) == ORP_NAME_ACCOUNT && orp_number_is_ours(user->gid));
    check_text(snapshot, user->full_name);
    check_text(snapshot, snapshot->header.home);
    check_text(snapshot, snapshot->header.shell);
    for (uint32_t i = 0; i < user->gids.count; i++) {
        uint32_t gid = 0;
        assert(!orp_snapshot_gid(snapshot, user, i, &gid) || orp_number_is_ours(gid));
    }
    return true;
}

static bool ask_for_group(orp_snapshot *snapshot, orp_snapshot_key key, orp_group_record *group)
{
    if (!orp_snapshot_find_group(snapshot, &key, group)) {
        return false;
    }
    check_answer(&key, group->name, group->gid);
    assert(strncmp(group->name, "orp-", 4) == 0);

    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    orp_account_name *members = orp_arena_alloc(&arena, group->members.count, sizeof *members);
    const bool sound = orp_snapshot_members(snapshot, group, members);
    for (size_t i = 0; sound && i < group->members.count; i++) {
        orp_user_id id;
        assert(orp_name_classify(members[i].text, &id) == ORP_NAME_ACCOUNT);
    }
    return true;
}

static void ask_for_everything(orp_snapshot *snapshot, void *context)
{
    (void)context;
    orp_user_record last_user = {0};
    orp_user_record user;
    while (
        ask_for_user(snapshot, (orp_snapshot_key){ORP_KEY_AFTER_NAME, last_user.name, 0}, &user)) {
        last_user = user;
        ask_for_user(snapshot, (orp_snapshot_key){ORP_KEY_NAME, last_user.name, 0}, &user);
        ask_for_user(snapshot, (orp_snapshot_key){ORP_KEY_NUMBER, NULL, last_user.uid}, &user);
    }
    orp_group_record last_group = {0};
    orp_group_record group;
    while (ask_for_group(snapshot, (orp_snapshot_key){ORP_KEY_AFTER_NAME, last_group.name, 0},
                         &group)) {
        last_group = group;
        ask_for_group(snapshot, (orp_snapshot_key){ORP_KEY_NAME, last_group.name, 0}, &group);
        ask_for_group(snapshot, (orp_snapshot_key){ORP_KEY_NUMBER, NULL, last_group.gid}, &group);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const size_t count = MAX(1, howmany(size, ORP_SNAPSHOT_BLOCK_SIZE));
    orp_snapshot_block *blocks = orp_arena_alloc(&arena, count, sizeof *blocks);
    orp_snapshot_header header;
    memcpy(blocks, data, size);
    memcpy(&header, blocks, sizeof header);
    for (uint32_t i = 0; i < count; i++) {
        blocks[i].checksum = orp_snapshot_checksum(&blocks[i], header.stamp, i);
    }
    ORP_AUTO(orp_snapshot_forget) orp_snapshot snapshot = {0};
    orp_snapshot_consult(&snapshot, fuzz_file(blocks, count * sizeof *blocks), ask_for_everything,
                         NULL);
    return 0;
}
