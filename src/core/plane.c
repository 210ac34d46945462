#include "core/plane.h"

#include "core/bytes.h"

#include <inttypes.h>

#define LOW_BIT_OF_EACH_BYTE UINT64_C(0x0101010101010101)

/* Multiplying by this moves bit 8i of a word to bit 63 - i, and bit 7 - i of a byte to 8i + 7. */
#define BIT_TRANSPOSER UINT64_C(0x8040201008040201)

struct plane llim_plane_of_rows(const llim_image *image, const void *rows, size_t stride,
                                uint32_t count)
{
    enum sample_type type = image->maxval > UINT8_MAX ? SAMPLE_U16 : SAMPLE_U8;
    return (struct plane){
        .data = (uint8_t *)rows,
        .stride = stride,
        .width = image->width * image->planes,
        .height = count,
        .maxval = image->maxval,
        .type = image->kind == LLIM_BILEVEL ? SAMPLE_BIT : type,
    };
}

llim_status llim_plane_allocate(struct plane *plane, struct workspace *workspace)
{
    plane->stride = plane_row_bytes(plane);
    plane->data = llim_scratch(workspace, plane->height, plane->stride);
    return plane->data ? LLIM_OK : LLIM_ERROR_MEMORY;
}

void llim_plane_copy(const struct plane *to, const struct plane *from)
{
    assert(to->type == from->type && to->width == from->width && to->height >= from->height);
    for (size_t y = 0; y < from->height; y++)
        memcpy(plane_row(to, y), plane_row(from, y), plane_row_bytes(from));
}

bool llim_plane_equal(const struct plane *a, const struct plane *b)
{
    for (size_t y = 0; y < a->height; y++)
        if (memcmp(plane_row(a, y), plane_row(b, y), plane_row_bytes(a)) != 0)
            return false;
    return true;
}

bool llim_plane_has_padding(const struct plane *plane)
{
    uint8_t mask = plane->type == SAMPLE_BIT ? padding_mask(plane->width) : 0;
    for (size_t y = 0; mask != 0 && y < plane->height; y++)
        if (((const uint8_t *)plane_row(plane, y))[plane_row_bytes(plane) - 1] & mask)
            return true;
    return false;
}

ALWAYS_INLINE void copy_strided(void *to, size_t to_step, const void *from, size_t from_step,
                                size_t count, bool wide)
{
    for (size_t x = 0; x < count; x++)
        set_sample(to, x * to_step, get_sample(from, x * from_step, wide), wide);
}

void llim_plane_extract(const struct plane *plane, const struct plane *rows, uint32_t index)
{
    assert(rows->type == plane->type && index < rows->width / plane->width);
    size_t step = rows->width / plane->width;
    for (size_t y = 0; y < plane->height; y++) {
        void *to = plane_row(plane, y);
        if (plane->type == SAMPLE_U16)
            copy_strided(to, 1, (uint16_t *)plane_row(rows, y) + index, step, plane->width, true);
        else
            copy_strided(to, 1, (uint8_t *)plane_row(rows, y) + index, step, plane->width, false);
    }
}

void llim_plane_insert(const struct plane *rows, const struct plane *plane, uint32_t index)
{
    assert(rows->type == plane->type && index < rows->width / plane->width);
    size_t step = rows->width / plane->width;
    for (size_t y = 0; y < plane->height; y++) {
        const void *from = plane_row(plane, y);
        if (plane->type == SAMPLE_U16)
            copy_strided((uint16_t *)plane_row(rows, y) + index, step, from, 1, plane->width, true);
        else
            copy_strided((uint8_t *)plane_row(rows, y) + index, step, from, 1, plane->width, false);
    }
}

static uint8_t pack_eight(const uint8_t *bytes)
{
    return (uint8_t)((load_le64(bytes) & LOW_BIT_OF_EACH_BYTE) * BIT_TRANSPOSER >> 56);
}

static void unpack_eight(uint8_t *bytes, uint8_t bits)
{
    store_le64(bytes, bits * BIT_TRANSPOSER >> 7 & LOW_BIT_OF_EACH_BYTE);
}

void llim_pack_row(uint8_t *bits, const uint8_t *bytes, size_t width)
{
    for (size_t i = 0; i < width / 8; i++)
        bits[i] = pack_eight(bytes + 8 * i);
    if (width % 8 != 0) {
        uint8_t tail[8] = {0};
        memcpy(tail, bytes + width / 8 * 8, width % 8);
        bits[width / 8] = pack_eight(tail);
    }
}

void llim_unpack_row(uint8_t *bytes, const uint8_t *bits, size_t width)
{
    for (size_t i = 0; i < width / 8; i++)
        unpack_eight(bytes + 8 * i, bits[i]);
    if (width % 8 != 0) {
        uint8_t tail[8];
        unpack_eight(tail, bits[width / 8]);
        memcpy(bytes + width / 8 * 8, tail, width % 8);
    }
}

llim_status llim_check_samples(const struct plane *rows, uint32_t planes, uint32_t first_row,
                               enum cpu cpu, struct error *error)
{
    if (rows->type == SAMPLE_BIT || rows->maxval == UINT8_MAX || rows->maxval == UINT16_MAX ||
        plane_kernels_for(cpu)->largest_sample(rows) <= rows->maxval)
        return LLIM_OK;
    for (uint32_t y = 0; y < rows->height; y++) {
        for (uint32_t x = 0; x < rows->width; x++) {
            unsigned sample = get_sample(plane_row(rows, y), x, rows->type == SAMPLE_U16);
            if (sample > rows->maxval)
                return llim_fail(error, LLIM_ERROR_SAMPLE,
                                 "row %" PRIu32 ", column %" PRIu32
                                 ": sample %u exceeds maxval %" PRIu32,
                                 first_row + y, x / planes, sample, rows->maxval);
        }
    }
    return LLIM_OK;
}
