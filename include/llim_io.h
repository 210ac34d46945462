/*
 * libllim-io: reads and writes image files, .llim among them, without changing a sample.
 *
 * Build with `pkg-config --cflags --libs llim-io`.
 *
 * Images, rows, metadata, callbacks and statuses are those of llim.h. Like libllim, this library
 * never prints or exits, and any number of threads may use it, each with its own readers and
 * writers. Reuse those, as they keep their buffers and threads between files. Once a call fails on
 * a file, later ones return the same status until another is opened.
 *
 * Some formats, and most through a pipe, need a temporary file in TMPDIR. libnetpbm's error
 * handling is process-wide, so no other thread may be in libnetpbm during a call.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef LLIM_IO_H
#define LLIM_IO_H

#include "llim.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Whole files, in one call --------------------------------------------------------------- */

/*
 * These use all cores, and never replace a file. The output appears whole or not at all, with no
 * more permissions than the input, except that its owner may write it. `message` has `size` bytes,
 * which may be 0. It gets the cause of a failure; or after success, what was dropped or changed,
 * which is usually "".
 */

/* Makes a .llim file of an image file, from which that comes back byte for byte. */
LLIM_API llim_status llim_io_archive(const char *from, const char *to, llim_level level,
                                     char *message, size_t size);

/*
 * Gives the original file back, unless the suffix of `to` names another format, to which the images
 * are converted. If the archive does not hold the original, a name with no such suffix gets Netpbm.
 */
LLIM_API llim_status llim_io_restore(const char *from, const char *to, char *message, size_t size);

/* ---- Formats -------------------------------------------------------------------------------- */

/* The name of format `index`, such as "png", counted from 0 in no lasting order; NULL past them. */
LLIM_API const char *llim_io_format_name(size_t index);

/*
 * The format that a file name's suffix stands for, in either case, or NULL. It may be a well-known
 * one that this library has no use for, such as "pdf".
 */
LLIM_API const char *llim_io_format_of(const char *name);

LLIM_API bool llim_io_can_read(const char *format);
LLIM_API bool llim_io_can_write(const char *format);

/* Whether such an image can be written as image `index` of a file, counted from 0. */
LLIM_API bool llim_io_can_hold(const char *format, const llim_image *image, llim_sample_type type,
                               uint64_t index);

/* ---- Reading -------------------------------------------------------------------------------- */

typedef struct llim_io_reader llim_io_reader;

/* NULL if out of memory. */
LLIM_API llim_io_reader *llim_io_reader_new(void);

/* NULL is allowed. */
LLIM_API void llim_io_reader_free(llim_io_reader *reader);

/* Settings last until changed. Make them before a file is opened. */

/*
 * The decoder that reads .llim files: for its threads and limits, or to scan an image in place of
 * reading it. It belongs to the reader.
 */
LLIM_API llim_decoder *llim_io_reader_decoder(llim_io_reader *reader);

/*
 * Reads only this format, or .llim. NULL, the default, goes by a file's content, or by its name
 * for raw fax and for MRC that has no signature.
 */
LLIM_API llim_status llim_io_reader_set_format(llim_io_reader *reader, const char *format);

/* Raw G4 does not state its width, nor a page without an end mark its height. 0 is unknown. */
LLIM_API llim_status llim_io_reader_set_fax_size(llim_io_reader *reader, uint32_t width,
                                                 uint32_t height);

#define LLIM_IO_ALL_IMAGES UINT64_MAX

/* Gives only image `index`, counted from 0. A file that has no such image is an error. */
LLIM_API llim_status llim_io_reader_set_image(llim_io_reader *reader, uint64_t index);

/* As llim_decoder_set_crop. Only a .llim file can be cropped. */
LLIM_API llim_status llim_io_reader_set_crop(llim_io_reader *reader, uint32_t x, uint32_t y,
                                             uint32_t width, uint32_t height);

/* As the decoder's functions of these names, for every format. */
LLIM_API llim_status llim_io_reader_set_any_sample_type(llim_io_reader *reader, bool any);
LLIM_API llim_status llim_io_reader_set_metadata_handler(llim_io_reader *reader,
                                                         llim_metadata_fn take, void *context);
LLIM_API llim_status llim_io_reader_set_salvage(llim_io_reader *reader, llim_damage_fn take,
                                                void *context);
LLIM_API llim_status llim_io_reader_set_progress(llim_io_reader *reader, llim_progress_fn take,
                                                 void *context);

/*
 * Open a file in any of three ways. Then call llim_io_reader_next_image, and read that image or
 * not, until it returns LLIM_END; or call llim_io_convert.
 */
LLIM_API llim_status llim_io_reader_open_path(llim_io_reader *reader, const char *path);

