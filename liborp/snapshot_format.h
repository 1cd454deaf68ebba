/*
 * The snapshot: every user and group that a host knows, in one file that orpd replaces by rename
 * and nss_orp reads. It holds no secret. This header is the specification of version 1.
 *
 * The file is a whole number of blocks. Each has its own checksum, so a reader verifies just what
 * it uses. The blocks' payloads, end to end, are the content, which is padded with zeros:
 *
 *     header
 *     home and shell
 *     users: records sorted by name as strcmp does, an index by name, an index by UID
 *     groups: the same, by name and by GID
 *     the records' texts and lists
 *
 * Numbers are in the host's byte order, since the file never leaves the host. No structure has
 * padding, and nothing in the content is aligned.
 */
#ifndef LIBORP_SNAPSHOT_FORMAT_H
#define LIBORP_SNAPSHOT_FORMAT_H

#include <stdint.h>

#define ORP_SNAPSHOT_MAGIC "ORPSNAP"

enum {
    ORP_SNAPSHOT_VERSION = 1,
    ORP_SNAPSHOT_BLOCK_SIZE = 4096,
    ORP_SNAPSHOT_PAYLOAD_SIZE = ORP_SNAPSHOT_BLOCK_SIZE - sizeof(uint64_t),
    ORP_SNAPSHOT_USER_NAME_SIZE = 12,
    ORP_SNAPSHOT_GROUP_NAME_SIZE = 128,
    ORP_SNAPSHOT_TEXT_LIMIT = 1024, /* bytes */
};

typedef struct {
    uint8_t payload[ORP_SNAPSHOT_PAYLOAD_SIZE];
    uint64_t checksum;
} orp_snapshot_block;

/* `count` items at an offset in the content. A text is bytes, without NUL, colon or line feed. */
typedef struct {
    uint32_t offset;
    uint32_t count;
} orp_span;

/* Users or groups. Names are unique in a table, and so are numbers. */
typedef struct {
    orp_span records;   /* orp_user_record or orp_group_record */
    orp_span by_name;   /* orp_index_slot */
    orp_span by_number; /* orp_index_slot */
} orp_snapshot_table;

typedef struct {
    char magic[sizeof ORP_SNAPSHOT_MAGIC];
    uint32_t version;
    uint32_t block_count;
    uint64_t stamp; /* random: tells this snapshot from every other */
    orp_snapshot_table users;
    orp_snapshot_table groups;
    orp_span home;  /* text: a user's home directory is this, a slash and the user's name */
    orp_span shell; /* text */
} orp_snapshot_header;

/* A record starts with its name, padded with at least one NUL. Every UID and GID is ORP's. */
typedef struct {
    char name[ORP_SNAPSHOT_USER_NAME_SIZE];
    uint32_t uid;
    uint32_t gid;
    orp_span full_name; /* text */
    orp_span gids;      /* uint32_t */
} orp_user_record;

typedef struct {
    char name[ORP_SNAPSHOT_GROUP_NAME_SIZE];
    uint32_t gid;
    orp_span members; /* orp_account_name (id.h), sorted */
} orp_group_record;

/*
 * An index is a hash table with at least one vacant slot. A key is in its first slot or in a later
 * one, wrapping round, with no vacant slot between. Two names may have the same key.
 */
typedef struct {
    uint32_t key;    /* a UID, a GID or a name's key; 0 if the slot is vacant */
    uint32_t record; /* its place among the records */
} orp_index_slot;

/* 32-bit FNV-1a, with the lowest bit then set. */
uint32_t orp_index_name_key(const char *name);

/* mix(key) modulo the number of slots, which is not 0. */
uint32_t orp_index_first_slot(uint32_t key, uint32_t slot_count);

/*
 * The sum starts as stamp + the block's index, and takes in each 64-bit word of the payload as
 * sum = mix(sum ^ word). With arithmetic modulo 2^64 and K = 0x9E3779B97F4A7C15, mix(x) is:
 *
 *     x *= K;  x ^= x >> 32;  x *= K;  x ^= x >> 32
 *
 * Each step can be undone, so damage within one word always shows, and so does a block in the
 * wrong place or from another snapshot. This guards against accidents; the file's owner is trusted.
 */
uint64_t orp_snapshot_checksum(const orp_snapshot_block *block, uint64_t stamp, uint32_t index);

#endif
