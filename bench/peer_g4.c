/* Group 4 fax, as a TIFF file of one strip in memory. */
#include "codec.h"

#ifdef HAVE_TIFF
#include <stdio.h>
#include <tiffio.h>

struct memory_file {
    struct buffer *bytes;
    size_t position;
};

static tmsize_t read_file(thandle_t handle, void *data, tmsize_t wanted)
{
    struct memory_file *file = handle;
    size_t size = MIN((size_t)wanted, file->bytes->size - MIN(file->position, file->bytes->size));
    if (size > 0)
        memcpy(data, file->bytes->data + file->position, size);
    file->position += size;
    return (tmsize_t)size;
}

static tmsize_t write_file(thandle_t handle, void *data, tmsize_t size)
{
    struct memory_file *file = handle;
    size_t end = file->position + (size_t)size;
    if (end > file->bytes->size && !llim_buffer_extend(file->bytes, end - file->bytes->size))
        return -1;
    memcpy(file->bytes->data + file->position, data, (size_t)size);
    file->position = end;
    return size;
}

static toff_t file_size(thandle_t handle)
{
    return ((struct memory_file *)handle)->bytes->size;
}

static toff_t seek_file(thandle_t handle, toff_t offset, int whence)
{
    struct memory_file *file = handle;
    if (whence != SEEK_SET)
        offset += whence == SEEK_CUR ? file->position : file_size(handle);
    file->position = (size_t)offset;
    return offset;
}

static int close_file(thandle_t handle)
{
    (void)handle;
    return 0;
}

static TIFF *open_file(struct memory_file *file, const char *mode)
{
    return TIFFClientOpen("memory", mode, file, read_file, write_file, seek_file, close_file,
                          file_size, NULL, NULL);
}

bool g4_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
               struct cursor *coded)
{
    (void)codec;
    struct memory_file file = {room, 0};
    TIFF *tiff = open_file(&file, "w");
    if (!tiff)
        return false;
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, picture->image.width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, picture->image.height);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, picture->image.height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 1);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_CCITTFAX4);
    tmsize_t size = (tmsize_t)picture_bytes(picture);
    bool written = TIFFWriteEncodedStrip(tiff, 0, picture->rows.data, size) == size;
    TIFFClose(tiff);
    return written && coded_in(room, coded);
}

bool g4_decode(struct cursor coded, const struct picture *picture)
{
    struct buffer bytes = {.data = (uint8_t *)coded.next, .size = coded.left};
    struct memory_file file = {&bytes, 0};
    TIFF *tiff = open_file(&file, "r");
    if (!tiff)
        return false;
    /* libtiff leaves padding bits as it finds them. */
    for (size_t y = 0; y < picture->rows.height; y++)
        ((uint8_t *)plane_row(&picture->rows, y))[picture->rows.stride - 1] = 0;
    tmsize_t size = (tmsize_t)picture_bytes(picture);
    bool read = TIFFReadEncodedStrip(tiff, 0, picture->rows.data, size) == size;
    TIFFClose(tiff);
    return read;
}
#endif
