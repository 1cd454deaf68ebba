/* An NSS module that does nothing: what glibc and `files` cost before any module can begin. */
#include <grp.h>
#include <nss.h>
#include <pwd.h>

NSS_DECLARE_MODULE_FUNCTIONS(floor)

#pragma GCC diagnostic ignored "-Wunused-parameter"

// NOLINTBEGIN(readability-non-const-parameter): glibc dictates the prototypes
enum nss_status _nss_floor_getpwnam_r(const char *name, struct passwd *result, char *buffer,
                                      size_t size, int *error)
{
    return NSS_STATUS_NOTFOUND;
}

enum nss_status _nss_floor_getpwuid_r(uid_t uid, struct passwd *result, char *buffer, size_t size,
                                      int *error)
{
    return NSS_STATUS_NOTFOUND;
}

enum nss_status _nss_floor_initgroups_dyn(const char *name, gid_t gid, long *count, long *capacity,
                                          gid_t **groups, long limit, int *error)
{
    return NSS_STATUS_NOTFOUND;
}
// NOLINTEND(readability-non-const-parameter)
