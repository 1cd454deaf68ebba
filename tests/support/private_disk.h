/* An empty file system that only this process and its children see. It needs root. */
#ifndef TESTS_SUPPORT_PRIVATE_DISK_H
#define TESTS_SUPPORT_PRIVATE_DISK_H

#include "liborp/file.h"
#include "liborp/paths.h"

/* It hides the host's state, so a running orpd and the test cannot disturb each other. */
#define PRIVATE_DISK ORP_STATE_DIRECTORY

/* Set-up and tear-down for a cmocka test. The state is an arena that lasts for the test. */
int private_disk_mount(void **state);
int private_disk_unmount(void **state);
#define private_disk_test(test) \
    cmocka_unit_test_setup_teardown(test, private_disk_mount, private_disk_unmount)

/* The size is as tmpfs takes it: "16k". */
void private_disk_resize(const char *size);
size_t private_disk_file_count(void);

/* Any failure fails the test. */
orp_bytes file_content(orp_arena *arena, const char *path);
void put_file(const char *path, mode_t mode, const void *bytes, size_t size);

#endif
