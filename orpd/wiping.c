#include "orpd/wiping.h"

#include <lber.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

void wiping_free(void *block)
{
    if (block != NULL) {
        explicit_bzero(block, malloc_usable_size(block));
    }
    free(block);
}

void *wiping_realloc(void *block, size_t size)
{
    const size_t had = block != NULL ? malloc_usable_size(block) : 0;
    if (block != NULL && size <= had) {
        return block;
    }
    void *larger = malloc(size);
    if (larger != NULL && block != NULL) {
        memcpy(larger, block, had);
        wiping_free(block);
    }
    return larger;
}

static void *lber_malloc(ber_len_t size, void *context)
{
    (void)context;
    return malloc(size);
}

static void *lber_calloc(ber_len_t count, ber_len_t size, void *context)
{
    (void)context;
    return calloc(count, size);
}

static void *lber_realloc(void *block, ber_len_t size, void *context)
{
    (void)context;
    return wiping_realloc(block, size);
}

static void lber_free(void *block, void *context)
{
    (void)context;
    wiping_free(block);
}

void wiping_install_in_libldap(void)
{
    static const BerMemoryFunctions functions = {lber_malloc, lber_calloc, lber_realloc, lber_free};
    ber_set_option(NULL, LBER_OPT_MEMORY_FNS, &functions);
}