/* `fd` may be a pipe. It is read from where it stands, and is not closed. `name` may be NULL. */
LLIM_API llim_status llim_io_reader_open_fd(llim_io_reader *reader, int fd, const char *name);

/* `data` must last until the reader is closed. `name` may be NULL. */
LLIM_API llim_status llim_io_reader_open_memory(llim_io_reader *reader, const void *data,
                                                size_t size, const char *name);

/*
 * Moves to the next image and describes it. If a .llim file holds images only as the original's
 * bytes, it ends with LLIM_ERROR_UNSUPPORTED in place of LLIM_END.
 */
LLIM_API llim_status llim_io_reader_next_image(llim_io_reader *reader, llim_image *image);

/* Reads that image into rows `stride` bytes apart. `capacity` is the size of `pixels`. */
LLIM_API llim_status llim_io_reader_read_image(llim_io_reader *reader, void *pixels, size_t stride,
                                               size_t capacity);

/* Reads that image, and hands its rows to `take`, a few at a time. */
LLIM_API llim_status llim_io_reader_read_rows(llim_io_reader *reader, llim_take_rows_fn take,
                                              void *context);

/* Lets go of the file. Opening another, or freeing the reader, does so too. */
LLIM_API void llim_io_reader_close(llim_io_reader *reader);

/* These tell of the file last opened. Texts last until the next call on the reader. */

/* Its format, or NULL if that was not recognised. All Netpbm is "pnm". */
LLIM_API const char *llim_io_reader_format(const llim_io_reader *reader);

/*
 * Of a .llim file, as soon as it is open: the format of the file that it was made from, or NULL if
 * that is not stated, as for Netpbm; and that file's size, or 0 unless it is held byte for byte.
 */
LLIM_API const char *llim_io_reader_source_format(const llim_io_reader *reader);
LLIM_API uint64_t llim_io_reader_source_bytes(const llim_io_reader *reader);

/* Of the image last described. */
LLIM_API llim_sample_type llim_io_reader_sample_type(const llim_io_reader *reader);

/* The index of the image last described. */
LLIM_API uint64_t llim_io_reader_image_index(const llim_io_reader *reader);

/* The bytes read so far; or the file's size, once the last image of a format that seeks is read. */
LLIM_API uint64_t llim_io_reader_bytes(const llim_io_reader *reader);

/* What it holds that the images and metadata read so far do not, as one line; or NULL. */
LLIM_API const char *llim_io_reader_losses(llim_io_reader *reader);

/* The cause of the last failure. Printable ASCII. */
LLIM_API const char *llim_io_reader_message(const llim_io_reader *reader);

/* The errno value with which the file could not be opened or read, or 0. */
LLIM_API int llim_io_reader_errno(const llim_io_reader *reader);

/*
 * After LLIM_ERROR_UNSUPPORTED, a shell command such as "gzip -dc" that, given the file, prints all
 * of it in a form that can be read; or NULL.
 */
LLIM_API const char *llim_io_reader_advice(const llim_io_reader *reader);

/* ---- Writing -------------------------------------------------------------------------------- */

typedef struct llim_io_writer llim_io_writer;

/* NULL if out of memory. */
LLIM_API llim_io_writer *llim_io_writer_new(void);

/* NULL is allowed. */
LLIM_API void llim_io_writer_free(llim_io_writer *writer);

/* Settings last until changed. Make them before a file is opened. */

/* The encoder that writes .llim files, for its level, threads and the rest. It is the writer's. */
LLIM_API llim_encoder *llim_io_writer_encoder(llim_io_writer *writer);

/*
 * NULL, the default, goes by the suffix of a file's name, and without a known one writes Netpbm.
 * Only then does an image that came from a Netpbm file get its comments and layout back. The suffix
 * of a format that cannot be written, such as ".pdf", is LLIM_ERROR_UNSUPPORTED.
 * LLIM_IO_ORIGINAL, which only llim_io_convert can write, is the file that a .llim file was made
 * from.
 */
#define LLIM_IO_ORIGINAL "original"
LLIM_API llim_status llim_io_writer_set_format(llim_io_writer *writer, const char *format);

/*
 * Whether a .llim file that llim_io_convert makes holds the source's bytes too, as by default it
 * does unless the source is stripped, salvaged or read in part. Netpbm's are held either way.
 */
LLIM_API llim_status llim_io_writer_set_exact(llim_io_writer *writer, bool exact);

/*
 * Whether llim_io_convert writes a raw Netpbm image to a .llim file before it has seen what
 * follows, so that a live stream is not a frame behind. Release 1.0.0 then drops any bytes that
 * stand between or after the images. The default is no.
 */
LLIM_API llim_status llim_io_writer_set_live(llim_io_writer *writer, bool live);

