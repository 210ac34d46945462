/* Converting a .llim stream to the files that it was made from. */
#ifndef LLIM_IO_RESTORE_H
#define LLIM_IO_RESTORE_H

#include "io/reader.h"
#include "io/writer.h"

/* Writes all the originals, and leaves the cause of a failure in `cause`. */
llim_status llim_restore_originals(llim_io_reader *reader, llim_io_writer *writer,
                                   struct error *cause);

#endif
