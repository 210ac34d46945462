/* One layer of one plane, with JBIG-KIT's default options, which every decoder of T.82 takes. */
#include "formats/jbig/jbig.h"
#include "formats/jbig/libjbig.h"

#include <inttypes.h>

struct state {
    struct buffer rows;
};

static llim_status check_image(struct writer *writer)
{
    const llim_image *image = &writer->image;
    if (image->kind == LLIM_BILEVEL)
        return llim_jbig_check_size(image->width, image->height, 1, &writer->error);
    return refuse_image(writer,
                        "JBIG is written only for bilevel images, and this one has maxval %" PRIu32
                        " and %" PRIu32 " plane(s); use -F tiff",
                        image->maxval, image->planes);
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    llim_buffer_reserve(&state->rows, writer_row_bytes(writer) * writer->image.height);
    return llim_record(&writer->error, buffer_status(&state->rows));
}

static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    llim_buffer_append(&state->rows, row, writer_row_bytes(writer));
    return LLIM_OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): JBIG-KIT fixes the type
static void put_bytes(unsigned char *bytes, size_t size, void *output)
{
    llim_output_write(output, bytes, size);
}

static llim_status end_image(struct writer *writer)
{
    enum { BYTES_A_ROW = 32 }; /* of tables for stripes, which have two rows or more */
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    /* It takes room for a layer of half the size, and for the code of a stripe. */
    TRY(llim_jbig_check_memory(state->rows.size + (size_t)image->height / 2 * BYTES_A_ROW,
                               &writer->error));
    struct jbg_enc_state encoder;
    jbg_enc_init(&encoder, image->width, image->height, 1, &state->rows.data, put_bytes,
                 writer->output);
    jbg_enc_layers(&encoder, 0);
    jbg_enc_out(&encoder);
    jbg_enc_free(&encoder);
    return LLIM_OK;
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    llim_buffer_free(&state->rows);
}

const struct writer_type llim_jbig_writer = {
    .name = "jbig",
    .suffix = ".jbg",
    .one_image = true,
    .state_bytes = sizeof(struct state),
    .load_library = llim_load_libjbig,
    .check_image = check_image,
    .begin_image = begin_image,
    .write_row = write_row,
    .end_image = end_image,
    .free = free_state,
};
