/* What an output takes from its input: owner, group, mode, times, and extended attributes. */
#ifndef LLIM_TOOLS_ATTRIBUTES_H
#define LLIM_TOOLS_ATTRIBUTES_H

#include <sys/stat.h>

/*
 * These return 0, or an errno value for what was not copied. Only root can give a file away, so an
 * owner or group that is not copied is no error; the mode is narrowed so that nobody gains by it.
 */
int copy_access(int from, const struct stat *source, int to);
int copy_times(const struct stat *source, int to);

static inline int copy_attributes(int from, const struct stat *source, int to)
{
    const int access_error = copy_access(from, source, to), times_error = copy_times(source, to);
    return access_error != 0 ? access_error : times_error;
}

#endif
