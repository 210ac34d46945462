#include "core/image.h"

#include <inttypes.h>

const struct limits llim_format_limits = {{
    [LLIM_LIMIT_WIDTH] = LLIM_MAX_WIDTH,
    [LLIM_LIMIT_HEIGHT] = LLIM_MAX_HEIGHT,
    [LLIM_LIMIT_PLANES] = LLIM_MAX_PLANES,
    [LLIM_LIMIT_IMAGE_BYTES] = UINT64_MAX,
    [LLIM_LIMIT_STRIP_BYTES] = 32 << 20, /* a row of the widest, deepest image */
    [LLIM_LIMIT_METADATA_BYTES] = LLIM_MAX_METADATA_BYTES,
}};

uint32_t llim_kind_planes(llim_kind kind)
{
    static const uint32_t planes[] = {
        [LLIM_GRAY] = 1, [LLIM_BILEVEL] = 1,   [LLIM_GRAY_ALPHA] = 2,
        [LLIM_RGB] = 3,  [LLIM_RGB_ALPHA] = 4, [LLIM_OTHER] = 0,
    };
    return planes[kind];
}

bool llim_images_alike(const llim_image *a, const llim_image *b)
{
    return a->width == b->width && a->height == b->height && a->planes == b->planes &&
           a->maxval == b->maxval && a->kind == b->kind;
}

static size_t row_bytes(const llim_image *image)
{
    if (image->kind == LLIM_BILEVEL)
        return divide_up(image->width, 8);
    return (size_t)image->width * image->planes * (image->maxval > UINT8_MAX ? 2 : 1);
}

size_t llim_row_bytes(const llim_image *image)
{
    struct error unused;
    return llim_check_image(image, &llim_format_limits, &unused) == LLIM_OK ? row_bytes(image) : 0;
}

llim_status llim_check_limit(const struct limits *limits, llim_limit limit, uint64_t value,
                             struct error *error)
{
    static const char *const units[LIMIT_COUNT] = {
        [LLIM_LIMIT_WIDTH] = "columns",
        [LLIM_LIMIT_HEIGHT] = "rows",
        [LLIM_LIMIT_PLANES] = "planes",
        [LLIM_LIMIT_IMAGE_BYTES] = "bytes in an image",
        [LLIM_LIMIT_STRIP_BYTES] = "bytes in a strip",
        [LLIM_LIMIT_METADATA_BYTES] = "bytes of metadata",
    };
    if (value <= limits->max[limit])
        return LLIM_OK;
    return llim_fail(error, LLIM_ERROR_LIMIT, "too large: %" PRIu64 " %s; the limit is %" PRIu64,
                     value, units[limit], limits->max[limit]);
}

static const char *find_nonsense(const llim_image *image)
{
    if (!image)
        return "the image is NULL";
    if (image->width == 0)
        return "the width is 0";
    if (image->height == 0)
        return "the height is 0";
    if (image->planes == 0)
        return "the number of planes is 0";
    if (image->maxval == 0 || image->maxval > UINT16_MAX)
        return "maxval is not from 1 to 65535";
    if ((unsigned)image->kind > LLIM_OTHER)
        return "the kind of image is unknown";
    if (image->kind != LLIM_OTHER && image->planes != llim_kind_planes(image->kind))
        return "the number of planes does not suit the kind of image";
    if (image->kind == LLIM_BILEVEL && image->maxval != 1)
        return "a bilevel image must have maxval 1";
    return NULL;
}

llim_status llim_check_image(const llim_image *image, const struct limits *limits,
                             struct error *error)
{
    const char *nonsense = find_nonsense(image);
    if (nonsense)
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "%s", nonsense);
    TRY(llim_check_limit(limits, LLIM_LIMIT_WIDTH, image->width, error));
    TRY(llim_check_limit(limits, LLIM_LIMIT_HEIGHT, image->height, error));
    TRY(llim_check_limit(limits, LLIM_LIMIT_PLANES, image->planes, error));
    uint64_t bytes = (uint64_t)row_bytes(image) * image->height;
    return llim_check_limit(limits, LLIM_LIMIT_IMAGE_BYTES, bytes, error);
}

llim_status llim_check_pixels(const llim_image *image, const void *pixels, size_t stride,
                              size_t capacity, struct error *error)
{
    size_t row = row_bytes(image);
    if (!pixels)
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "the pixels are NULL");
    if (stride < row)
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "the stride is %zu, but a row has %zu bytes",
                         stride, row);
    if (image->maxval > UINT8_MAX && ((uintptr_t)pixels % 2 != 0 || stride % 2 != 0))
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "16-bit rows must start at even addresses");
    if (capacity < row || (capacity - row) / stride < image->height - 1)
        return llim_fail(error, LLIM_ERROR_ARGUMENT,
                         "%zu bytes cannot hold %" PRIu32 " rows with a stride of %zu", capacity,
                         image->height, stride);
    return LLIM_OK;
}
