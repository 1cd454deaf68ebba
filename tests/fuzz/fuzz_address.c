/* Addresses and blocks: what is accepted has one spelling, which means the same. */
#include <string.h>

#include "liborp/address.h"
#include "liborp/arena.h"
#include "tests/fuzz/target.h"

static void check_address(const char *text)
{
    orp_address address;
    orp_error error;
    if (!orp_address_parse(text, &address, &error)) {
        fuzz_check_refusal(&error, ORP_INVALID);
        return;
    }
    const orp_address_text spelt = orp_address_format(&address);
    orp_block alone;
    const bool readable = orp_block_parse(spelt.text, &alone, &error);
    assert(readable && orp_block_holds(&alone, &address));
    address.ip.s6_addr[15] ^= 1;
    assert(!orp_block_holds(&alone, &address));
}

static void check_block(const char *text)
{
    orp_block block;
    orp_error error;
    if (!orp_block_parse(text, &block, &error)) {
        fuzz_check_refusal(&error, ORP_INVALID);
        return;
    }
    const orp_address_text spelt = orp_block_format(&block);
    orp_block again;
    const bool readable = orp_block_parse(spelt.text, &again, &error);
    assert(readable && again.prefix == block.prefix);
    assert(memcmp(again.base.ip.s6_addr, block.base.ip.s6_addr, sizeof block.base) == 0);
    assert(orp_block_holds(&block, &block.base));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *text = orp_arena_copy_bytes(&arena, data, size);
    check_address(text);
    check_block(text);
    return 0;
}
