/* The inside of the public writer, which joins libllim's encoder and the other formats' writers. */
#ifndef LLIM_IO_WRITER_H
#define LLIM_IO_WRITER_H

#include "formats/writer.h"
#include "io/new_file.h"
#include "llim_io.h"
#include "recipe/builder.h"
#include "recipe/restorer.h"

struct writer_settings {
    bool by_suffix;
    const struct writer_type *type; /* if not by suffix; NULL for .llim */
    struct format_settings format;
    bool original, strip, exact, live;
};

/* Of a conversion to .llim. */
struct archive {
    struct recipe_source source;
    bool source_is_due; /* its chunk is yet to be written */
    struct buffer chunk;
    struct recipe_builder builder;
    uint64_t images, recipe_bytes;
    struct error undecoded; /* why some of the source's images are kept as bytes, if they are */
};

enum writer_state { WRITER_CLOSED, WRITER_BETWEEN_IMAGES, WRITER_IN_IMAGE, WRITER_FINISHED };

struct llim_io_writer {
    struct writer_settings settings;   /* for the next file */
    bool original, strip, exact, live; /* in the open one */
    llim_sample_type sample_type;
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

    struct archive archive;
    struct restorer restorer;

    struct buffer metadata; /* items that wait for their image */
    struct buffer rows;
    loss_set inherited_losses; /* a reader's */
    char losses[LOSS_TEXT_BYTES];
};

/* Starts the encoder, or the format's writer, on writer->output. */
llim_status llim_io_start_file(llim_io_writer *writer, const struct writer_type *type);

/* For a format other than .llim: begin an image, then push all its rows, which must be valid. */
llim_status llim_io_begin_image(llim_io_writer *writer, const llim_image *image,
                                llim_sample_type type);
llim_status llim_io_push_rows(llim_io_writer *writer, const void *rows, uint32_t count);

/* For such a format, after an image: what followed it in a Netpbm file. */
llim_status llim_io_write_tail(llim_io_writer *writer, const void *data, size_t size);

/* Writes out what is complete. A failure is kept for the next call. */
void llim_io_flush(llim_io_writer *writer);

/* For an original file: write its bytes, and then end it in place of llim_io_writer_finish. */
llim_status llim_io_write_bytes(llim_io_writer *writer, const void *data, size_t size);
llim_status llim_io_end_file(llim_io_writer *writer);

/* For .llim. */
llim_status llim_io_add_recipe(llim_io_writer *writer, const void *data, size_t size);

#endif
