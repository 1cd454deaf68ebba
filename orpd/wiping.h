/* An allocator that wipes what it frees, for libldap and libcurl, whose buffers carry secrets. */
#ifndef ORPD_WIPING_H
#define ORPD_WIPING_H

#include <stddef.h>

/* For blocks from malloc and calloc. */
void wiping_free(void *block);
void *wiping_realloc(void *block, size_t size);

/* Call before anything else of libldap. */
void wiping_install_in_libldap(void);

#endif
