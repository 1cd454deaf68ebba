#include "tests/support/private_disk.h"

#include <dirent.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/mount.h>

#include "tests/support/assertions.h"

static orp_arena test_arena;

int private_disk_mount(void **state)
{
    orp_error error;
    assert_int_equal(unshare(CLONE_NEWNS), 0);
    assert_int_equal(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL), 0);
    assert_true(orp_directory_ensure(PRIVATE_DISK, 0755, &error));
    assert_int_equal(mount("tmpfs", PRIVATE_DISK, "tmpfs", 0, "mode=0755"), 0);
    *state = &test_arena;
    return 0;
}

int private_disk_unmount(void **state)
{
    orp_arena_free(*state);
    return umount2(PRIVATE_DISK, MNT_DETACH);
}

void private_disk_resize(const char *size)
{
    const char *option = orp_arena_format(&test_arena, "size=%s", size);
    assert_int_equal(mount(NULL, PRIVATE_DISK, NULL, MS_REMOUNT, option), 0);
}

size_t private_disk_file_count(void)
{
    struct dirent **entries = NULL;
    const int count = scandir(PRIVATE_DISK, &entries, NULL, NULL);
    assert_true(count >= 2);
    for (int i = 0; i < count; i++) {
        free(entries[i]);
    }
    free(entries);
    return (size_t)count - 2; /* "." and ".." */
}

orp_bytes file_content(orp_arena *arena, const char *path)
{
    orp_bytes content = {0};
    orp_error error;
    if (!orp_file_read(arena, path, SIZE_MAX, &content, &error)) {
        give_up("%s", error.text);
    }
    return content;
}

void put_file(const char *path, mode_t mode, const void *bytes, size_t size)
{
    orp_error error;
    if (!orp_file_replace(path, mode, bytes, size, &error)) {
        give_up("%s", error.text);
    }
}
