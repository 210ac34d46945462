#include "spool.h"

#include "names.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

int spool_open(void)
{
    const char *folder = getenv("TMPDIR");
    folder = folder && folder[0] != '\0' ? folder : "/tmp";
#ifdef O_TMPFILE
    /* A file that never has a name cannot be left behind, but some file systems lack them. */
    const int unnamed = open(folder, O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (unnamed >= 0)
        return unnamed;
#endif
    char *path = join_name(folder, strlen(folder), "/llim-XXXXXX");
    const int fd = path ? mkstemp(path) : -1;
    if (fd >= 0) {
        unlink(path);
        fcntl(fd, F_SETFD, FD_CLOEXEC);
    }
    free(path);
    return fd;
}

int write_all(int fd, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t written = write(fd, (const char *)data + done, size - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            return written == 0 ? ENOSPC : errno;
    }
    return 0;
}

void spool_drain(int spool, int *read_error, int *write_error)
{
    char bytes[1 << 15];
    *read_error = *write_error = 0;
    ssize_t got = 1;
    for (off_t offset = 0; got > 0 && *write_error == 0; offset += got) {
        got = pread(spool, bytes, sizeof bytes, offset);
        if (got < 0)
            *read_error = errno;
        else
            *write_error = write_all(STDOUT_FILENO, bytes, (size_t)got);
    }
}
