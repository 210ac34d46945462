/* An open folder of a walk, and the one that takes its outputs. */
#ifndef LLIM_TOOLS_FOLDER_H
#define LLIM_TOOLS_FOLDER_H

#include "byte_array.h"

#include <stdatomic.h>
#include <sys/stat.h>

struct folder {
    atomic_uint users; /* the walk, and each file that is being worked on */
    int fd;
    char *path; /* ends with a slash */
    struct stat status;
    bool keeps_times; /* so that files can come and go without a trace */

    /* Under --output-dir; otherwise -1 and NULL. */
    int mirror_fd;
    char *mirror_path;
    bool mirror_takes_access, mirror_takes_times;
};

/* Takes over `fd`. The folder has one user. NULL, with errno set, on failure. */
struct folder *folder_new(int fd, const char *path);

/*
 * Opens the folder that mirrors this one, and makes it if need be: `name` in the mirror of
 * `parent`, or with no parent the path `name`. `durable` syncs what is made. Returns an errno
 * value.
 */
int folder_open_mirror(struct folder *folder, const struct folder *parent, const char *name,
                       bool durable);

struct folder *folder_hold(struct folder *folder);

/* The last user sets the attributes that its files would have disturbed. NULL is allowed. */
void folder_release(struct folder *folder);

/* The names in a folder at one moment, in the order of their bytes. Starts as zeros. */
struct name_list {
    struct byte_array text;
    const char **names;
    size_t count;
};

/*
 * Leaves out llim's temporary files; and if `cleans`, removes those that no command is writing.
 * `list` may be NULL. Returns an errno value.
 */
int list_folder(int fd, bool cleans, struct name_list *list);
void name_list_free(struct name_list *list);

/* These return an errno value. The first makes a folder and any that lead to it, as mkdir -p. */
int make_folders(const char *path, bool durable);
int sync_folder_of(int folder, const char *name);

/* `path`, a slash unless it has one, and `name`, in new memory; NULL if there is none. */
char *join_path(const char *path, const char *name);

#endif
