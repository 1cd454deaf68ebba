#include "tests/fuzz/target.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "liborp/text.h"

const char *fuzz_file(const void *bytes, size_t size)
{
    static int file = -1;
    static char path[32];
    if (file < 0) {
        file = memfd_create("input", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    const bool written = fchmod(file, 0600) == 0 && ftruncate(file, (off_t)size) == 0 &&
                         pwrite(file, bytes, size, 0) == (ssize_t)size;
    assert(written);
    return path;
}

void fuzz_check_refusal(const orp_error *error, orp_reason reason)
{
    assert(error->reason == reason);
    assert(!orp_text_is_empty(error->text) && orp_text_is_plain(error->text));
}
