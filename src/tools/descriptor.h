/* Names such as /dev/stdout and /dev/fd/3, which stand for a file that is already open. */
#ifndef LLIM_TOOLS_DESCRIPTOR_H
#define LLIM_TOOLS_DESCRIPTOR_H

#include "util.h"

/*
 * False if `path` is no such name, nor a link to one. Otherwise *fd is a new descriptor that writes
 * on after what the file holds, or -1 with errno set.
 */
bool open_named_descriptor(const char *path, int *fd);

#endif
