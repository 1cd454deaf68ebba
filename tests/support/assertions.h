/* testing.h, and an assertion on ORP's errors. */
#ifndef TESTS_SUPPORT_ASSERTIONS_H
#define TESTS_SUPPORT_ASSERTIONS_H

#include <string.h>

#include "tests/support/testing.h"

/* The error has this reason, and these words somewhere in its sentence. */
static inline void assert_error(const orp_error *error, orp_reason reason, const char *words)
{
    if (error->reason != reason || strstr(error->text, words) == NULL) {
        give_up("expected %s with \"%s\", but got %s: %s", orp_reason_name(reason), words,
                orp_reason_name(error->reason), error->text);
    }
}

#endif
