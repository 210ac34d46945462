/* A file's name, both for messages and for the system, whose paths have a limited length. */
#ifndef LLIM_TOOLS_PLACE_H
#define LLIM_TOOLS_PLACE_H

#include <fcntl.h>
#include <stddef.h>

struct place {
    const char *path;
    int folder;           /* a descriptor, or AT_FDCWD */
    size_t folder_length; /* the start of `path` that the descriptor stands for */
};

static inline struct place place_of(const char *path)
{
    return (struct place){path, AT_FDCWD, 0};
}

/* What to give to openat and its kin, with the descriptor. */
static inline const char *place_name(struct place place)
{
    return place.path + place.folder_length;
}

/* Follows no link, and does not wait for a pipe's writer. Returns -1 with errno set. */
static inline int place_open(struct place place)
{
    return openat(place.folder, place_name(place),
                  O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

#endif
