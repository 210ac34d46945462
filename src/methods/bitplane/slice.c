#include "methods/bitplane/slice.h"

#include "methods/stored.h"

#include <assert.h>

llim_status llim_slices_allocate(struct slices *slices, const struct plane *plane,
                                 struct workspace *workspace)
{
    size_t length = plane_samples(plane);
    size_t size = 8 * divide_up(length, 64);
    slices->count = plane_depth(plane);
    assert(slices->count >= 1 && slices->count <= MAX_SLICES);
    slices->width = plane->width;
    uint8_t *bytes = llim_scratch(workspace, slices->count, size);
    if (!bytes)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < slices->count; i++)
        slices->bits[i] = (struct bitstring){bytes + i * size, length};
    return LLIM_OK;
}

/* Transposes a word as a square of 8 by 8 bits, by swapping ever larger corners. */
static uint64_t transpose(uint64_t word)
{
    uint64_t swap = (word ^ word >> 7) & 0x00aa00aa00aa00aa;
    word ^= swap ^ swap << 7;
    swap = (word ^ word >> 14) & 0x0000cccc0000cccc;
    word ^= swap ^ swap << 14;
    swap = (word ^ word >> 28) & 0x00000000f0f0f0f0;
    return word ^ swap ^ swap << 28;
}

/* `bytes` holds one byte of each sample, and is padded with zeros to a multiple of 64. */
static void split_bytes(const struct bitstring *bits, unsigned count, const uint8_t *bytes)
{
    for (size_t i = 0; i < 8 * bitstring_words(bits); i++) {
        uint64_t word = transpose(load_be64(bytes + 8 * i));
        for (unsigned slice = 0; slice < count; slice++)
            bits[slice].bytes[i] = (uint8_t)(word >> 8 * slice);
    }
}

static void join_bytes(const struct bitstring *bits, unsigned count, uint8_t *bytes)
{
    for (size_t i = 0; i < 8 * bitstring_words(bits); i++) {
        uint64_t word = 0;
        for (unsigned slice = 0; slice < count; slice++)
            word |= (uint64_t)bits[slice].bytes[i] << 8 * slice;
        store_be64(bytes + 8 * i, transpose(word));
    }
}

/* Copies the byte of each sample that starts at bit `low`. */
static void gather_bytes(uint8_t *restrict bytes, const struct plane *plane, unsigned low)
{
    const size_t width = plane->width;
    for (size_t y = 0; y < plane->height; y++, bytes += width) {
        if (plane->type == SAMPLE_U8) {
            memcpy(bytes, plane_row(plane, y), width);
            continue;
        }
        const uint16_t *row = plane_row(plane, y);
        for (size_t x = 0; x < width; x++)
            bytes[x] = (uint8_t)(row[x] >> low);
    }
}

/* The inverse; the low byte goes first. */
static void scatter_bytes(const uint8_t *restrict bytes, const struct plane *plane, unsigned low)
{
    const size_t width = plane->width;
    for (size_t y = 0; y < plane->height; y++, bytes += width) {
        if (plane->type == SAMPLE_U8) {
            memcpy(plane_row(plane, y), bytes, width);
            continue;
        }
        uint16_t *row = plane_row(plane, y);
        for (size_t x = 0; x < width; x++)
            row[x] = (uint16_t)(low ? row[x] | bytes[x] << 8 : bytes[x]);
    }
}

/* A Gray slice is the binary one XOR the binary one above it. */
static void xor_with_next(const struct bitstring *bits)
{
    uint8_t *restrict to = bits[0].bytes;
    const uint8_t *from = bits[1].bytes;
    for (size_t i = 0, size = 8 * bitstring_words(bits); i < size; i += 8)
        store_le64(to + i, load_le64(to + i) ^ load_le64(from + i));
}

llim_status llim_slices_split(const struct slices *slices, const struct plane *plane, bool gray,
                              struct workspace *workspace)
{
    if (plane->type == SAMPLE_BIT) {
        llim_join_rows(slices->bits[0].bytes, plane);
        return LLIM_OK;
    }
    size_t length = plane_samples(plane);
    uint8_t *bytes = llim_scratch(workspace, length + 64, 1);
    if (!bytes)
        return LLIM_ERROR_MEMORY;
    memset(bytes + length, 0, 64);
    for (unsigned low = 0; low < slices->count; low += 8) {
        gather_bytes(bytes, plane, low);
        split_bytes(slices->bits + low, MIN(slices->count - low, 8), bytes);
    }
    for (unsigned i = 0; gray && i + 1 < slices->count; i++)
        xor_with_next(&slices->bits[i]);
    return LLIM_OK;
}

llim_status llim_slices_join(const struct slices *slices, const struct plane *plane, bool gray,
                             struct workspace *workspace)
{
    if (plane->type == SAMPLE_BIT) {
        llim_split_rows(plane, slices->bits[0].bytes);
        return LLIM_OK;
    }
    uint8_t *bytes = llim_scratch(workspace, plane_samples(plane) + 64, 1);
    if (!bytes)
        return LLIM_ERROR_MEMORY;
    for (unsigned i = slices->count - 1; gray && i > 0; i--)
        xor_with_next(&slices->bits[i - 1]);
    for (unsigned low = 0; low < slices->count; low += 8) {
        join_bytes(slices->bits + low, MIN(slices->count - low, 8), bytes);
        scatter_bytes(bytes, plane, low);
    }
    return LLIM_OK;
}
