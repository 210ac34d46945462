/*
 * Codes what pixels differ by from those that the planes give. That is mostly nothing, so a row
 * goes in segments, each with a flag. Every constant here is fixed by the format.
 */
#include "methods/ycbcr/colours.h"

#include <stdlib.h>
#include <string.h>

enum { SEGMENT_PIXELS = 8, SIZES = 4, NEARBY_SIZES = 8, SIGNS = 3, LIMITS = 3 };

struct colour_model {
    struct counter any[NEARBY_SIZES][SIZES][SIZES][2];
    struct counter negative[SIGNS][SIGNS][SIGNS][LIMITS];
    struct number_model magnitudes[NEARBY_SIZES][SIZES];
};

struct remainder_model {
    struct counter flags[2][2][2];
    struct colour_model colours[COLOURS];
};

/* A pixel's errors, modulo 256, after two zeros: so each has two before it. */
struct errors {
    int16_t of[2 + COLOURS];
};

/* Each array has zeros at -1 and past its end. */
struct coded_row {
    struct errors *errors;
    bool *flags;
};

struct remainder_coder {
    struct binary_coder coder;
    struct remainder_model *model;
    struct coded_row own, above;
    size_t width, channels;
};

static size_t size_class(int magnitude, size_t classes)
{
    return MIN(bit_width((unsigned)magnitude), classes - 1);
}

static size_t sign_class(int value)
{
    return (size_t)(value > 0) + 2 * (size_t)(value < 0);
}

ALWAYS_INLINE int code_error(struct remainder_coder *coder, size_t x, size_t colour,
                             uint8_t predicted, int error, bool decoding)
{
    struct colour_model *model = &coder->model->colours[colour];
    const size_t at = 2 + colour;
    const struct errors *own = &coder->own.errors[x], *above = &coder->above.errors[x];
    const int west = own[-1].of[at], north = above->of[at];
    const int last = own->of[at - 1], earlier = own->of[at - 2];
    const size_t nearby = size_class(2 * (abs(west) + abs(north)) + abs(above[-1].of[at]) +
                                         abs(above[1].of[at]),
                                     NEARBY_SIZES),
                 last_size = size_class(abs(last), SIZES);
    const size_t limit = (size_t)(predicted == 0) + 2 * (size_t)(predicted == UINT8_MAX);
    if (!code_counted(&coder->coder,
                      &model->any[nearby][last_size][size_class(abs(earlier), SIZES)][limit > 0],
                      error != 0, decoding))
        return 0;
    const bool negative = code_counted(
        &coder->coder,
        &model->negative[sign_class(west + north)][sign_class(last)][sign_class(earlier)][limit],
        error < 0, decoding);
    const int magnitude =
        1 + (int)llim_code_number(&coder->coder, &model->magnitudes[nearby][last_size],
                                  (uint32_t)abs(error) - 1, decoding);
    return negative ? -magnitude : magnitude;
}

static int16_t wrap_error(int error)
{
    return (int16_t)((uint8_t)(error - INT8_MIN) + INT8_MIN);
}

/* Turns the predicted `pixels` from `first` to `end` into the actual ones. */
ALWAYS_INLINE void code_segment(struct remainder_coder *coder, uint8_t *pixels,
                                const uint8_t *actual, size_t first, size_t end, bool decoding)
{
    for (size_t x = first; x < end; x++) {
        for (size_t colour = 0; colour < COLOURS; colour++) {
            const size_t i = x * coder->channels + colour;
            const int error = code_error(coder, x, colour, pixels[i],
                                         wrap_error(actual[i] - pixels[i]), decoding);
            coder->own.errors[x].of[2 + colour] = wrap_error(error);
            pixels[i] = (uint8_t)(pixels[i] + error);
        }
    }
}

ALWAYS_INLINE void code_row(struct remainder_coder *coder, uint8_t *pixels, const uint8_t *actual,
                            bool decoding)
{
    const size_t channels = coder->channels;
    const bool any = !decoding && memcmp(pixels, actual, coder->width * channels) != 0;
    bool *flag = coder->own.flags;
    const bool *above = coder->above.flags;
    for (size_t x = 0; x < coder->width; x += SEGMENT_PIXELS, flag++, above++) {
        const size_t count = MIN(coder->width - x, SEGMENT_PIXELS);
        if (*flag) /* from two rows up */
            memset(coder->own.errors + x, 0, count * sizeof *coder->own.errors);
        *flag = code_counted(
            &coder->coder, &coder->model->flags[flag[-1]][above[0]][above[1]],
            any && memcmp(pixels + x * channels, actual + x * channels, count * channels) != 0,
            decoding);
        if (*flag)
            code_segment(coder, pixels, actual, x, x + count, decoding);
    }
    const struct coded_row done = coder->own;
    coder->own = coder->above;
    coder->above = done;
}

static llim_status start_coder(struct remainder_coder *coder, const struct ycbcr *image,
                               const struct plane *rows, struct workspace *workspace)
{
    coder->width = image->planes[LUMA].width;
    coder->channels = rows->width / coder->width;
    const size_t pixels = 1 + coder->width + 1,
                 segments = 1 + divide_up(coder->width, SEGMENT_PIXELS) + 1;
    struct errors *errors = llim_scratch_cleared(workspace, 2 * pixels, sizeof *errors);
    bool *flags = llim_scratch_cleared(workspace, 2 * segments, sizeof *flags);
    coder->model = llim_scratch_cleared(workspace, 1, sizeof *coder->model);
    if (!errors || !flags || !coder->model)
        return LLIM_ERROR_MEMORY;
    coder->own = (struct coded_row){errors + 1, flags + 1};
    coder->above = (struct coded_row){errors + pixels + 1, flags + segments + 1};
    return LLIM_OK;
}

llim_status llim_remainder_encode(const struct ycbcr *image, const struct plane *rows,
                                  struct workspace *workspace, struct buffer *out)
{
    struct binary_stream stream;
    struct remainder_coder coder = {.coder = llim_binary_start_encoding(&stream, out)};
    TRY(start_coder(&coder, image, rows, workspace));
    uint8_t *pixels = llim_scratch(workspace, rows->width, 1);
    if (!pixels)
        return LLIM_ERROR_MEMORY;
    for (size_t y = 0; y < rows->height; y++) {
        memcpy(pixels, plane_row(rows, y), rows->width); /* for any fourth channel */
        render_kernels_for(workspace->cpu)->render_row(pixels, (uint32_t)coder.channels, image, y);
        code_row(&coder, pixels, plane_row(rows, y), false);
    }
    return llim_binary_finish_encoding(coder.coder);
}

llim_status llim_remainder_decode(struct cursor in, const struct ycbcr *image,
                                  const struct plane *rows, struct workspace *workspace)
{
    struct binary_stream stream;
    struct remainder_coder coder = {.coder = llim_binary_start_decoding(&stream, in)};
    TRY(start_coder(&coder, image, rows, workspace));
    for (size_t y = 0; y < rows->height && !binary_overrun(&coder.coder); y++) {
        uint8_t *pixels = plane_row(rows, y);
        render_kernels_for(workspace->cpu)->render_row(pixels, (uint32_t)coder.channels, image, y);
        code_row(&coder, pixels, pixels, true);
    }
    return llim_binary_finish_decoding(coder.coder);
}
