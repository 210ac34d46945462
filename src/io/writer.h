/* The inside of the public writer, which joins libllim's encoder and the other formats' writers. */
#ifndef LLIM_IO_WRITER_H
#define LLIM_IO_WRITER_H

#include "formats/writer.h"
#include "io/new_file.h"
#include "llim_io.h"

struct writer_settings {
    bool by_suffix;
    const struct writer_type *type; /* if not by suffix; NULL for .llim */
    struct format_settings format;
    bool strip;
};

enum writer_state { WRITER_CLOSED, WRITER_BETWEEN_IMAGES, WRITER_IN_IMAGE, WRITER_FINISHED };

struct llim_io_writer {
    struct writer_settings settings; /* for the next file */
    bool strip;                      /* in the open one */
    enum writer_state state;
    llim_status failure; /* of the open file */
    struct error error;  /* the latest, which may be a setter's */

    llim_io_open_fn open; /* NULL once the output is open */
    void *open_context;
    struct new_file new_file;
    struct buffer memory;
    struct output output;

    bool is_llim;
    llim_encoder *encoder;
    struct writer file; /* of any other format */

    struct buffer metadata; /* items that wait for their image */
    struct buffer rows;
    loss_set inherited_losses; /* a reader's */
    char losses[LOSS_TEXT_BYTES];
};

/* Starts the encoder, or the format's writer, on writer->output. */
llim_status llim_io_start_file(llim_io_writer *writer, const struct writer_type *type);

/* For a format other than .llim: begin an image, then push all its rows, which must be valid. */
llim_status llim_io_begin_image(llim_io_writer *writer, const llim_image *image);
llim_status llim_io_push_rows(llim_io_writer *writer, const void *rows, uint32_t count);

#endif
