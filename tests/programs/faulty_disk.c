/*
 * Preloaded into a command, counts the calls that change the disk, and names each on descriptor 3.
 * Call number FAULT_AT then meets the FAULT:
 *
 *     full   it fails with ENOSPC, and so does every later one that needs room
 *     kill   the command is killed before it
 *     stop   the command stops before it, until it gets SIGCONT
 */
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOG = 3 };

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static bool is_full(const char *call)
{
    static atomic_long calls;
    const char *fault = getenv("FAULT"), *at = getenv("FAULT_AT");
    const long number = ++calls, faulty = at ? strtol(at, NULL, 10) : 0;
    dprintf(LOG, "%s\n", call);
    if (!fault || number < faulty)
        return false;
    if (strcmp(fault, "full") == 0) {
        errno = ENOSPC;
        return true;
    }
    if (number == faulty)
        raise(strcmp(fault, "kill") == 0 ? SIGKILL : SIGSTOP);
    return false;
}

static bool is_folder(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISDIR(status.st_mode);
}

ssize_t write(int fd, const void *buf, size_t n)
{
    return fd > LOG && is_full("write") ? -1 : REAL(write)(fd, buf, n);
}

int fsync(int fd)
{
    return is_full(is_folder(fd) ? "sync-folder" : "sync-file") ? -1 : REAL(fsync)(fd);
}

int fchmod(int fd, mode_t mode)
{
    is_full("chmod");
    return REAL(fchmod)(fd, mode);
}

int renameat2(int oldfd, const char *old, int newfd, const char *new, unsigned flags)
{
    return is_full("rename") ? -1 : REAL(renameat2)(oldfd, old, newfd, new, flags);
}

int unlinkat(int fd, const char *name, int flag)
{
    is_full("unlink");
    return REAL(unlinkat)(fd, name, flag);
}
