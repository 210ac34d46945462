#include "display.h"

#include <math.h>

enum { COLOURS = 3 };

/* The values that are shown as black and white. */
struct window {
    double low, high;
};

static double half_to_double(uint16_t bits)
{
    enum { FRACTION_BITS = 10, MAX_EXPONENT = 31, BIAS = 15, ONE = 1 << FRACTION_BITS };
    const int exponent = bits >> FRACTION_BITS & MAX_EXPONENT, fraction = bits % ONE;
    const double size = exponent == MAX_EXPONENT ? (fraction ? NAN : INFINITY)
                        : exponent == 0          ? ldexp(fraction, 1 - BIAS - FRACTION_BITS)
                                        : ldexp(ONE + fraction, exponent - BIAS - FRACTION_BITS);
    return bits >> 15 ? -size : size;
}

static double sample_at(const struct decoded *decoded, size_t index)
{
    const void *rows = decoded->rows;
    const bool is_byte = decoded->image.maxval <= UINT8_MAX;
    switch (decoded->type) {
    case LLIM_SIGNED:
        return is_byte ? ((const int8_t *)rows)[index] : ((const int16_t *)rows)[index];
    case LLIM_UINT32:
        return ((const uint32_t *)rows)[index];
    case LLIM_INT32:
        return ((const int32_t *)rows)[index];
    case LLIM_UINT64:
        return (double)((const uint64_t *)rows)[index];
    case LLIM_INT64:
        return (double)((const int64_t *)rows)[index];
    case LLIM_FLOAT16:
        return half_to_double(((const uint16_t *)rows)[index]);
    case LLIM_FLOAT32:
        return ((const float *)rows)[index];
    case LLIM_FLOAT64:
        return ((const double *)rows)[index];
    default:
        return is_byte ? ((const uint8_t *)rows)[index] : ((const uint16_t *)rows)[index];
    }
}

static struct window find_window(const struct decoded *decoded, size_t colours)
{
    const llim_image *image = &decoded->image;
    const struct window whole = {0, image->maxval};
    if (decoded->type == LLIM_UNSIGNED && (image->maxval <= UINT8_MAX || colours == COLOURS))
        return whole;
    struct window used = {INFINITY, -INFINITY};
    for (size_t pixel = 0; pixel < (size_t)image->width * image->height; pixel++) {
        for (size_t plane = 0; plane < colours; plane++) {
            const double sample = sample_at(decoded, pixel * image->planes + plane);
            used.low = isfinite(sample) && sample < used.low ? sample : used.low;
            used.high = isfinite(sample) && sample > used.high ? sample : used.high;
        }
    }
    return used.low < used.high ? used : whole;
}

static struct window alpha_window(const struct decoded *decoded)
{
    static const double opaque[] = {[LLIM_UINT32] = UINT32_MAX,
                                    [LLIM_INT32] = INT32_MAX,
                                    [LLIM_UINT64] = (double)UINT64_MAX,
                                    [LLIM_INT64] = (double)INT64_MAX};
    if (decoded->type <= LLIM_SIGNED)
        return (struct window){0, decoded->image.maxval >> (decoded->type == LLIM_SIGNED)};
    return (struct window){0, decoded->type <= LLIM_INT64 ? opaque[decoded->type] : 1};
}

/* A NaN is black. The halves keep the widest doubles from overflowing. */
static uint8_t shade(double sample, struct window window)
{
    const double share = (sample / 2 - window.low / 2) / (window.high / 2 - window.low / 2);
    return share >= 1 ? UINT8_MAX : share > 0 ? (uint8_t)lround(share * UINT8_MAX) : 0;
}

static void display_bilevel(const struct decoded *decoded, uint8_t *pixels, size_t stride)
{
    const size_t row_bytes = llim_row_bytes(&decoded->image);
    for (size_t y = 0; y < decoded->image.height; y++) {
        const uint8_t *bits = decoded->rows + y * row_bytes;
        for (size_t i = 0; i < (size_t)decoded->image.width * COLOURS; i++) {
            const size_t x = i / COLOURS;
            pixels[y * stride + i] = bits[x / 8] >> (7 - x % 8) & 1 ? 0 : UINT8_MAX;
        }
    }
}

void llim_display(const struct decoded *decoded, uint8_t *pixels, size_t stride)
{
    const llim_image *image = &decoded->image;
    if (image->kind == LLIM_BILEVEL) {
        display_bilevel(decoded, pixels, stride);
        return;
    }
    const size_t colours = image->kind == LLIM_RGB || image->kind == LLIM_RGB_ALPHA ? COLOURS : 1;
    const struct window window = find_window(decoded, colours), opacity = alpha_window(decoded);
    for (size_t y = 0, index = 0; y < image->height; y++) {
        uint8_t *out = pixels + y * stride;
        for (size_t x = 0; x < image->width; x++, index += image->planes) {
            for (size_t plane = 0; plane < COLOURS; plane++)
                out[plane] =
                    plane < colours ? shade(sample_at(decoded, index + plane), window) : out[0];
            out += COLOURS;
            if (has_alpha(image))
                *out++ = shade(sample_at(decoded, index + colours), opacity);
        }
    }
}
