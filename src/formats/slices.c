#include "formats/slices.h"

#include <inttypes.h>
#include <stdlib.h>

enum { BLOCK_SAMPLES = 2048, WORD_BYTES = sizeof(uint64_t) };

uint64_t llim_load_number(const uint8_t *bytes, size_t size, bool big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}

llim_status llim_require_bytes(struct reader *reader, const struct input *source, uint64_t offset,
                               uint64_t size, const char *what)
{
    if (offset > source->size || size > source->size - offset)
        return fail_truncated(reader, "the file ends in %s", what);
    return LLIM_OK;
}

llim_status llim_read_bytes(struct reader *reader, struct input *source, uint64_t offset,
                            void *data, size_t size, const char *what)
{
    if (llim_input_read_at(source, offset, data, size) == size)
        return LLIM_OK;
    if (source->error != 0)
        reader->input->error = source->error;
    return fail_truncated(reader, "the file ends in %s", what);
}

llim_status llim_unpack_image(struct reader *reader, enum packing_id id, struct input *input,
                              const struct packing_hints *hints, struct buffer *raw)
{
    const struct packing_type *type = llim_packing_by_id(id);
    struct unpacking unpacking = {
        .state = calloc(1, type->state_bytes), .cpu = reader->cpu, .hints = *hints, .input = input};
    if (!unpacking.state)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    const uint64_t end = raw->size + hints->raw_size;
    llim_status status = LLIM_OK;
    while (status == LLIM_OK && !unpacking.finished && raw->size < end)
        status = type->unpack(&unpacking, raw, NULL);
    if (type->free)
        type->free(unpacking.state);
    free(unpacking.state);
    if (status == LLIM_ERROR_MEMORY)
        return llim_record(&reader->error, status);
    if (raw->size < end)
        return fail_truncated(reader, "the run-length data ends before the image does");
    raw->size = (size_t)end;
    return LLIM_OK;
}

uint64_t llim_slices_bytes(const struct slices *slices)
{
    const uint64_t pixels =
        saturating_product(saturating_product(slices->width, slices->height), slices->count);
    const uint64_t bits = saturating_product(pixels, (uint64_t)slices->planes * slices->bits);
    return bits == UINT64_MAX ? bits : bits / 8 + (bits % 8 != 0);
}

static llim_sample_type sample_type_of(const struct slices *slices)
{
    const bool is_signed = slices->number == NUMBER_SIGNED;
    if (slices->number == NUMBER_FLOAT)
        return slices->bits == 16 ? LLIM_FLOAT16 : slices->bits == 32 ? LLIM_FLOAT32 : LLIM_FLOAT64;
    if (slices->value_bits > 32)
        return is_signed ? LLIM_INT64 : LLIM_UINT64;
    if (slices->value_bits > 16)
        return is_signed ? LLIM_INT32 : LLIM_UINT32;
    return is_signed ? LLIM_SIGNED : LLIM_UNSIGNED;
}

/* A whole number of volumes, so that each is predicted from an earlier one. */
static uint32_t choose_group_size(const struct slices *slices)
{
    enum { MIN_GROUP_PIXELS = 4096 };
    const uint64_t volume = saturating_product(slices->width * slices->height, slices->depth);
    const uint64_t size =
        volume == 0 ? slices->count : slices->depth * (1 + (MIN_GROUP_PIXELS - 1) / volume);
    return (uint32_t)MIN(size, UINT32_MAX);
}

llim_status llim_slices_describe(struct reader *reader, const struct slices *slices)
{
    assert(slices->value_bits > 0 && slices->shift + slices->value_bits <= slices->bits);
    if (slices->width > LLIM_MAX_WIDTH || slices->height > LLIM_MAX_HEIGHT ||
        slices->planes > LLIM_MAX_PLANES)
        return fail_unsupported(reader, "an image of %" PRIu64 " by %" PRIu64 " with %u planes",
                                slices->width, slices->height, slices->planes);
    reader->image = (llim_image){(uint32_t)slices->width, (uint32_t)slices->height, slices->planes,
                                 (1U << MIN(slices->value_bits, 16U)) - 1, slices->kind};
    reader->sample_type = sample_type_of(slices);
    reader->group_size = choose_group_size(slices);
    reader->losses |= LOST_HEADER;
    return LLIM_OK;
}

