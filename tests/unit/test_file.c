#include <errno.h>
#include <sys/stat.h>

#include "liborp/file.h"
#include "tests/support/assertions.h"
#include "tests/support/private_disk.h"

#define PATH PRIVATE_DISK "/file"

static mode_t mode_of(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_mode & ALLPERMS;
}

static void a_file_is_read_up_to_its_limit_and_no_further(void **state)
{
    const size_t sizes[] = {0, 1, 4095, 4096, 4097, 8192, 20000};
    char *bytes = orp_arena_alloc(*state, 20001, 1);
    for (size_t i = 0; i <= 20000; i++) {
        bytes[i] = (char)(i % 101);
    }
    for (size_t i = 0; i < ORP_LENGTH(sizes); i++) {
        orp_bytes content;
        orp_error error;
        put_file(PATH, 0600, bytes, sizes[i]);
        assert_true(orp_file_read(*state, PATH, sizes[i], &content, &error));
        assert_int_equal(content.size, sizes[i]);
        assert_memory_equal(content.bytes, bytes, sizes[i]);
        assert_int_equal(content.bytes[content.size], 0);
        put_file(PATH, 0600, bytes, sizes[i] + 1);
        assert_false(orp_file_read(*state, PATH, sizes[i], &content, &error));
        assert_error(&error, ORP_INVALID, "larger than the limit");
    }
}

static void what_cannot_be_read_is_named(void **state)
{
    orp_bytes content;
    orp_error error;
    assert_false(orp_file_read(*state, PATH, 10, &content, &error));
    assert_error(&error, ORP_NOT_FOUND, PATH ": No such file");
    assert_false(orp_file_read(*state, PRIVATE_DISK, 10, &content, &error));
    assert_error(&error, ORP_INVALID, "Is a directory");
    assert_false(orp_file_read(*state, "/dev/zero", 10, &content, &error));
    assert_error(&error, ORP_INVALID, "larger than the limit of 10 bytes");
}

static void a_peek_is_always_terminated(void **state)
{
    (void)state;
    char text[4] = "old";
    assert_false(orp_file_peek(PATH, text, sizeof text));
    assert_string_equal(text, "");
    put_file(PATH, 0600, "abcdef", 6);
    assert_true(orp_file_peek(PATH, text, sizeof text));
    assert_string_equal(text, "abc");
}

static void a_draft_shows_only_once_it_is_published(void **state)
{
    orp_draft draft;
    orp_error error;
    put_file(PATH, 0644, "old", 3);
    for (int publish = 0; publish <= 1; publish++) {
        assert_true(orp_draft_open(&draft, PATH, 0640, &error));
        fputs("new", draft.stream);
        fflush(draft.stream);
        assert_string_equal(file_content(*state, PATH).bytes, "old");
        assert_true(!publish || orp_draft_publish(&draft, &error));
        orp_draft_discard(&draft);
        assert_string_equal(file_content(*state, PATH).bytes, publish ? "new" : "old");
        assert_int_equal(private_disk_file_count(), 1);
    }
    assert_int_equal(mode_of(PATH), 0640);
}

static void a_failed_write_leaves_the_old_file_and_no_other(void **state)
{
    orp_error error;
    put_file(PATH, 0644, "old", 3);
    private_disk_resize("128k");
    assert_false(orp_file_replace(PATH, 0644, orp_arena_alloc(*state, 200000, 1), 200000, &error));
    assert_error(&error, ORP_INTERNAL, PATH ": No space left on device");
    assert_false(orp_file_replace(PATH "/below", 0644, "", 0, &error));
    assert_error(&error, ORP_INTERNAL, "Not a directory");
    assert_false(
        orp_file_replace(orp_arena_format(*state, PATH "%05000d", 0), 0644, "", 0, &error));
    assert_string_equal(file_content(*state, PATH).bytes, "old");
    assert_int_equal(private_disk_file_count(), 1);
}

static void a_new_directory_gets_its_mode_and_an_old_one_keeps_its_own(void **state)
{
    (void)state;
    orp_error error;
    const mode_t before = umask(077);
    assert_true(orp_directory_ensure(PATH, 0755, &error));
    umask(before);
    assert_true(orp_directory_ensure(PATH, 0700, &error));
    assert_int_equal(mode_of(PATH), 0755);
}

static void a_file_is_not_taken_for_a_directory(void **state)
{
    (void)state;
    orp_error error;
    put_file(PATH, 0644, "", 0);
    assert_false(orp_directory_ensure(PATH, 0755, &error));
    assert_error(&error, ORP_INTERNAL, PATH ": Not a directory");
}

static void closing_keeps_errno(void **state)
{
    (void)state;
    int never_opened = 999;
    errno = EDOM;
    orp_close(&never_opened);
    assert_int_equal(errno, EDOM);
    assert_int_equal(never_opened, -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        private_disk_test(a_file_is_read_up_to_its_limit_and_no_further),
        private_disk_test(what_cannot_be_read_is_named),
        private_disk_test(a_peek_is_always_terminated),
        private_disk_test(a_draft_shows_only_once_it_is_published),
        private_disk_test(a_failed_write_leaves_the_old_file_and_no_other),
        private_disk_test(a_new_directory_gets_its_mode_and_an_old_one_keeps_its_own),
        private_disk_test(a_file_is_not_taken_for_a_directory),
        private_disk_test(closing_keeps_errno),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
