/* A file is one or more of T.82's bi-level image entities. Each is decoded whole, then given out.
 */
#include "formats/jbig/jbig.h"

#include "core/bytes.h"
#include "core/plane.h"
#include "formats/jbig/libjbig.h"
#include "formats/unsupported.h"

/* The header: T.82, 6.2.2. */
enum {
    FIRST_LAYER_AT = 0,
    LAST_LAYER_AT = 1,
    PLANES_AT = 2,
    WIDTH_AT = 4,
    HEIGHT_AT = 8,
    OPTIONS_AT = 19,
    HEADER_BYTES = 20
};

/* Markers follow ESCAPE: T.82, 6.2.6. */
enum { ESCAPE = 0xff, SDNORM = 2, SDRST = 3, NEWLEN = 5, NEWLEN_BYTES = 6 };

struct state {
    struct jbg_dec_state decoder;
    bool has_decoder;
};

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    if (state->has_decoder)
        jbg_dec_free(&state->decoder);
    state->has_decoder = false;
}

static uint32_t header_field(const uint8_t *header, size_t at)
{
    return (uint32_t)load_be16(header + at) << 16 | load_be16(header + at + 2);
}

static llim_status fail_decoding(struct reader *reader, int result)
{
    enum { DETAIL_BITS = 0xf };
    if (result == JBG_EAGAIN)
        return fail_truncated(reader, "the JBIG data ends before the image does");
    if ((result & ~DETAIL_BITS) == JBG_EIMPL)
        return fail_unsupported(reader, "JBIG-KIT: %s", jbg_strerror(result));
    return fail_damaged(reader, "JBIG-KIT: %s", jbg_strerror(result));
}

/*
 * A fax may claim any height, and give the true one in a NEWLEN marker. This looks ahead for that,
 * and puts it in `header`.
 */
static llim_status find_height(struct reader *reader, uint8_t *header)
{
    struct input *input = reader->input;
    while (llim_input_fill(input, 2 * input->left))
        continue;
    struct buffer copy = {0};
    llim_buffer_append(&copy, input->next, input->left);
    TRY(llim_record(&reader->error, buffer_status(&copy)));
    /* If it meets damage first, so will the decoder. */
    if (jbg_newlen(copy.data, copy.size) == JBG_EOK &&
        header_field(copy.data, HEIGHT_AT) < header_field(header, HEIGHT_AT))
        memcpy(header, copy.data, HEADER_BYTES);
    llim_buffer_free(&copy);
    return LLIM_OK;
}

static llim_status check_header(struct reader *reader, const uint8_t *header)
{
    const uint32_t width = header_field(header, WIDTH_AT), height = header_field(header, HEIGHT_AT);
    const size_t planes = header[PLANES_AT], layers = header[LAST_LAYER_AT] + 1U;
    if (header[FIRST_LAYER_AT] != 0)
        return fail_unsupported(reader, "this JBIG file lacks its lowest layers");
    TRY(llim_jbig_check_size(width, height, header[PLANES_AT], &reader->error));
    /* For each plane: the image, the layer below it, and a coder for each layer. */
    return llim_jbig_check_memory(
        planes * (2 * divide_up(width, 8) * height + layers * sizeof(struct jbg_ardec_state)),
        &reader->error);
}

static llim_status decode(struct reader *reader, uint8_t *header)
{
    struct state *state = reader->state;
    struct input *input = reader->input;
    free_state(reader);
    memset(&state->decoder, 0, sizeof state->decoder);
    jbg_dec_init(&state->decoder);
    state->has_decoder = true;
    int result = jbg_dec_in(&state->decoder, header, HEADER_BYTES, NULL);
    input_consume(input, HEADER_BYTES);
    while (result == JBG_EAGAIN && llim_input_fill(input, 1)) {
        size_t used = 0;
        /* It only reads the bytes. */
        result = jbg_dec_in(&state->decoder, (uint8_t *)input->next, input->left, &used);
        input_consume(input, MIN(used, input->left));
    }
    return result == JBG_EOK ? LLIM_OK : fail_decoding(reader, result);
}

/* A NEWLEN may come after the last stripe, with an empty stripe after it. */
static void skip_late_height(struct input *input)
{
    if (input_at(input, 0) != ESCAPE || input_at(input, 1) != NEWLEN ||
        !llim_input_fill(input, NEWLEN_BYTES))
        return;
    input_consume(input, NEWLEN_BYTES);
    if (input_at(input, 0) == ESCAPE &&
        (input_at(input, 1) == SDNORM || input_at(input, 1) == SDRST))
        input_consume(input, 2);
}

/* The input is at a header. */
static llim_status read_entity(struct reader *reader)
{
    struct input *input = reader->input;
    uint8_t header[HEADER_BYTES];
    memcpy(header, input->next, sizeof header);
    const bool height_may_change = header[OPTIONS_AT] & JBG_VLENGTH;
    if (height_may_change)
        TRY(find_height(reader, header));
    TRY(check_header(reader, header));
    TRY(decode(reader, header));
    skip_late_height(input);
    if (!llim_is_jbig(input))
        return LLIM_OK;
    if (input->next[FIRST_LAYER_AT] != 0)
        return fail_unsupported(reader, "this JBIG image's layers have several headers");
    /* The NEWLEN that was found might be a later image's. */
    return height_may_change
               ? fail_unsupported(reader, "another JBIG image follows one of variable height")
               : LLIM_OK;
}

static llim_status next_image(struct reader *reader)
{
    struct state *state = reader->state;
    /* No recipe rebuilds JBIG, and its bytes are about as small as its pixels would be. */
    do {
        if (!llim_is_jbig(reader->input)) {
            reader->losses |= input_at(reader->input, 0) == INPUT_END ? 0U : LOST_TRAILING_BYTES;
            return LLIM_END;
        }
        TRY(read_entity(reader));
    } while (reader->locator);
    if (jbg_dec_getplanes(&state->decoder) != 1)
        return fail_unsupported(reader, "this is a JBIG file of several planes, which does not say "
                                        "whether they are in Gray code");
    reader->image = (llim_image){(uint32_t)jbg_dec_getwidth(&state->decoder),
                                 (uint32_t)jbg_dec_getheight(&state->decoder), 1, 1, LLIM_BILEVEL};
    return LLIM_OK;
}

static llim_status read_row(struct reader *reader, void *row)
{
    const struct state *state = reader->state;
    const size_t size = reader_row_bytes(reader);
    memcpy(row, jbg_dec_getimage(&state->decoder, 0) + reader->row * size, size);
    ((uint8_t *)row)[size - 1] &= (uint8_t)~padding_mask(reader->image.width);
    return LLIM_OK;
}

const struct reader_type llim_jbig_reader = {
    .name = "jbig",
    .state_bytes = sizeof(struct state),
    .load_library = llim_load_libjbig,
    .recognises = llim_is_jbig,
    .next_image = next_image,
    .read_row = read_row,
    .free = free_state,
};
