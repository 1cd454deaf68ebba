/* From the bytes of a saved list to UTF-8 text. */
#ifndef ORPCTL_IMPORT_ENCODING_H
#define ORPCTL_IMPORT_ENCODING_H

#include "liborp/arena.h"

/*
 * Returns the text, with a line feed as each line's end. A byte-order mark decides the encoding.
 * Without one it is `encoding`, an iconv name, or if that is NULL, UTF-8 or UTF-16. A legacy code
 * page is never guessed.
 */
const char *encoding_decode(orp_arena *arena, const char *bytes, size_t size, const char *encoding,
                            orp_error *error);

#endif
