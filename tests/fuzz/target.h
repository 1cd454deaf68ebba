/* What the fuzz targets share. The seeds of fuzz_NAME.c are in tests/data/fuzz/NAME/. */
#ifndef TESTS_FUZZ_TARGET_H
#define TESTS_FUZZ_TARGET_H

#undef NDEBUG
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

#include "liborp/error.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The path of a file in memory, mode 0600, that holds the bytes until the next call. */
const char *fuzz_file(const void *bytes, size_t size);

/* A refusal has the expected reason, and a sentence that is safe to show. */
void fuzz_check_refusal(const orp_error *error, orp_reason reason);

#endif