/* Whether to drop all metadata, and not count that among the losses. */
LLIM_API llim_status llim_io_writer_set_strip(llim_io_writer *writer, bool strip);

enum {
    LLIM_IO_FAX_2D = 1,        /* Group 3 codes rows against those above */
    LLIM_IO_FAX_LSB_FIRST = 2, /* each byte fills from its low bit */
    LLIM_IO_FAX_ALIGN = 4      /* each row is padded to whole bytes */
};

/* The form of raw fax: a sum of those flags. The default is none. */
LLIM_API llim_status llim_io_writer_set_fax_form(llim_io_writer *writer, unsigned flags);

/* Lossless JPEG's predictor, 1 (the default) to 7, and the rows between restarts, or 0 for none. */
LLIM_API llim_status llim_io_writer_set_jpeg_form(llim_io_writer *writer, unsigned predictor,
                                                  uint32_t restart_rows);

/*
 * Open a file in any of five ways. Then add one or more images, and finish; or call
 * llim_io_convert. A `name` only gives the suffix, and may be NULL.
 */

/*
 * The file appears whole when it is finished, or not at all. One that exists is an error, unless it
 * is a regular file and `replace` is set. Write to a device or through a link by its descriptor.
 */
LLIM_API llim_status llim_io_writer_open_path(llim_io_writer *writer, const char *path,
                                              bool replace);

/* `fd` may be a pipe. It is written from where it stands, and is not closed. */
LLIM_API llim_status llim_io_writer_open_fd(llim_io_writer *writer, int fd, const char *name);

/* The bytes are kept for llim_io_writer_data. */
LLIM_API llim_status llim_io_writer_open_memory(llim_io_writer *writer, const char *name);

/* `write` takes the bytes, in order. */
LLIM_API llim_status llim_io_writer_open_callback(llim_io_writer *writer, llim_write_fn write,
                                                  void *context, const char *name);

/* Returns a descriptor, or -1 to stop. `suffix`, like ".pgm", suits the format and first image. */
typedef int (*llim_io_open_fn)(void *context, const char *suffix);

/* As llim_io_writer_open_fd, but gets the descriptor from `open` when it first has to write. */
LLIM_API llim_status llim_io_writer_open_later(llim_io_writer *writer, llim_io_open_fn open,
                                               void *context, const char *name);

/*
 * As the encoder's functions of these names, for every format. An image that the format cannot hold
 * is LLIM_ERROR_UNSUPPORTED.
 */
LLIM_API llim_status llim_io_writer_set_sample_type(llim_io_writer *writer, llim_sample_type type);
LLIM_API llim_status llim_io_writer_add_image(llim_io_writer *writer, const llim_image *image,
                                              const void *pixels, size_t stride);
LLIM_API llim_status llim_io_writer_add_rows(llim_io_writer *writer, const llim_image *image,
                                             llim_fill_rows_fn fill, void *context);
LLIM_API llim_status llim_io_writer_add_metadata(llim_io_writer *writer, const char *key,
                                                 const void *data, size_t size);
LLIM_API llim_status llim_io_writer_finish(llim_io_writer *writer);

/* Abandons any unfinished file. Opening another, or freeing the writer, does so too. */
LLIM_API void llim_io_writer_close(llim_io_writer *writer);

/* These tell of the file last opened. Texts last until the next call on the writer. */

/* A finished file in memory, which lasts until another is opened; or NULL. */
LLIM_API const void *llim_io_writer_data(const llim_io_writer *writer);

/* The bytes written so far. */
LLIM_API uint64_t llim_io_writer_bytes(const llim_io_writer *writer);

/* Of those, the bytes of the recipe that gives the source back. */
LLIM_API uint64_t llim_io_writer_recipe_bytes(const llim_io_writer *writer);

/* What it could not hold as it was given, as one line; or NULL. */
LLIM_API const char *llim_io_writer_losses(llim_io_writer *writer);

/* The cause of the last failure. Printable ASCII. */
LLIM_API const char *llim_io_writer_message(const llim_io_writer *writer);

/* The errno value with which the file could not be created or written, or 0. */
LLIM_API int llim_io_writer_errno(const llim_io_writer *writer);

/* ---- Converting ----------------------------------------------------------------------------- */

/*
 * Moves all the images and metadata of a reader to a writer, both just opened, and finishes the
 * writer. They cannot both be .llim files. Afterwards either's message gives the cause of a
 * failure, and the writer's losses include the reader's. Whenever a pipe pauses, what is complete
 * is written out.
 */
LLIM_API llim_status llim_io_convert(llim_io_reader *reader, llim_io_writer *writer);

#ifdef __cplusplus
}
#endif

#endif
