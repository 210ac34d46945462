#include "formats/samples.h"

#include "core/plane.h"

#include <string.h>

void llim_samples_load(uint16_t *samples, const void *row, const llim_image *image)
{
    const size_t count = row_samples(image);
    const uint8_t *bytes = row;
    if (image->maxval > UINT8_MAX)
        memcpy(samples, row, count * sizeof *samples);
    else if (image->kind != LLIM_BILEVEL)
        llim_samples_unpack(samples, bytes, count, 8);
    else
        for (size_t i = 0; i < count; i++)
            samples[i] = !get_bit(bytes, i);
}

void llim_samples_store(void *row, const uint16_t *samples, const llim_image *image)
{
    const size_t count = row_samples(image);
    uint8_t *bytes = row;
    if (image->maxval > UINT8_MAX)
        memcpy(row, samples, count * sizeof *samples);
    else
        llim_samples_pack(bytes, samples, count, image->kind == LLIM_BILEVEL ? 1 : 8);
    for (size_t i = 0; image->kind == LLIM_BILEVEL && 8 * i < count; i++)
        bytes[i] ^= (uint8_t)(8 * i + 8 > count ? ~padding_mask(image->width) : 0xff);
}

void llim_samples_unpack(uint16_t *samples, const uint8_t *bytes, size_t count, unsigned bits)
{
    for (size_t i = 0; bits == 8 && i < count; i++)
        samples[i] = bytes[i];
    uint32_t pending = 0;
    unsigned held = 0;
    for (size_t i = 0; bits != 8 && i < count; i++) {
        for (; held < bits; held += 8)
            pending = pending << 8 | *bytes++;
        held -= bits;
        samples[i] = (uint16_t)(pending >> held & ((1U << bits) - 1));
    }
}

void llim_samples_pack(uint8_t *bytes, const uint16_t *samples, size_t count, unsigned bits)
{
    for (size_t i = 0; bits == 8 && i < count; i++)
        bytes[i] = (uint8_t)samples[i];
    uint32_t pending = 0;
    unsigned held = 0;
    for (size_t i = 0; bits != 8 && i < count; i++) {
        pending = pending << bits | samples[i];
        for (held += bits; held >= 8; held -= 8)
            *bytes++ = (uint8_t)(pending >> (held - 8));
    }
    if (held > 0)
        *bytes = (uint8_t)(pending << (8 - held));
}

void llim_copy_bilevel_row(uint8_t *to, const uint8_t *from, uint32_t width, bool invert)
{
    const size_t size = divide_up(width, 8);
    const uint8_t flip = invert ? 0xff : 0;
    for (size_t i = 0; i < size; i++)
        to[i] = from[i] ^ flip;
    to[size - 1] &= (uint8_t)~padding_mask(width);
}

static uint16_t rescale(uint32_t sample, uint32_t from, uint32_t to)
{
    return (uint16_t)((sample * to + from / 2) / from);
}

void llim_samples_stretch(uint16_t *samples, size_t count, uint32_t maxval, uint32_t full)
{
    for (size_t i = 0; maxval != full && i < count; i++)
        samples[i] = rescale(samples[i], maxval, full);
}

bool llim_samples_unstretch(uint16_t *samples, size_t count, uint32_t maxval, uint32_t full)
{
    for (size_t i = 0; maxval != full && i < count; i++) {
        uint16_t shrunk = rescale(samples[i], full, maxval);
        if (rescale(shrunk, maxval, full) != samples[i])
            return false;
        samples[i] = shrunk;
    }
    return true;
}

unsigned llim_stored_bits(const llim_image *image)
{
    uint32_t maxval = image->maxval;
    if (image->planes == 1 && (maxval == 1 || maxval == 3 || maxval == 15))
        return bit_width(maxval);
    return maxval > UINT8_MAX ? 16 : 8;
}

bool llim_needs_maxval_note(const llim_image *image)
{
    return llim_stored_bits(image) == 1 ? image->kind != LLIM_BILEVEL : is_stretched(image);
}

llim_image llim_image_of_depth(uint32_t width, uint32_t height, uint32_t planes, unsigned bits)
{
    static const llim_kind kinds[] = {LLIM_OTHER, LLIM_GRAY, LLIM_GRAY_ALPHA, LLIM_RGB,
                                      LLIM_RGB_ALPHA};
    llim_kind kind = planes < COUNT_OF(kinds) ? kinds[planes] : LLIM_OTHER;
    return (llim_image){width, height, planes, (1U << bits) - 1,
                        planes == 1 && bits == 1 ? LLIM_BILEVEL : kind};
}

void llim_apply_maxval_note(llim_image *image, uint32_t maxval)
{
    if (maxval == 0 || maxval > image->maxval)
        return;
    image->maxval = maxval;
    if (image->kind == LLIM_BILEVEL)
        image->kind = LLIM_GRAY;
}
