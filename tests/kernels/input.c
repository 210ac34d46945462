/* Random planes and damaged codes; and in timing, the workload in their place. */
#include "kernels/harness.h"

#include "patterns.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_DEPTH = 16, MAX_GAP = 70 /* between rows: more than the longest vector */ };

uint32_t pick(struct trial *trial, uint32_t bound)
{
    return trial->workload ? 0 : random_below(&trial->seed, bound);
}

/* Tiny, anything, or most often within 2 of a multiple of 8, 16, 32 or 64. */
static uint32_t random_side(struct trial *trial, uint32_t max)
{
    uint32_t kind = pick(trial, 8), unit = 8U << pick(trial, 4);
    if (kind == 0)
        return 1 + pick(trial, MIN(max, 4));
    if (kind <= 2 || unit + 2 > max)
        return 1 + pick(trial, max);
    uint32_t multiple = unit * (1 + pick(trial, (max - 2) / unit));
    return multiple - 2 + pick(trial, 5);
}

/* Half have 8 or 16 bits. Most fill their depth, and some barely need it. */
static uint32_t random_maxval(struct trial *trial)
{
    uint32_t depth = pick(trial, 2) ? 1 + pick(trial, MAX_DEPTH) : 8U << pick(trial, 2);
    uint32_t least = 1U << (depth - 1), kind = pick(trial, 4);
    return kind == 0 ? least : kind == 1 ? least + pick(trial, least) : 2 * least - 1;
}

static bool takes_image(const struct workload *workload, const struct plane_limits *limits)
{
    return workload && workload->image.data &&
           (workload->image.type == SAMPLE_BIT) == limits->bilevel;
}

static struct plane choose_shape(struct trial *trial, const struct plane_limits *limits)
{
    const struct workload *workload = trial->workload;
    struct plane plane = {0};
    if (takes_image(workload, limits)) {
        plane = workload->image;
    } else {
        plane.width = workload ? workload->width : random_side(trial, limits->max_width);
        plane.height = workload ? workload->height : random_side(trial, limits->max_height);
        plane.maxval = workload ? (1U << workload->depth) - 1 : random_maxval(trial);
    }
    plane.type = plane.maxval > UINT8_MAX || limits->always_16_bits ? SAMPLE_U16 : SAMPLE_U8;
    if (limits->bilevel) {
        plane.type = SAMPLE_BIT;
        plane.maxval = 1;
    }
    return plane;
}

/* Rows lie back to back, with a gap between them, or each between guard pages. */
static void place_plane(struct trial *trial, struct plane *plane)
{
    size_t row_bytes = plane_row_bytes(plane), unit = plane->type == SAMPLE_U16 ? 2 : 1;
    size_t strides[] = {row_bytes, row_bytes + unit * (1 + pick(trial, MAX_GAP)), STRIDE_GUARDED};
    size_t stride = strides[pick(trial, COUNT_OF(strides))];
    const struct guarded *block =
        take_block(trial, (struct extent){row_bytes, plane->height, stride, 1});
    plane->data = block->data;
    plane->stride = block->extent.stride;
}

/* The upper rows have one pattern, and the lower ones another. */
struct content {
    enum pattern upper, lower;
    uint32_t upper_rows;
};

static struct content choose_content(struct trial *trial, const struct plane *plane)
{
    if (trial->workload)
        return (struct content){.lower = plane->type == SAMPLE_BIT ? GLYPHS : SMOOTH};
    struct content content;
    content.upper = (enum pattern)pick(trial, PATTERNS);
    content.lower = (enum pattern)pick(trial, PATTERNS);
    content.upper_rows = pick(trial, plane->height);
    return content;
}

static void draw_content(struct trial *trial, const struct plane *plane, struct content content)
{
    struct plane upper = *plane, lower = *plane;
    upper.height = content.upper_rows;
    lower.height -= content.upper_rows;
    lower.data = plane_row(plane, content.upper_rows);
    draw_pattern(&upper, 1, content.upper, random_below(&trial->seed, UINT32_MAX));
    draw_pattern(&lower, 1, content.lower, random_below(&trial->seed, UINT32_MAX));
}

static void copy_image(const struct plane *plane, const struct plane *image)
{
    if (plane->type == image->type)
        llim_plane_copy(plane, image);
    for (size_t y = 0; plane->type != image->type && y < plane->height; y++)
        for (size_t x = 0; x < plane->width; x++)
            set_sample(plane_row(plane, y), x, get_sample(plane_row(image, y), x, false), true);
}

