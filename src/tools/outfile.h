/* Output files that appear whole or not at all, even if the command is interrupted. */
#ifndef LLIM_TOOLS_OUTFILE_H
#define LLIM_TOOLS_OUTFILE_H

#include "util.h"

#include <sys/stat.h>

/* All zeros is closed. */
struct outfile {
    bool open;
    int fd;
    bool replace;
    char *path; /* where it will appear */
    char *
        temporary; /* where it is written; NULL for a device, pipe or open file, written directly */
    struct outfile *next; /* among the files that a signal must remove */
};

/* Makes signals that end the command remove unfinished files first. Call before any thread starts.
 */
void outfile_catch_signals(void);

/* If `error` says that a pipe's reader has gone, ends the command in silence, as SIGPIPE would. */
void outfile_exit_if_unread(int error);

/* The cause that is returned for a name that is taken. */
extern const char outfile_exists[];

/*
 * These return NULL, or the cause of their failure. The file takes the permissions of `source`, if
 * that is a regular file.
 */
const char *outfile_open(struct outfile *file, const char *path, bool replace,
                         const struct stat *source);
const char *outfile_commit(struct outfile *file);

/* Removes whatever was not committed. */
void outfile_close(struct outfile *file);

#endif
