/* The samples, uncompressed. The levels fall back to this, which bounds the size of a block. */
#include "methods/stored.h"

#include "entropy/bitio.h"

enum { STEP_BYTES = BITS_AT_ONCE / 8 };

void llim_join_rows(uint8_t *bits, const struct plane *plane)
{
    struct bit_writer writer = bit_writer_at(bits);
    size_t row_bytes = plane_row_bytes(plane);
    for (size_t y = 0; y < plane->height; y++) {
        const uint8_t *row = plane_row(plane, y);
        size_t i = 0;
        for (; i + 8 <= row_bytes; i += STEP_BYTES)
            write_bits(&writer, top_bits(load_be64(row + i), BITS_AT_ONCE), BITS_AT_ONCE);
        for (; i < row_bytes; i++) {
            unsigned count = (unsigned)MIN(plane->width - 8 * i, 8);
            write_bits(&writer, (unsigned)row[i] >> (8 - count), count);
        }
    }
    flush_bits(&writer);
}

void llim_split_rows(const struct plane *plane, const uint8_t *bits)
{
    struct bit_reader reader = {.data = bits};
    size_t row_bytes = plane_row_bytes(plane);
    for (size_t y = 0; y < plane->height; y++) {
        uint8_t *row = plane_row(plane, y);
        size_t i = 0;
        for (; i + 8 <= row_bytes; i += STEP_BYTES)
            store_be64(row + i, read_bits(&reader, BITS_AT_ONCE) << (64 - BITS_AT_ONCE));
        for (; i < row_bytes; i++) {
            unsigned count = (unsigned)MIN(plane->width - 8 * i, 8);
            row[i] = (uint8_t)(read_bits(&reader, count) << (8 - count));
        }
    }
}

/* Copies a row between the machine's byte order and the file's, which is little-endian. */
static void copy_row(uint8_t *to, const uint8_t *from, const struct plane *plane)
{
    size_t size = plane_row_bytes(plane);
    if (BIG_ENDIAN_HOST && plane->type == SAMPLE_U16) {
        for (size_t i = 0; i < size; i++)
            to[i] = from[i ^ 1];
    } else {
        memcpy(to, from, size);
    }
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values, (void)workspace;
    uint8_t *bytes = llim_buffer_extend(out, stored_bytes(plane));
    if (!bytes)
        return LLIM_ERROR_MEMORY;
    if (plane->type == SAMPLE_BIT) {
        llim_join_rows(bytes, plane);
        return LLIM_OK;
    }
    for (size_t y = 0; y < plane->height; y++)
        copy_row(bytes + y * plane_row_bytes(plane), plane_row(plane, y), plane);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    (void)workspace;
    if (in.left != stored_bytes(plane))
        return LLIM_ERROR_DAMAGED;
    if (plane->type == SAMPLE_BIT) {
        llim_split_rows(plane, in.next);
        return LLIM_OK;
    }
    for (size_t y = 0; y < plane->height; y++)
        copy_row(plane_row(plane, y), in.next + y * plane_row_bytes(plane), plane);
    return LLIM_OK;
}

const struct method llim_method_stored = {
    .id = METHOD_STORED,
    .name = "stored",
    .summary = "no compression",
    .takes = TAKES_BITS | TAKES_SAMPLES,
    .encode = encode,
    .decode = decode,
};
