#include "folder.h"

#include "attributes.h"
#include "names.h"
#include "outfile.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <unistd.h>

enum { OPEN_FOLDER = O_RDONLY | O_DIRECTORY | O_CLOEXEC };

char *join_path(const char *path, const char *name)
{
    const size_t length = strlen(path), size = length + strlen(name) + sizeof "/";
    char *joined = malloc(size);
    if (joined)
        snprintf(joined, size, "%s%s%s", path, length > 0 && path[length - 1] == '/' ? "" : "/",
                 name);
    return joined;
}

/* ---- Making folders ---- */

int sync_folder_of(int folder, const char *name)
{
    char path[PATH_MAX];
    if (!copy_folder(name, path, sizeof path))
        return ENAMETOOLONG;
    const int fd = openat(folder, path, OPEN_FOLDER);
    /* EINVAL is from a file system that has nothing to sync for a folder. */
    const int error = fd >= 0 && (fsync(fd) == 0 || errno == EINVAL) ? 0 : errno;
    if (fd >= 0)
        close(fd);
    return error;
}

/* Returns EEXIST if it was there. */
static int make_folder(int parent, const char *name, mode_t mode, bool durable)
{
    const int error = mkdirat(parent, name, mode) == 0 ? 0 : errno;
    return error == 0 && durable ? sync_folder_of(parent, name) : error;
}

/* As make_folder. Those that lead to it get the usual mode. */
static int make_path(const char *path, mode_t mode, bool durable)
{
    char part[PATH_MAX];
    for (size_t end = strspn(path, "/");; end += strspn(path + end, "/")) {
        end += strcspn(path + end, "/");
        if (end >= sizeof part)
            return ENAMETOOLONG;
        snprintf(part, sizeof part, "%.*s", (int)end, path);
        if (path[end + strspn(path + end, "/")] == '\0')
            return make_folder(AT_FDCWD, part, mode, durable);
        const int error = make_folder(AT_FDCWD, part, ACCESSPERMS, durable);
        if (error != 0 && error != EEXIST)
            return error;
    }
}

int make_folders(const char *path, bool durable)
{
    const int error = make_path(path, ACCESSPERMS, durable);
    return error == EEXIST ? 0 : error;
}

/* ---- Open folders ---- */

struct folder *folder_new(int fd, const char *path)
{
    struct folder *folder = malloc(sizeof *folder);
    char *own_path = join_path(path, "");
    struct stat status;
    if (folder && own_path && fstat(fd, &status) == 0) {
        *folder = (struct folder){
            .users = 1, .fd = fd, .path = own_path, .status = status, .mirror_fd = -1};
        return folder;
    }
    const int error = errno;
    free(own_path);
    free(folder);
    close(fd);
    errno = error;
    return NULL;
}

int folder_open_mirror(struct folder *folder, const struct folder *parent, const char *name,
                       bool durable)
{
    char *path = parent ? join_path(parent->mirror_path, name) : strdup(name);
    folder->mirror_path = path ? join_path(path, "") : NULL;
    free(path);
    if (!folder->mirror_path)
        return ENOMEM;
    const int error = parent ? make_folder(parent->mirror_fd, name, S_IRWXU, durable)
                             : make_path(name, S_IRWXU, durable);
    if (error != 0 && error != EEXIST)
        return error;
    folder->mirror_fd = parent ? openat(parent->mirror_fd, name, OPEN_FOLDER | O_NOFOLLOW)
                               : open(name, OPEN_FOLDER);
    if (folder->mirror_fd < 0)
        return errno;
    folder->mirror_takes_access = error == 0;
    folder->mirror_takes_times = error == 0 || parent;
    if (folder->mirror_takes_access) {
        /* Now, in case the run is stopped; but it must stay writable until its files are in. */
        struct stat writable = folder->status;
        writable.st_mode |= S_IRWXU;
        copy_access(folder->fd, &writable, folder->mirror_fd);
    }
    return 0;
}

struct folder *folder_hold(struct folder *folder)
{
    folder->users++;
    return folder;
}

/* Only a folder's owner may set its times, and others lose nothing by it: so errors are ignored. */
void folder_release(struct folder *folder)
{
    if (!folder || --folder->users > 0)
        return;
    if (folder->mirror_takes_access && (folder->status.st_mode & S_IRWXU) != S_IRWXU)
        copy_access(folder->fd, &folder->status, folder->mirror_fd);
    if (folder->mirror_takes_times)
        copy_times(&folder->status, folder->mirror_fd);
    if (folder->keeps_times)
        copy_times(&folder->status, folder->fd);
    if (folder->mirror_fd >= 0)
        close(folder->mirror_fd);
    close(folder->fd);
    free(folder->mirror_path);
    free(folder->path);
    free(folder);
}

/* ---- Listing ---- */

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static int sort_names(struct name_list *list)
{
    if (list->count == 0)
        return 0;
    list->names = list->text.failed ? NULL : calloc(list->count, sizeof *list->names);
    if (!list->names)
        return ENOMEM;
    const char *name = (const char *)list->text.data;
    for (size_t i = 0; i < list->count; i++, name += strlen(name) + 1)
        list->names[i] = name;
    qsort(list->names, list->count, sizeof *list->names, compare_names);
    return 0;
}

static int read_names(DIR *stream, bool cleans, struct name_list *list)
{
    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(stream);
        if (!entry)
            return errno;
        const char *name = entry->d_name;
        if (outfile_is_temporary(name)) {
            if (cleans)
                outfile_remove_if_abandoned(dirfd(stream), name);
        } else if (list && strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
            array_append(&list->text, name, strlen(name) + 1);
            list->count++;
        }
    }
}

int list_folder(int fd, bool cleans, struct name_list *list)
{
    const int own = openat(fd, ".", OPEN_FOLDER);
    DIR *stream = own >= 0 ? fdopendir(own) : NULL;
    const int error = stream ? read_names(stream, cleans, list) : errno;
    if (stream)
        closedir(stream);
    else if (own >= 0)
        close(own);
    return error == 0 && list ? sort_names(list) : error;
}

void name_list_free(struct name_list *list)
{
    array_free(&list->text);
    free(list->names);
    *list = (struct name_list){0};
}
