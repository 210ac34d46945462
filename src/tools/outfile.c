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
#include <unistd.h>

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
        unlink(file->temporary);
}

void outfile_exit_if_unread(int error)
{
    if (error != EPIPE)
        return;
    remove_unfinished();
    progress_end();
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

void outfile_catch_signals(void)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGTERM, SIGXCPU};
    /* These become write errors, after which there is time to clean up. */
    inherited_pipe_action = signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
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

/* Beside the final path, so that renaming it cannot cross file systems. Returns an errno value. */
static int create_temporary(struct outfile *file, mode_t mode)
{
    char name[64];
    pthread_mutex_lock(&lock);
    snprintf(name, sizeof name, ".llim-%ld-%u.tmp", (long)getpid(), serial++);
    char *path = join_name(file->path, (size_t)(base_name(file->path) - file->path), name);
    file->fd = path ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode) : -1;
    int error = file->fd < 0 ? errno : 0;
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

static const char *write_directly(struct outfile *file, int fd)
{
    file->fd = fd;
    file->open = fd >= 0;
    return file->open ? NULL : strerror(errno);
}

const char *outfile_open(struct outfile *file, const char *path, bool replace,
                         const struct stat *source)
{
    *file = (struct outfile){.replace = replace};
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
    file->path = exists ? realpath(path, NULL) : strdup(path);
    if (!file->path)
        return strerror(errno);
    /* A private image stays private. */
    mode_t mode = S_ISREG(source->st_mode) ? (source->st_mode & 0666) | S_IWUSR : 0666;
    int error;
    while ((error = create_temporary(file, exists ? mode & old.st_mode : mode)) == EEXIST)
        continue;
    return error ? strerror(error) : NULL;
}

/* Linking, unlike renaming, fails if the name has been taken since the file was opened. */
static const char *publish(const struct outfile *file)
{
    if (!file->replace) {
        if (link(file->temporary, file->path) == 0)
            return NULL;
        struct stat old;
        if (errno == EEXIST || lstat(file->path, &old) == 0)
            return outfile_exists;
        /* Some file systems have no links. */
    }
    return rename(file->temporary, file->path) == 0 ? NULL : strerror(errno);
}

const char *outfile_commit(struct outfile *file)
{
    file->open = false;
    if (close(file->fd) != 0)
        return strerror(errno);
    return file->temporary ? publish(file) : NULL;
}

void outfile_close(struct outfile *file)
{
    if (file->open)
        close(file->fd);
    if (file->temporary) {
        unlink(file->temporary);
        pthread_mutex_lock(&lock);
        struct outfile **link = &unfinished;
        while (*link != file)
            link = &(*link)->next;
        *link = file->next;
        pthread_mutex_unlock(&lock);
    }
    free(file->temporary);
    free(file->path);
    *file = (struct outfile){0};
}
