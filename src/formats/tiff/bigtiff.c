#include "formats/tiff/bigtiff.h"

#include "formats/tiff/tags.h"

static bool copy_layout(TIFF *to, TIFF *from)
{
    static const uint32_t long_tags[] = {TIFFTAG_IMAGEWIDTH, TIFFTAG_IMAGELENGTH,
                                         TIFFTAG_ROWSPERSTRIP};
    static const uint32_t short_tags[] = {TIFFTAG_BITSPERSAMPLE, TIFFTAG_SAMPLESPERPIXEL,
                                          TIFFTAG_PLANARCONFIG, TIFFTAG_PHOTOMETRIC,
                                          TIFFTAG_COMPRESSION};
    bool copied = true;
    uint32_t number;
    uint16_t value, down, *extras;
    for (size_t i = 0; copied && i < COUNT_OF(long_tags); i++)
        copied =
            TIFFGetField(from, long_tags[i], &number) && TIFFSetField(to, long_tags[i], number);
    for (size_t i = 0; copied && i < COUNT_OF(short_tags); i++)
        copied =
            TIFFGetField(from, short_tags[i], &value) && TIFFSetField(to, short_tags[i], value);
    if (copied && TIFFGetField(from, TIFFTAG_COMPRESSION, &value) && value == COMPRESSION_LZW &&
        TIFFGetField(from, TIFFTAG_PREDICTOR, &value) && value != PREDICTOR_NONE)
        copied = TIFFSetField(to, TIFFTAG_PREDICTOR, value);
    if (copied && TIFFGetField(from, TIFFTAG_SAMPLEFORMAT, &value))
        copied = TIFFSetField(to, TIFFTAG_SAMPLEFORMAT, value);
    if (copied && TIFFGetField(from, TIFFTAG_YCBCRSUBSAMPLING, &value, &down))
        copied = TIFFSetField(to, TIFFTAG_YCBCRSUBSAMPLING, value, down);
    if (copied && TIFFGetField(from, TIFFTAG_EXTRASAMPLES, &value, &extras))
        copied = TIFFSetField(to, TIFFTAG_EXTRASAMPLES, value, extras);
    return copied;
}

static bool copy_strips(TIFF *to, TIFF *from, uint32_t count, struct buffer *room)
{
    for (uint32_t i = 0; i < count; i++) {
        const tmsize_t size = (tmsize_t)TIFFGetStrileByteCount(from, i);
        uint8_t *bytes = llim_buffer_reserve(room, (size_t)size);
        if (!bytes || TIFFReadRawStrip(from, i, bytes, size) != size ||
            TIFFWriteRawStrip(to, i, bytes, size) != size)
            return false;
    }
    return true;
}

bool llim_tiff_copy_pages(TIFF *to, TIFF *from, uint32_t unfinished_strips)
{
    struct buffer room = {0};
    bool copied = true;
    for (bool last = false; copied && !last;) {
        last = TIFFLastDirectory(from);
        const bool finished = !last || unfinished_strips == 0;
        copied =
            copy_layout(to, from) && llim_tiff_copy_tags(to, from) &&
            copy_strips(to, from, finished ? TIFFNumberOfStrips(from) : unfinished_strips, &room) &&
            (!finished || TIFFWriteDirectory(to)) && (last || TIFFReadDirectory(from));
    }
    llim_buffer_free(&room);
    return copied;
}
