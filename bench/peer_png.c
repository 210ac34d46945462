/* PNG, with libpng's default filters and compression. */
#include "codec.h"

#include <png.h>

static void write_data(png_structp png, png_bytep data, size_t size)
{
    llim_buffer_append(png_get_io_ptr(png), data, size);
}

static void flush_data(png_structp png)
{
    (void)png;
}

static void read_data(png_structp png, png_bytep data, size_t size)
{
    const uint8_t *bytes = take_bytes(png_get_io_ptr(png), size);
    if (!bytes)
        png_error(png, "truncated");
    memcpy(data, bytes, size);
}

static bool write_picture(png_structp png, png_infop info, const struct picture *picture)
{
    static const int color_types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA,
                                      PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGB_ALPHA};
    static const int depths[] = {[SAMPLE_BIT] = 1, [SAMPLE_U8] = 8, [SAMPLE_U16] = 16};
    const llim_image *image = &picture->image;
    if (image->planes > COUNT_OF(color_types))
        return false;
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_IHDR(png, info, image->width, image->height, depths[picture->rows.type],
                 color_types[image->planes - 1], PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    if (!BIG_ENDIAN_HOST)
        png_set_swap(png);
    for (size_t y = 0; y < image->height; y++)
        png_write_row(png, plane_row(&picture->rows, y));
    png_write_end(png, NULL);
    return true;
}

bool png_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                struct cursor *coded)
{
    (void)codec;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, room, write_data, flush_data);
    bool written = info && write_picture(png, info, picture);
    png_destroy_write_struct(&png, &info);
    return written && coded_in(room, coded);
}

static bool read_picture(png_structp png, png_infop info, const struct picture *picture)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_read_info(png, info);
    if (!BIG_ENDIAN_HOST)
        png_set_swap(png);
    for (size_t y = 0; y < picture->rows.height; y++) {
        uint8_t *row = plane_row(&picture->rows, y);
        row[picture->rows.stride - 1] = 0; /* libpng leaves padding bits as it finds them */
        png_read_row(png, row, NULL);
    }
    return true;
}

bool png_decode(struct cursor coded, const struct picture *picture)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &coded, read_data);
    bool read = info && read_picture(png, info, picture);
    png_destroy_read_struct(&png, &info, NULL);
    return read;
}
