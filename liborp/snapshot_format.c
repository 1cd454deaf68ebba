#include "liborp/snapshot_format.h"

#include <string.h>

enum {
    HALF_WORD_BITS = 32
};

static const uint64_t multiplier = 0x9E3779B97F4A7C15;
static const uint32_t fnv_basis = 0x811C9DC5;
static const uint32_t fnv_prime = 0x01000193;

static uint64_t mix(uint64_t word)
{
    word *= multiplier;
    word ^= word >> HALF_WORD_BITS;
    word *= multiplier;
    return word ^ (word >> HALF_WORD_BITS);
}

uint32_t orp_index_name_key(const char *name)
{
    uint32_t key = fnv_basis;
    for (; *name != '\0'; name++) {
        key = (key ^ (uint8_t)*name) * fnv_prime;
    }
    return key | 1;
}

uint32_t orp_index_first_slot(uint32_t key, uint32_t slot_count)
{
    return (uint32_t)(mix(key) % slot_count);
}

uint64_t orp_snapshot_checksum(const orp_snapshot_block *block, uint64_t stamp, uint32_t index)
{
    uint64_t sum = stamp + index;
    for (size_t at = 0; at < sizeof block->payload; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, block->payload + at, sizeof word);
        sum = mix(sum ^ word);
    }
    return sum;
}