struct pixel_layout llim_slices_layout(const struct slices *slices, unsigned first, unsigned count)
{
    struct pixel_layout layout = {.low_bit_first = !slices->big_endian};
    const bool flipped = slices->top_bit_flipped || slices->kind == LLIM_BILEVEL;
    const struct field gap = {.plane = FIELD_CONSTANT, .bits = (uint8_t)slices->shift};
    for (unsigned i = 0; i < count && layout.field_count + (gap.bits > 0) < MAX_FIELDS; i++) {
        if (gap.bits > 0 && layout.low_bit_first)
            layout.fields[layout.field_count++] = gap;
        layout.fields[layout.field_count++] =
            (struct field){.plane = (uint8_t)(first + i),
                           .flip = (uint64_t)flipped << (slices->bits - 1),
                           .bits = (uint8_t)(slices->bits - gap.bits)};
        if (gap.bits > 0 && !layout.low_bit_first)
            layout.fields[layout.field_count++] = gap;
    }
    return layout;
}

static void locate(struct locator *locator, const struct slices *slices)
{
    const unsigned parts = slices->planar ? slices->planes : 1, planes = slices->planes / parts;
    const uint64_t row_bits = slices->width * planes * slices->bits;
    /* No layout has these forms. */
    if (row_bits % 8 != 0 || slices->swapped_pairs)
        return;
    for (unsigned i = 0; i < parts; i++) {
        const struct pixel_layout layout = llim_slices_layout(slices, i, planes);
        const uint64_t rows_before = (slices->begun * parts + i) * slices->height;
        llim_locate_layout(locator, &layout);
        llim_locate_pixels(locator, slices->offset + rows_before * (row_bits / 8),
                           upright_grid(0, 0, (uint32_t)slices->width, (uint32_t)slices->height,
                                        (uint32_t)(row_bits / 8)));
    }
}

llim_status llim_slices_next(struct reader *reader, struct slices *slices)
{
    if (slices->begun == slices->count || slices->width == 0 || slices->height == 0)
        return LLIM_END;
    TRY(llim_require_bytes(reader, slices->source, slices->offset, llim_slices_bytes(slices),
                           "the pixels"));
    TRY(llim_slices_describe(reader, slices));
    locate(reader->locator, slices);
    slices->begun++;
    return LLIM_OK;
}

/* ---- Rows ---- */

/* Turns stored samples into values, as many at once as a word holds. */
struct conversion {
    unsigned swap_bits; /* a sample's, or 0 if its bytes are in order */
    unsigned shift, sign_at;
    uint64_t flip, mask, ones; /* in every sample of the word */
    uint64_t extension;        /* the bits above a negative value */
};

static uint64_t low_bits(unsigned count)
{
    return count < 64 ? (UINT64_C(1) << count) - 1 : UINT64_MAX;
}

static struct conversion conversion_for(const struct slices *slices, unsigned lane_bits)
{
    const uint64_t ones = UINT64_MAX / low_bits(lane_bits), mask = low_bits(slices->value_bits);
    return (struct conversion){
        .shift = slices->shift,
        .sign_at = slices->value_bits - 1,
        .flip = slices->top_bit_flipped ? ones << (slices->bits - 1) : 0,
        .mask = mask * ones,
        .ones = ones,
        .extension = slices->number == NUMBER_SIGNED ? low_bits(lane_bits) & ~mask : 0};
}

ALWAYS_INLINE uint64_t convert(const struct conversion *how, uint64_t word)
{
    const uint64_t even_bytes = UINT64_C(0x00ff00ff00ff00ff);
    if (how->swap_bits == 16)
        word = (word & even_bytes) << 8 | (word >> 8 & even_bytes);
    else if (how->swap_bits > 16)
        word = __builtin_bswap64(how->swap_bits == 32 ? word << 32 | word >> 32 : word);
    word = (word ^ how->flip) >> how->shift & how->mask;
    return word | (word >> how->sign_at & how->ones) * how->extension;
}