struct plane random_plane(struct trial *trial, const struct plane_limits *limits)
{
    struct plane plane = choose_shape(trial, limits);
    struct content content = choose_content(trial, &plane);
    uint32_t references = trial->workload ? MIN(trial->workload->references, limits->max_references)
                                          : pick(trial, limits->max_references + 1);
    /* A reference has the same patterns, with other noise. */
    for (uint32_t i = 0; i <= references; i++) {
        if (i > 0)
            plane.reference = take_copy(trial, &plane, sizeof plane);
        place_plane(trial, &plane);
        draw_content(trial, &plane, content);
    }
    if (takes_image(trial->workload, limits))
        copy_image(&plane, &trial->workload->image);
    trial->samples = plane_samples(&plane);
    snprintf(trial->input, sizeof trial->input, "%u x %u, maxval %u, stride %zu, %u reference(s)",
             (unsigned)plane.width, (unsigned)plane.height, (unsigned)plane.maxval, plane.stride,
             (unsigned)references);
    return plane;
}

struct cursor maybe_mangle(struct trial *trial, struct cursor code)
{
    enum { FLIP_BIT, SCRAMBLE, ZEROS, ONES, CUT, LENGTHEN, DAMAGES, MAX_SPAN = 200 };
    uint8_t *bytes = take_memory(trial, code.left + MAX_SPAN);
    if (code.left > 0)
        memcpy(bytes, code.next, code.left);
    if (pick(trial, 2) == 0)
        return cursor_over(bytes, code.left);

    trial->mangled = true;
    unsigned damage = code.left > 0 ? pick(trial, DAMAGES) : LENGTHEN;
    size_t start = damage == LENGTHEN ? code.left : pick(trial, (uint32_t)code.left);
    size_t span = 1 + pick(trial, MAX_SPAN);
    if (damage == FLIP_BIT)
        bytes[start] ^= (uint8_t)(1U << pick(trial, 8));
    for (size_t i = start; damage != FLIP_BIT && i < start + span; i++)
        bytes[i] = (uint8_t)(damage == ZEROS ? 0 : damage == ONES ? UINT8_MAX : pick(trial, 256));
    return cursor_over(bytes, damage == CUT ? start : code.left + (damage == LENGTHEN ? span : 0));
}

/* ---- An image to time with ---- */

/* Also takes the white space that ends it. 0 if it is missing or above `max`. */
static uint32_t read_number(FILE *file, uint32_t max)
{
    char text[12];
    if (fscanf(file, " %11[0-9]", text) != 1 || fgetc(file) == EOF)
        return 0;
    unsigned long long number = strtoull(text, NULL, 10);
    return number <= max ? (uint32_t)number : 0;
}

static bool read_raster(struct plane *image, FILE *file)
{
    int kind = fgetc(file) == 'P' ? fgetc(file) : EOF;
    if (kind != '4' && kind != '5')
        return false;
    image->width = read_number(file, MAX_WORKLOAD_SIDE);
    image->height = read_number(file, MAX_WORKLOAD_SIDE);
    image->maxval = kind == '4' ? 1 : read_number(file, UINT16_MAX);
    image->type = kind == '4' ? SAMPLE_BIT : image->maxval > UINT8_MAX ? SAMPLE_U16 : SAMPLE_U8;
    image->stride = plane_row_bytes(image);
    if (image->stride == 0 || image->height == 0 || image->maxval == 0)
        return false;
    image->data = calloc(image->height, image->stride);
    if (!image->data || fread(image->data, image->stride, image->height, file) != image->height)
        return false;
    if (image->type == SAMPLE_BIT) {
        for (size_t y = 1; y <= image->height; y++)
            image->data[y * image->stride - 1] &= (uint8_t)~padding_mask(image->width);
        return true;
    }
    for (size_t i = 0; image->type == SAMPLE_U16 && i < plane_samples(image); i++)
        set_sample(image->data, i, load_be16(image->data + 2 * i), true);
    return plane_kernels_for(CPU_SCALAR)->largest_sample(image) <= image->maxval;
}

bool read_image(struct plane *image, const char *path)
{
    FILE *file = fopen(path, "rb");
    bool done = file && read_raster(image, file);
    if (file)
        fclose(file);
    return done;
}
