/* What converting to .llim adds to the images: the source's name, and the recipe for its bytes. */
#ifndef LLIM_IO_ARCHIVE_H
#define LLIM_IO_ARCHIVE_H

#include "io/reader.h"
#include "io/writer.h"

/* These leave the cause of a failure in writer->error. Call the first before any image is read. */
llim_status llim_archive_start(llim_io_writer *writer, llim_io_reader *reader);
llim_status llim_archive_begin_image(llim_io_writer *writer, const llim_io_reader *reader);

/* Adds it to the archive, where the recipe can quote it. */
llim_status llim_archive_take_metadata(llim_io_writer *writer, const char *key, const void *data,
                                       size_t size);

/* Call from the encoder's row callback, with the rows that it has filled. */
llim_status llim_archive_take_rows(llim_io_writer *writer, const void *rows, uint32_t count);

/* Whether the file can be archived although looking for another image has failed with `status`. */
bool llim_archive_can_go_on(const llim_io_writer *writer, const llim_io_reader *reader,
                            llim_status status);

/* `status` is how that search ended. */
llim_status llim_archive_finish(llim_io_writer *writer, const llim_io_reader *reader,
                                llim_status status);

#endif