static void convert_in_place(const struct slices *slices, uint8_t *bytes, size_t size)
{
    struct conversion how = conversion_for(slices, slices->bits);
    how.swap_bits = slices->bits > 8 && slices->big_endian != BIG_ENDIAN_HOST ? slices->bits : 0;
    if (how.swap_bits == 0 && how.flip == 0 && slices->value_bits == slices->bits)
        return;
    uint64_t word = 0;
    for (; size >= WORD_BYTES; size -= WORD_BYTES, bytes += WORD_BYTES) {
        memcpy(&word, bytes, WORD_BYTES);
        word = convert(&how, word);
        memcpy(bytes, &word, WORD_BYTES);
    }
    memcpy(&word, bytes, size);
    word = convert(&how, word);
    memcpy(bytes, &word, size);
}

static void store_sample(void *row, size_t index, size_t size, uint64_t value)
{
    if (size == 0)
        ((uint8_t *)row)[index / 8] |= (uint8_t)((value ^ 1) << (7 - index % 8));
    else if (size == 1)
        ((uint8_t *)row)[index] = (uint8_t)value;
    else if (size == 2)
        ((uint16_t *)row)[index] = (uint16_t)value;
    else if (size == 4)
        ((uint32_t *)row)[index] = (uint32_t)value;
    else
        ((uint64_t *)row)[index] = value;
}

/* Reads `count` samples in any form, from the stored one numbered `first`, to `step` apart. */
static llim_status gather(struct reader *reader, const struct slices *slices, uint64_t first,
                          size_t count, void *to, size_t step)
{
    const struct conversion how = conversion_for(slices, 64);
    const unsigned bits = slices->bits;
    const size_t size = bits == 1 ? 0 : sample_bytes(&reader->image, reader->sample_type);
    uint8_t block[(BLOCK_SAMPLES + 2) * WORD_BYTES];
    for (size_t done = 0; done < count;) {
        const size_t end = MIN(count, done + BLOCK_SAMPLES);
        const uint64_t start = (first + done) * bits;
        size_t bit = start % 16, bytes = (bit + (end - done) * bits + 7) / 8;
        bytes += slices->swapped_pairs ? bytes % 2 : 0;
        TRY(llim_read_bytes(reader, slices->source, slices->offset + start / 16 * 2, block, bytes,
                            "the pixels"));
        memset(block + bytes, 0, WORD_BYTES);
        for (size_t i = 0; slices->swapped_pairs && i < bytes; i += 2)
            store_le16(block + i, load_be16(block + i));
        for (; done < end; done++, bit += bits) {
            const uint64_t stored = slices->big_endian ? load_be64(block + bit / 8) >> (64 - bits)
                                                       : load_le64(block + bit / 8) >> bit % 8;
            store_sample(to, done * step, size, convert(&how, stored));
        }
    }
    return LLIM_OK;
}

llim_status llim_slices_read_rows(struct reader *reader, const struct slices *slices, void *rows,
                                  uint32_t count)
{
    const size_t stride = reader_row_bytes(reader), width = reader->image.width;
    const uint64_t area = slices->width * slices->height, above = reader->row * slices->width;
    const uint64_t slice = (slices->begun - 1) * area * slices->planes;
    uint8_t *bytes = rows;
    if (slices->kind == LLIM_BILEVEL) {
        memset(rows, 0, stride * count);
        for (size_t y = 0; y < count; y++)
            TRY(gather(reader, slices, slice + above + y * width, width, bytes + y * stride, 1));
        return LLIM_OK;
    }
    const size_t size = sample_bytes(&reader->image, reader->sample_type);
    if (slices->planar) {
        for (unsigned i = 0; i < slices->planes; i++)
            TRY(gather(reader, slices, slice + i * area + above, width * count, bytes + i * size,
                       slices->planes));
        return LLIM_OK;
    }
    const uint64_t first = slice + above * slices->planes;
    if (slices->bits != 8 * size || slices->swapped_pairs)
        return gather(reader, slices, first, width * count * slices->planes, rows, 1);
    TRY(llim_read_bytes(reader, slices->source, slices->offset + first * size, rows, stride * count,
                        "the pixels"));
    convert_in_place(slices, rows, stride * count);
    return LLIM_OK;
}
