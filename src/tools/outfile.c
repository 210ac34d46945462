#include "outfile.h"

#include "descriptor.h"
#include "names.h"
#include "options.h"
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#define TEMPORARY_PREFIX ".llim-"
#define TEMPORARY_SUFFIX ".tmp"

const char outfile_exists[] = "already exists; use -f to replace it";

/* Guards the list. Never released once a signal has come, so that no new file can appear. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct outfile *unfinished;
static unsigned serial;

static sigset_t fatal_signals;
static void (*inherited_pipe_action)(int);

static void remove_unfinished(void)
{
    pthread_mutex_lock(&lock);
    for (const struct outfile *file = unfinished; file; file = file->next)
        unlinkat(file->folder, file->temporary, 0);
}

void outfile_exit_if_unread(int error)
{
    if (error != EPIPE)
        return;
    remove_unfinished();
    erase_status();
    signal(SIGPIPE, inherited_pipe_action);
    raise(SIGPIPE);
    _exit(EXIT_FAILED);
}

static void *await_signal(void *unused)
{
    (void)unused;
    int number;
    sigwait(&fatal_signals, &number);
    remove_unfinished();
    report(NULL, "stopped by a signal (%s)%s", strsignal(number),
           unfinished ? "; unfinished output was removed" : "");
    /* Dying of the signal itself tells a shell to stop its loop too. */
    pthread_sigmask(SIG_UNBLOCK, &fatal_signals, NULL);
    raise(number);
    return NULL;
}

void outfile_ignore_write_signals(void)
{
    inherited_pipe_action = signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void start_signal_thread(void)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGTERM, SIGXCPU};
    sigemptyset(&fatal_signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&fatal_signals, numbers[i]);
    }
    pthread_sigmask(SIG_BLOCK, &fatal_signals, NULL);
    pthread_t thread;
    if (pthread_create(&thread, NULL, await_signal, NULL) == 0)
        pthread_detach(thread);
    else
        pthread_sigmask(SIG_UNBLOCK, &fatal_signals, NULL);
}

void outfile_catch_signals(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_signal_thread);
}

/* ---- Temporary files, which are locked for as long as they are being written ---- */

static const char *skip_number(const char *text)
{
    const size_t digits = strspn(text, "0123456789");
    return digits > 0 ? text + digits : "";
}

bool outfile_is_temporary(const char *name)
{
    if (strncmp(name, TEMPORARY_PREFIX, strlen(TEMPORARY_PREFIX)) != 0)
        return false;
    const char *rest = skip_number(name + strlen(TEMPORARY_PREFIX));
    return *rest == '-' && strcmp(skip_number(rest + 1), TEMPORARY_SUFFIX) == 0;
}

void outfile_remove_if_abandoned(int folder, const char *name)
{
    struct stat status;
    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode))
        return;
    const int fd = place_open((struct place){name, folder, 0});
    if (fd < 0)
        return;
    if (flock(fd, LOCK_SH | LOCK_NB) == 0)
        unlinkat(folder, name, 0);
    close(fd);
}

/* False if another command took it for abandoned in the moment before. */
static bool lock_temporary(int fd)
{
    struct stat status;
    return flock(fd, LOCK_EX) != 0 || fstat(fd, &status) != 0 || status.st_nlink > 0;
}

/* Beside the final path, so that renaming it cannot cross file systems. Returns an errno value. */
static int create_temporary(struct outfile *file, mode_t mode)
{
    char name[64];
    pthread_mutex_lock(&lock);
    snprintf(name, sizeof name, TEMPORARY_PREFIX "%ld-%u" TEMPORARY_SUFFIX, (long)getpid(),
             serial++);
    char *path = join_name(file->path, (size_t)(base_name(file->path) - file->path), name);
    file->fd = path ? openat(file->folder, path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode) : -1;
    int error = file->fd < 0 ? errno : 0;
    if (error == 0 && !lock_temporary(file->fd)) {
        close(file->fd);
        error = EEXIST;
    }
    if (error == 0) {
        file->open = true;
        file->temporary = path;
        file->next = unfinished;
        unfinished = file;
    } else {
        free(path);
    }
    pthread_mutex_unlock(&lock);
    return error;
}

