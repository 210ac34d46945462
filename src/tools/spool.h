/* Output that must reach standard output whole, or in its turn. */
#ifndef LLIM_TOOLS_SPOOL_H
#define LLIM_TOOLS_SPOOL_H

#include <stddef.h>

/* Opens a file in TMPDIR that has no name, so that it goes when it is closed; or returns -1. */
int spool_open(void);

/* Returns an errno value, or 0. */
int write_all(int fd, const void *data, size_t size);

/* Copies the spool to standard output. Each error is set to an errno value, or 0. */
void spool_drain(int spool, int *read_error, int *write_error);

#endif
