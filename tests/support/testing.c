#include "tests/support/testing.h"

#include <stdlib.h>
#include <string.h>

#include "liborp/file.h"

enum {
    POLL_MS = 20,
    FILE_LIMIT = 64 << 20
};

/* Not print_error, which cuts a long transcript short. */
void give_up(const char *format, ...)
{
    const char *message = NULL;
    FORMAT_ARGUMENTS(message, format);
    fprintf(stderr, "ERROR: %s\n", message);
    fail();
    abort();
}

void fail_by_aborting(void)
{
    setenv("CMOCKA_TEST_ABORT", "1", 1);
}

bool keep_waiting(orp_deadline deadline)
{
    if (orp_deadline_passed(deadline)) {
        return false;
    }
    orp_sleep_until(orp_deadline_in(POLL_MS));
    return true;
}

orp_arena *lasting_arena(void)
{
    static orp_arena arena;
    return &arena;
}

const char *formatted(const char *format, ...)
{
    const char *text = NULL;
    FORMAT_ARGUMENTS(text, format);
    return text;
}

const char *sandbox_setting(const char *name)
{
    const char *value = getenv(name);
    if (value == NULL) {
        give_up("$%s is not set: run this in tests/sandbox", name);
    }
    return value;
}

const char *file_text(const char *path)
{
    orp_bytes content = {0};
    orp_error error;
    if (!orp_file_read(lasting_arena(), path, FILE_LIMIT, &content, &error)) {
        give_up("%s", error.text);
    }
    return content.bytes;
}

const char *word_after(const char *text, const char *label)
{
    const char *found = strstr(text, label);
    if (found == NULL) {
        give_up("no \"%s\" in:\n%s", label, text);
    }
    const char *word = found + strlen(label);
    return orp_arena_copy_bytes(lasting_arena(), word, strcspn(word, " \r\n&"));
}

size_t occurrences(const char *text, const char *part)
{
    assert_string_not_equal(part, "");
    size_t count = 0;
    for (const char *at = strstr(text, part); at != NULL; at = strstr(at + strlen(part), part)) {
        count++;
    }
    return count;
}

void check_containment(const char *text, const char *part, bool wanted, const char *file, int line)
{
    if ((occurrences(text, part) > 0) != wanted) {
        give_up("%s:%d: \"%s\" %s:\n%s", file, line, part,
                wanted ? "is missing from" : "should not be in", text);
    }
}
