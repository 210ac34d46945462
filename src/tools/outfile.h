/* Output files that appear whole or not at all, even if the command is interrupted. */
#ifndef LLIM_TOOLS_OUTFILE_H
#define LLIM_TOOLS_OUTFILE_H

#include "place.h"
#include "util.h"

#include <sys/stat.h>

/* All zeros is closed. */
struct outfile {
    bool open;
    int fd;
    bool replace, published;
    int folder;           /* from which the two paths start */
    char *path;           /* where it will appear */
    char *temporary;      /* where it is written; NULL for a device, pipe or open file */
    struct outfile *next; /* among the files that a signal must remove */
};

/* Turns SIGPIPE and SIGXFSZ into write errors, after which there is time to clean up. */
void outfile_ignore_write_signals(void);

/*
 * Makes signals that end the command remove unfinished files and the status line first. That takes
 * a thread, so it waits for the first such file; but call it before starting a thread or a status.
 */
void outfile_catch_signals(void);

/* If `error` says that a pipe's reader has gone, ends the command in silence, as SIGPIPE would. */
void outfile_exit_if_unread(int error);

/* The cause that is returned for a name that is taken. */
extern const char outfile_exists[];

/*
 * These return NULL, or the cause of their failure. The first is for a path that the user gave,
 * which may be a link, a device or a pipe. The second is for a walk, and writes through none.
 */
const char *outfile_open(struct outfile *file, const char *path, bool replace, mode_t mode);
const char *outfile_open_in(struct outfile *file, struct place place, bool replace, mode_t mode);

/* `durable` syncs the data before it has its name. A regular file stays open, for reading too. */
const char *outfile_commit(struct outfile *file, bool durable);

/* Removes whatever was not committed. */
void outfile_close(struct outfile *file);

/* For what a command that was killed has left behind. */
bool outfile_is_temporary(const char *name);
void outfile_remove_if_abandoned(int folder, const char *name);

#endif
