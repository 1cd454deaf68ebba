/*
 * orpd's free and realloc, which wipe what they give up. They take the place of glibc's for every
 * library in the process: libldap, GnuTLS, libcurl and libqrencode all copy secrets into blocks of
 * their own, and free them as they are.
 */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* AddressSanitizer must have both to itself. */
#ifndef __SANITIZE_ADDRESS__

/* The name under which glibc offers its own to those who wrap it. */
void __libc_free(void *block);

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
void free(void *block)
{
    if (block != NULL) {
        explicit_bzero(block, malloc_usable_size(block));
    }
    __libc_free(block);
}

void *realloc(void *block, size_t size)
{
    const size_t had = block != NULL ? malloc_usable_size(block) : 0;
    if (block != NULL && size <= had) {
        return block;
    }
    void *larger = malloc(size);
    if (larger != NULL && block != NULL) {
        memcpy(larger, block, had);
        free(block);
    }
    return larger;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

#endif
