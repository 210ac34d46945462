/* The parts of a plane that the patch method codes apart. */
#ifndef LLIM_METHODS_PATCH_RECTANGLE_H
#define LLIM_METHODS_PATCH_RECTANGLE_H

#include "core/plane.h"

#include <string.h>

struct rectangle {
    uint32_t x, y, width, height;
};

static inline size_t rectangle_area(struct rectangle rectangle)
{
    return (size_t)rectangle.width * rectangle.height;
}

static inline bool is_inside(struct rectangle rectangle, const struct plane *plane)
{
    return (uint64_t)rectangle.x + rectangle.width <= plane->width &&
           (uint64_t)rectangle.y + rectangle.height <= plane->height;
}

/* It shares the plane's memory. */
static inline struct plane part_of_plane(const struct plane *plane, struct rectangle rectangle)
{
    assert(plane->type != SAMPLE_BIT && is_inside(rectangle, plane));
    struct plane part = *plane;
    part.data +=
        rectangle.y * plane->stride + (size_t)rectangle.x * (plane->type == SAMPLE_U16 ? 2 : 1);
    part.width = rectangle.width;
    part.height = rectangle.height;
    return part;
}

static inline void fill_rectangle(const struct plane *plane, struct rectangle rectangle,
                                  uint8_t value)
{
    assert(plane->type == SAMPLE_U8);
    const struct plane part = part_of_plane(plane, rectangle);
    for (size_t y = 0; y < part.height; y++)
        memset(plane_row(&part, y), value, part.width);
}

#endif
