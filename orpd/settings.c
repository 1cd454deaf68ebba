#include "orpd/settings.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "liborp/paths.h"
#include "orpd/thread.h"

typedef struct {
    ino_t inode;
    off_t size;
    struct timespec changed;
} file_stamp;

typedef struct edition {
    settings settings;
    orp_arena arena;
    file_stamp config_stamp;
    file_stamp host_stamp;
    struct edition *older; /* kept, because a logon in progress may still use it */
} edition;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static edition *newest;

static file_stamp stamp_of(const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    return (file_stamp){status.st_ino, status.st_size, status.st_ctim};
}

static bool same_stamp(file_stamp left, file_stamp right)
{
    return left.inode == right.inode && left.size == right.size &&
           left.changed.tv_sec == right.changed.tv_sec &&
           left.changed.tv_nsec == right.changed.tv_nsec;
}

/* libldap takes several CAs only from a file. This one is in memory, and stays open. */
static bool expose_ca(orp_arena *arena, settings *result, orp_error *error)
{
    const size_t size = strlen(result->host.ca);
    ORP_AUTO(orp_close) int file = memfd_create("ca", MFD_CLOEXEC);
    if (file < 0 || write(file, result->host.ca, size) != (ssize_t)size) {
        return orp_fail(error, ORP_INTERNAL, "cannot hold the CA in memory: %s", strerror(errno));
    }
    result->ca_path = orp_arena_format(arena, "/proc/self/fd/%d", orp_keep(&file));
    return true;
}

static bool load(orp_arena *arena, settings *result, orp_error *error)
{
    if (!config_read(arena, ORP_CONFIG_FILE, &result->config, error) ||
        !host_file_read(arena, ORP_HOST_FILE, &result->host, error)) {
        return false;
    }
    const bool overridden = result->config.servers.count > 0;
    result->servers = overridden ? result->config.servers : result->host.servers;
    result->bind_dn = host_file_dn(arena, &result->host);
    return expose_ca(arena, result, error);
}

const settings *settings_current(orp_error *error)
{
    ORP_AUTO(unlock) pthread_mutex_t *held = lock(&mutex);
    const file_stamp config_stamp = stamp_of(ORP_CONFIG_FILE);
    const file_stamp host_stamp = stamp_of(ORP_HOST_FILE);
    if (newest != NULL && same_stamp(newest->config_stamp, config_stamp) &&
        same_stamp(newest->host_stamp, host_stamp)) {
        return &newest->settings;
    }
    orp_arena arena = {0};
    edition *next = orp_arena_alloc(&arena, 1, sizeof *next);
    if (!load(&arena, &next->settings, error)) {
        orp_arena_free(&arena);
        return NULL;
    }
    next->arena = arena;
    next->config_stamp = config_stamp;
    next->host_stamp = host_stamp;
    next->older = newest;
    newest = next;
    return &newest->settings;
}

bool settings_are_current(const settings *known)
{
    orp_error unused;
    return settings_current(&unused) == known;
}
