#include "liborp/address.h"

#include <arpa/inet.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "liborp/text.h"

enum {
    V6_BITS = 128,
    V4_BITS = 32,
    MAPPED_BITS = V6_BITS - V4_BITS
};
enum {
    V4_AT = MAPPED_BITS / CHAR_BIT
};

static bool is_v4(const orp_address *address)
{
    return IN6_IS_ADDR_V4MAPPED(&address->ip);
}

static bool read_address(const char *text, size_t length, orp_address *address)
{
    char bare[INET6_ADDRSTRLEN];
    if (length >= sizeof bare) {
        return false;
    }
    orp_text_copy(bare, length + 1, text);
    if (strchr(bare, ':') != NULL) {
        return inet_pton(AF_INET6, bare, &address->ip) == 1;
    }
    return inet_pton(AF_INET6, "::ffff:0:0", &address->ip) == 1 &&
           inet_pton(AF_INET, bare, address->ip.s6_addr + V4_AT) == 1;
}

bool orp_address_parse(const char *text, orp_address *address, orp_error *error)
{
    const size_t length = strchr(text, ':') != NULL ? strcspn(text, "%") : strlen(text);
    return read_address(text, length, address) ||
           orp_fail(error, ORP_INVALID, "\"%.60s\" is not a numeric IPv4 or IPv6 address", text);
}

static orp_address masked(orp_address address, unsigned prefix)
{
    for (unsigned bit = prefix; bit < V6_BITS; bit++) {
        const unsigned mask = 1U << (CHAR_BIT - 1 - bit % CHAR_BIT);
        address.ip.s6_addr[bit / CHAR_BIT] &= (uint8_t)~mask;
    }
    return address;
}

bool orp_block_parse(const char *text, orp_block *block, orp_error *error)
{
    const size_t length = strcspn(text, "/");
    orp_address given;
    if (!read_address(text, length, &given)) {
        return orp_fail(error, ORP_INVALID,
                        "\"%.60s\" is not an address or block such as 10.1.2.3, 10.1.2.0/28 or "
                        "2001:db8::/64; names are never resolved",
                        text);
    }
    const int64_t bits = strchr(text, ':') != NULL ? V6_BITS : V4_BITS;
    int64_t prefix = bits;
    if (text[length] == '/' && (!orp_text_to_number(text + length + 1, &prefix) || prefix > bits)) {
        return orp_fail(error, ORP_INVALID, "the prefix of \"%.60s\" is not 0 to %d", text,
                        (int)bits);
    }
    block->prefix = (uint8_t)(V6_BITS - bits + prefix);
    block->base = masked(given, block->prefix);
    if (!IN6_ARE_ADDR_EQUAL(&block->base.ip, &given.ip)) {
        const orp_address_text meant = orp_block_format(block);
        return orp_fail(error, ORP_INVALID,
                        "%s has bits set after its prefix: write %s for the block, or drop the "
                        "prefix for the one address",
                        text, meant.text);
    }
    return true;
}

bool orp_block_holds(const orp_block *block, const orp_address *address)
{
    const orp_address base = masked(*address, block->prefix);
    return is_v4(address) == is_v4(&block->base) && IN6_ARE_ADDR_EQUAL(&base.ip, &block->base.ip);
}

orp_address_text orp_address_format(const orp_address *address)
{
    orp_address_text result = {0};
    if (is_v4(address)) {
        inet_ntop(AF_INET, address->ip.s6_addr + V4_AT, result.text, sizeof result.text);
    } else {
        inet_ntop(AF_INET6, &address->ip, result.text, sizeof result.text);
    }
    return result;
}

orp_address_text orp_block_format(const orp_block *block)
{
    orp_address_text result = orp_address_format(&block->base);
    if (block->prefix < V6_BITS) {
        const size_t length = strlen(result.text);
        const int prefix = block->prefix - (is_v4(&block->base) ? MAPPED_BITS : 0);
        snprintf(result.text + length, sizeof result.text - length, "/%d", prefix);
    }
    return result;
}
