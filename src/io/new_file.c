#include "io/new_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_NAME_BYTES = 64, MAX_ATTEMPTS = 1 << 16 };

int llim_new_file_plan(struct new_file *file, const char *path, bool replace)
{
    struct stat old;
    const bool exists = lstat(path, &old) == 0;
    if (exists && !(replace && S_ISREG(old.st_mode)))
        return EEXIST;
    *file = (struct new_file){
        .path = strdup(path), .replace = replace, .mode = exists ? old.st_mode & 0666 : 0666};
    return file->path ? 0 : ENOMEM;
}

/* Beside the final path, so that renaming it cannot cross file systems. */
int llim_new_file_create(struct new_file *file)
{
    const char *slash = strrchr(file->path, '/');
    const size_t folder = slash ? (size_t)(slash + 1 - file->path) : 0;
    char *name = malloc(folder + MAX_NAME_BYTES);
    if (!name)
        return ENOMEM;
    memcpy(name, file->path, folder);
    int error = EEXIST;
    for (unsigned attempt = 0; error == EEXIST && attempt < MAX_ATTEMPTS; attempt++) {
        snprintf(name + folder, MAX_NAME_BYTES, ".llim-%ld-%u.tmp", (long)getpid(), attempt);
        file->fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file->mode);
        error = file->fd < 0 ? errno : 0;
    }
    if (error != 0) {
        free(name);
        return error;
    }
    file->temporary = name;
    /* img-encode -r takes such a file for abandoned unless it is locked. */
    flock(file->fd, LOCK_EX | LOCK_NB);
    return 0;
}

int llim_new_file_publish(struct new_file *file)
{
    const int fd = file->fd;
    file->fd = -1;
    if (close(fd) != 0)
        return errno;
    /* Linking, unlike renaming, fails if the name has been taken since. Some systems cannot link.
     */
    struct stat old;
    if (!file->replace && link(file->temporary, file->path) == 0)
        unlink(file->temporary);
    else if (!file->replace && lstat(file->path, &old) == 0)
        return EEXIST;
    else if (rename(file->temporary, file->path) != 0)
        return errno;
    /* Another thread may now take the temporary name. */
    free(file->temporary);
    file->temporary = NULL;
    return 0;
}

void llim_new_file_close(struct new_file *file)
{
    if (file->temporary) {
        if (file->fd >= 0)
            close(file->fd);
        unlink(file->temporary);
    }
    free(file->temporary);
    free(file->path);
    *file = (struct new_file){0};
}
