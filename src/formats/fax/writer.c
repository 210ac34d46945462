#include "formats/fax/fax.h"
#include "methods/fax/rows.h"

#include <inttypes.h>

enum variant { G3, G4 };

/* T.4's K at fine resolution, and the EOLs that end a page. */
enum { ROWS_A_GROUP = 4, G3_END_EOLS = 6, FRAMING_BYTES = 32 };

struct state {
    struct fax_rows rows;
    struct buffer lists, bytes;
    struct bit_writer bits; /* over `bytes` */
};

static llim_status check_image(struct writer *writer)
{
    const llim_image *image = &writer->image;
    if (image->kind == LLIM_BILEVEL)
        return LLIM_OK;
    return refuse_image(writer,
                        "a fax holds only bilevel images, and this one has maxval %" PRIu32
                        " and %" PRIu32 " plane(s); use -F tiff",
                        image->maxval, image->planes);
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    uint32_t width = writer->image.width;
    if (!llim_buffer_reserve(&state->lists, llim_fax_rows_bytes(width)) ||
        !begin_bits(&state->bits, &state->bytes, fax_row_max_bits(width) + 8 * FRAMING_BYTES))
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    llim_fax_rows_init(&state->rows, width, state->lists.data);
    return LLIM_OK;
}

/* Sends on the whole bytes. The odd bits are still pending in the bit writer. */
static llim_status drain(struct writer *writer)
{
    struct state *state = writer->state;
    size_t size = (size_t)(state->bits.next - state->bytes.data);
    if (writer->settings.lsb_first)
        reverse_bits(state->bytes.data, size);
    llim_output_write(writer->output, state->bytes.data, size);
    state->bits.next = state->bytes.data;
    return LLIM_OK;
}

/* Pads with zeros so that the next `count` bits end a byte. */
static void pad(struct bit_writer *bits, unsigned count)
{
    write_bits(bits, 0, -(bits->count + count) % 8);
}

static void write_g3_eol(struct writer *writer, bool before_2d_row)
{
    struct state *state = writer->state;
    if (writer->settings.align)
        pad(&state->bits, FAX_EOL_BITS);
    write_bits(&state->bits, FAX_EOL, FAX_EOL_BITS);
    if (writer->settings.two_dimensional)
        write_bits(&state->bits, !before_2d_row, 1);
}

static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    bool g4 = writer->type->variant == G4;
    bool two_dimensional =
        g4 || (writer->settings.two_dimensional && writer->row % ROWS_A_GROUP != 0);
    if (!g4)
        write_g3_eol(writer, two_dimensional);
    fax_encode_kernels_for(writer->cpu)
        ->encode_row(&state->rows, row, two_dimensional, &state->bits);
    if (g4 && writer->settings.align)
        pad(&state->bits, 0);
    return drain(writer);
}

static llim_status end_image(struct writer *writer)
{
    struct state *state = writer->state;
    /* The first EOL ends the last row. */
    for (size_t i = 0; writer->type->variant == G3 && i <= G3_END_EOLS; i++)
        write_g3_eol(writer, false);
    if (writer->type->variant == G4)
        write_bits(&state->bits, FAX_EOFB, 2 * FAX_EOL_BITS);
    pad(&state->bits, 0);
    return drain(writer);
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    llim_buffer_free(&state->lists);
    llim_buffer_free(&state->bytes);
}

#define FAX_WRITER(format, which)                                                                  \
    {                                                                                              \
        .name = (format), .suffix = "." format, .one_image = true,                                 \
        .state_bytes = sizeof(struct state), .variant = (which), .check_image = check_image,       \
        .begin_image = begin_image, .write_row = write_row, .end_image = end_image,                \
        .free = free_state                                                                         \
    }

const struct writer_type llim_g3_writer = FAX_WRITER("g3", G3);
const struct writer_type llim_g4_writer = FAX_WRITER("g4", G4);
