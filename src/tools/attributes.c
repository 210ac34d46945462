#include "attributes.h"

#include "util.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PERMISSIONS = S_IRWXU | S_IRWXG | S_IRWXO, GROUP_SHIFT = 3 };

#ifdef __linux__
#include <linux/limits.h>
#include <sys/xattr.h>

#define ACCESS_LIST "system.posix_acl_access"
#define DEFAULT_LIST "system.posix_acl_default"

static int copy_named(int from, int to, const char *name)
{
    char *value = malloc(XATTR_SIZE_MAX);
    const ssize_t size = value ? fgetxattr(from, name, value, XATTR_SIZE_MAX) : -1;
    const int error = size >= 0 && fsetxattr(to, name, value, (size_t)size, 0) == 0 ? 0 : errno;
    free(value);
    return error;
}

/* Security labels and the like are the system's to set. */
static int copy_user_attributes(int from, int to)
{
    if (flistxattr(from, NULL, 0) <= 0)
        return 0;
    char *names = malloc(XATTR_LIST_MAX);
    const ssize_t size = names ? flistxattr(from, names, XATTR_LIST_MAX) : -1;
    int error = size < 0 ? errno : 0;
    for (ssize_t at = 0; at < size && error == 0; at += (ssize_t)strlen(names + at) + 1)
        if (strncmp(names + at, "user.", strlen("user.")) == 0 ||
            strcmp(names + at, DEFAULT_LIST) == 0)
            error = copy_named(from, to, names + at);
    free(names);
    return error;
}

/* False if the mode's bits for the group and others would now let in more than they did. */
static bool copy_access_list(int from, int to, bool has_same_group)
{
    /* One that was inherited from the folder would take effect with the mode. */
    if (fgetxattr(from, ACCESS_LIST, NULL, 0) < 0)
        return fgetxattr(to, ACCESS_LIST, NULL, 0) < 0 || fremovexattr(to, ACCESS_LIST) == 0;
    return has_same_group && copy_named(from, to, ACCESS_LIST) == 0;
}
#else
static int copy_user_attributes(int from, int to)
{
    (void)from, (void)to;
    return 0;
}

static bool copy_access_list(int from, int to, bool has_same_group)
{
    (void)from, (void)to, (void)has_same_group;
    return true;
}
#endif

/* In another group, members and strangers change places, so each gets only what both had. */
static mode_t narrow_for_another_group(mode_t mode)
{
    const mode_t shared = mode >> GROUP_SHIFT & mode & S_IRWXO;
    return (mode & S_IRWXU) | shared << GROUP_SHIFT | shared;
}

int copy_access(int from, const struct stat *source, int to)
{
    const int error = copy_user_attributes(from, to);
    mode_t mode = source->st_mode & ~(mode_t)S_IFMT;
    bool has_same_group = true;
    if (fchown(to, source->st_uid, source->st_gid) != 0) {
        mode &= PERMISSIONS;
        has_same_group = fchown(to, (uid_t)-1, source->st_gid) == 0;
    }
    if (!has_same_group)
        mode = narrow_for_another_group(mode);
    if (!copy_access_list(from, to, has_same_group))
        mode &= S_IRWXU;
    return fchmod(to, mode) == 0 ? error : errno;
}

int copy_times(const struct stat *source, int to)
{
    const struct timespec times[] = {source->st_atim, source->st_mtim};
    return futimens(to, times) == 0 ? 0 : errno;
}