/* ---- Opening ---- */

/* Takes over `path`, which is NULL if it could not be had. */
static const char *write_aside(struct outfile *file, char *path, mode_t mode)
{
    file->path = path;
    if (!path)
        return strerror(errno);
    outfile_catch_signals();
    int error;
    while ((error = create_temporary(file, mode)) == EEXIST)
        continue;
    return error ? strerror(error) : NULL;
}

static const char *write_directly(struct outfile *file, int fd)
{
    file->fd = fd;
    file->open = fd >= 0;
    return file->open ? NULL : strerror(errno);
}

const char *outfile_open(struct outfile *file, const char *path, bool replace, mode_t mode)
{
    *file = (struct outfile){.folder = AT_FDCWD, .replace = replace};
    int fd;
    if (open_named_descriptor(path, &fd))
        return write_directly(file, fd);
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode) && !S_ISBLK(old.st_mode))
        return write_directly(file, open(path, O_WRONLY | O_CLOEXEC));
    if (exists && S_ISBLK(old.st_mode))
        return "is a block device";
    if (!replace && (exists || lstat(path, &old) == 0))
        return outfile_exists;

    /* Replace what a symbolic link points to, not the link, unless it dangles. */
    return write_aside(file, exists ? realpath(path, NULL) : strdup(path),
                       exists ? mode & old.st_mode : mode);
}

const char *outfile_open_in(struct outfile *file, struct place place, bool replace, mode_t mode)
{
    *file = (struct outfile){.folder = place.folder, .replace = replace};
    struct stat old;
    if (!replace && fstatat(place.folder, place_name(place), &old, AT_SYMLINK_NOFOLLOW) == 0)
        return outfile_exists;
    return write_aside(file, strdup(place_name(place)), mode);
}

/* ---- Closing ---- */

/* Fails if the name has been taken since the file was opened. Returns an errno value. */
static int rename_if_free(int folder, const char *from, const char *to)
{
#ifdef RENAME_NOREPLACE
    if (renameat2(folder, from, folder, to, RENAME_NOREPLACE) == 0)
        return 0;
#endif
    /* Some file systems cannot do that, and some have no links either. */
    if (linkat(folder, from, folder, to, 0) == 0) {
        unlinkat(folder, from, 0);
        return 0;
    }
    struct stat old;
    if (errno == EEXIST || fstatat(folder, to, &old, AT_SYMLINK_NOFOLLOW) == 0)
        return EEXIST;
    return renameat(folder, from, folder, to) == 0 ? 0 : errno;
}

static const char *publish(struct outfile *file)
{
    int error;
    if (file->replace)
        error = renameat(file->folder, file->temporary, file->folder, file->path) == 0 ? 0 : errno;
    else
        error = rename_if_free(file->folder, file->temporary, file->path);
    file->published = error == 0;
    if (error == 0)
        return NULL;
    return error == EEXIST ? outfile_exists : strerror(error);
}

const char *outfile_commit(struct outfile *file, bool durable)
{
    if (!file->temporary) {
        file->open = false;
        return close(file->fd) == 0 ? NULL : strerror(errno);
    }
    /* A network file system reports errors on closing. Closing a copy keeps the lock. */
    const int copy = fcntl(file->fd, F_DUPFD_CLOEXEC, 0);
    if (copy < 0 || close(copy) != 0 || (durable && fsync(file->fd) != 0))
        return strerror(errno);
    return publish(file);
}

void outfile_close(struct outfile *file)
{
    if (file->temporary) {
        if (!file->published)
            unlinkat(file->folder, file->temporary, 0);
        pthread_mutex_lock(&lock);
        struct outfile **link = &unfinished;
        while (*link != file)
            link = &(*link)->next;
        *link = file->next;
        pthread_mutex_unlock(&lock);
    }
    if (file->open)
        close(file->fd);
    free(file->temporary);
    free(file->path);
    *file = (struct outfile){0};
}
