#include "removal.h"

#include "names.h"
#include "report.h"

#include <errno.h>
#include <sys/file.h>
#include <unistd.h>

static bool is_same_time(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

static bool is_unchanged(const struct stat *now, const struct stat *before)
{
    return is_same_file(now, before) && now->st_size == before->st_size &&
           is_same_time(now->st_mtim, before->st_mtim) &&
           is_same_time(now->st_ctim, before->st_ctim);
}

bool input_is_unchanged(const struct task *task)
{
    struct stat now;
    return fstat(task->input_fd, &now) == 0 && is_unchanged(&now, &task->source);
}

/* A file system without locks stops nothing. */
static bool try_lock(int fd, int kind)
{
    return flock(fd, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

static bool has_name(int fd, struct place place)
{
    struct stat opened, named;
    return fstat(fd, &opened) == 0 && fstatat(place.folder, place_name(place), &named, 0) == 0 &&
           is_same_file(&opened, &named);
}

static bool keep(const struct task *task, const char *cause)
{
    report(task->input_name, "not removed: %s", cause);
    return false;
}

static bool keep_linked(const struct task *task, const char *cause)
{
    if (!task->options->quiet)
        report(task->input_name, "note: not removed: %s", cause);
    return true;
}

static int sync_output(const struct task *task, int survivor)
{
    if (fsync(survivor) != 0)
        return errno;
    /* With -f, the file may have been written where a link led. */
    return task->file.path ? sync_folder_of(task->file.folder, task->file.path)
                           : sync_folder_of(task->output.folder, place_name(task->output));
}

static bool stat_name(struct place place, struct stat *status)
{
    return fstatat(place.folder, place_name(place), status, AT_SYMLINK_NOFOLLOW) == 0;
}

static bool unlink_input(const struct task *task, int survivor)
{
    const struct place input = task->entry->input;
    /* Or img-encode and img-decode, run together, might each remove what the other has kept. */
    if (!try_lock(task->input_fd, LOCK_EX) || !try_lock(survivor, LOCK_SH))
        return keep(task, "another program has locked it or its output");
    if (!has_name(survivor, task->output))
        return keep(task, "its output has been moved or removed");
    struct stat now;
    if (!stat_name(input, &now) || !is_unchanged(&now, &task->source))
        return keep(task, "it has changed since it was opened");
    return unlinkat(input.folder, place_name(input), 0) == 0 || keep(task, strerror(errno));
}

bool remove_input(const struct task *task, int survivor)
{
    if (!task->is_exact)
        return keep(task, task->options->writes_llim
                              ? "its archive would not give it back as it is"
                              : "the output is not the original file, or lacks something");
    const int error = sync_output(task, survivor);
    if (error != 0) {
        report(task->input_name, "not removed: the output could not be synced: %s",
               strerror(error));
        return false;
    }
    struct stat now;
    if (!stat_name(task->entry->input, &now))
        return keep(task, strerror(errno));
    if (S_ISLNK(now.st_mode))
        return keep_linked(task, "it is a symbolic link");
    if (now.st_nlink > 1)
        return keep_linked(task, "it has other hard links");
    return unlink_input(task, survivor);
}
