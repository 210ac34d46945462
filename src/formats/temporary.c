#include "formats/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *folder(void)
{
    const char *named = getenv("TMPDIR");
    return named && named[0] != '\0' ? named : "/tmp";
}

int llim_open_temporary(void)
{
#ifdef O_TMPFILE
    /* A file that never has a name cannot be left behind, but some file systems lack them. */
    const int unnamed = open(folder(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (unnamed >= 0)
        return unnamed;
#endif
    char path[4096];
    if (snprintf(path, sizeof path, "%s/llim-XXXXXX", folder()) >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    int fd = mkstemp(path);
    if (fd >= 0) {
        unlink(path);
        fcntl(fd, F_SETFD, FD_CLOEXEC);
    }
    return fd;
}

llim_status llim_fail_temporary(struct error *error, int number)
{
    return llim_fail(error, LLIM_ERROR_SYSTEM, "temporary file in %.100s: %s", folder(),
                     strerror(number));
}
