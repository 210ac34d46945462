#include "descriptor.h"

#include "names.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_DIGITS = 9 };

enum owner { NOBODY, THIS_PROCESS, ANOTHER_PROCESS };

static bool is_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && path[length] == '/';
}

/* Whose descriptors the folder that holds `path` lists. */
static enum owner find_owner(const char *path)
{
    char given[PATH_MAX], resolved[PATH_MAX], self[PATH_MAX];
    if (!copy_folder(path, given, sizeof given))
        return NOBODY;
    /* Where /proc is not mounted, /dev/stdout dangles, and still must not be replaced. */
    const char *folder = realpath(given, resolved) ? resolved : given;
    if (strcmp(folder, "/dev/fd") == 0 || is_within(folder, "/proc/self"))
        return THIS_PROCESS;
    if (fnmatch("/proc/*/fd", folder, 0) != 0)
        return NOBODY;
    return realpath("/proc/self", self) && is_within(folder, self) ? THIS_PROCESS : ANOTHER_PROCESS;
}

/* Replaces a symbolic link's path by its target's. False if it is no link. */
static bool follow_link(char path[PATH_MAX])
{
    char target[PATH_MAX];
    ssize_t length = readlink(path, target, sizeof target);
    if (length <= 0)
        return false;
    size_t start = target[0] == '/' ? 0 : (size_t)(base_name(path) - path);
    if (start + (size_t)length >= PATH_MAX)
        return false;
    memcpy(path + start, target, (size_t)length);
    path[start + (size_t)length] = '\0';
    return true;
}

/* The command's own files close on exec, as no inherited one can, and are not the user's to name.
 */
static int copy_inherited(int fd)
{
    if (fcntl(fd, F_GETFD) == 0)
        return fcntl(fd, F_DUPFD_CLOEXEC, 0);
    errno = EBADF;
    return -1;
}

static bool is_number(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && digits <= MAX_DIGITS && text[digits] == '\0';
}

bool open_named_descriptor(const char *path, int *fd)
{
    char step[PATH_MAX];
    if (strlen(path) >= sizeof step)
        return false;
    memcpy(step, path, strlen(path) + 1);
    for (int links = 0; links < MAX_LINKS; links++) {
        enum owner owner = is_number(base_name(step)) ? find_owner(step) : NOBODY;
        if (owner != NOBODY) {
            *fd = owner == THIS_PROCESS ? copy_inherited((int)strtol(base_name(step), NULL, 10))
                                        : open(step, O_WRONLY | O_APPEND | O_CLOEXEC);
            return true;
        }
        if (!follow_link(step))
            break;
    }
    return false;
}
