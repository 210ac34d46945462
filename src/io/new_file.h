/* A file that is written under a temporary name, and appears whole or not at all. */
#ifndef LLIM_IO_NEW_FILE_H
#define LLIM_IO_NEW_FILE_H

#include <stdbool.h>
#include <sys/types.h>

/* All zeros is unused. The functions that can fail return an errno value, or 0. */
struct new_file {
    char *path;
    bool replace;
    mode_t mode;     /* that it is created with, before the umask */
    char *temporary; /* its name until it is published; NULL until it is created */
    int fd;
};

/* Checks that the name is free, or may be replaced. Creates nothing yet. */
int llim_new_file_plan(struct new_file *file, const char *path, bool replace);

int llim_new_file_create(struct new_file *file);
int llim_new_file_publish(struct new_file *file);

/* Removes whatever was not published. */
void llim_new_file_close(struct new_file *file);

#endif
