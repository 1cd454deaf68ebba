#include "liborp/snapshot_format.h"

#include <string.h>

enum {
    HALF_WORD_BITS = 32
};

static const uint64_t multiplier = 0x9E3779B97F4A7C15;

uint64_t orp_snapshot_checksum(const orp_snapshot_block *block, uint64_t stamp, uint32_t index)
{
    uint64_t sum = stamp + index;
    for (size_t at = 0; at < sizeof block->payload; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, block->payload + at, sizeof word);
        sum = (sum ^ word) * multiplier;
        sum = (sum ^ (sum >> HALF_WORD_BITS)) * multiplier;
    }
    return sum;
}
