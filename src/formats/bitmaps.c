/* Both formats put the last row first, and stb_image_write takes a whole image, so one is held. */
#include "formats/bitmaps.h"

#include "formats/properties.h"
#include "formats/samples.h"

#include <inttypes.h>
#include <limits.h>

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#include <stb/stb_image_write.h>

enum variant { BMP, TGA };
enum { BMP_RESOLUTION_AT = 38 };

struct state {
    struct buffer pixels, samples;
    uint8_t resolution[8]; /* as a BMP header has it */
    uint64_t written;
};

/* Few programs read gray with alpha in either format. */
static uint32_t channels_of(const llim_image *image)
{
    return image->planes == 2 ? 4 : image->planes;
}

static llim_status check_image(struct writer *writer)
{
    const llim_image *image = &writer->image;
    if (image->maxval > UINT8_MAX)
        return refuse_image(
            writer, "a %s file holds 8 bits a sample, and maxval is %" PRIu32 "; use -F png",
            writer->type->name, image->maxval);
    TRY(llim_writer_check_planes(writer));
    if (writer->type->variant == TGA)
        TRY(llim_writer_check_sides(writer, UINT16_MAX));
    /* stb_image_write counts bytes in an int. */
    if ((uint64_t)image->width * image->height > (INT_MAX - 256) / 4)
        return refuse_image(writer, "the image is too large for a %s file; use -F png",
                            writer->type->name);
    return LLIM_OK;
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    struct item item;
    struct resolution resolution;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);) {
        if (!llim_as_resolution(&item, &resolution))
            continue;
        if (resolution.unit == NO_UNIT) {
            writer->losses |= LOST_RESOLUTION;
            continue;
        }
        store_le32(state->resolution, llim_per_metre(resolution, resolution.x));
        store_le32(state->resolution + 4, llim_per_metre(resolution, resolution.y));
    }
    const llim_image *image = &writer->image;
    if (image->maxval != UINT8_MAX)
        writer->losses |= CHANGED_MAXVAL;
    if (image->planes == 2 || (image->planes == 1 && writer->type->variant == BMP))
        writer->losses |= CHANGED_TO_RGB;
    return LLIM_OK;
}

static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    size_t count = (size_t)image->width * channels_of(image);
    uint16_t *samples = reserve_samples(&state->samples, row_samples(image));
    uint8_t *bytes = llim_buffer_extend(&state->pixels, count);
    if (!samples || !bytes)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    llim_samples_load(samples, row, image);
    llim_samples_stretch(samples, row_samples(image), image->maxval, UINT8_MAX);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)samples[image->planes == 2 ? i / 4 * 2 + (i % 4 == 3) : i];
    return LLIM_OK;
}

/* stb_image_write leaves a BMP's resolution 0, so that is filled in as it passes. */
static void write_bytes(void *context, void *data, int size)
{
    struct writer *writer = context;
    struct state *state = writer->state;
    const uint8_t *bytes = data, *end = bytes + size;
    for (; bytes < end && writer->type->variant == BMP &&
           state->written < BMP_RESOLUTION_AT + sizeof state->resolution;
         bytes++, state->written++)
        llim_output_write(writer->output,
                          state->written < BMP_RESOLUTION_AT
                              ? bytes
                              : state->resolution + (state->written - BMP_RESOLUTION_AT),
                          1);
    llim_output_write(writer->output, bytes, (size_t)(end - bytes));
}

static llim_status end_image(struct writer *writer)
{
    const struct state *state = writer->state;
    const llim_image *image = &writer->image;
    if ((writer->type->variant == BMP ? stbi_write_bmp_to_func : stbi_write_tga_to_func)(
            write_bytes, writer, (int)image->width, (int)image->height, (int)channels_of(image),
            state->pixels.data))
        return LLIM_OK;
    return refuse_image(writer, "stb_image_write refused the image");
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    llim_buffer_free(&state->pixels);
    llim_buffer_free(&state->samples);
}

#define BITMAP_WRITER(format, which)                                                               \
    {                                                                                              \
        .name = (format), .suffix = "." format, .one_image = true,                                 \
        .holds = (which) == BMP ? LOST_RESOLUTION : 0, .state_bytes = sizeof(struct state),        \
        .variant = (which), .check_image = check_image, .begin_image = begin_image,                \
        .write_row = write_row, .end_image = end_image, .free = free_state                         \
    }

const struct writer_type llim_bmp_writer = BITMAP_WRITER("bmp", BMP);
const struct writer_type llim_tga_writer = BITMAP_WRITER("tga", TGA);
