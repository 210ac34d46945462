/* Replaces each sample by its index among the values that the plane uses. */
#ifndef LLIM_METHODS_VALUE_MAP_H
#define LLIM_METHODS_VALUE_MAP_H

#include "core/bytes.h"
#include "core/plane.h"

struct value_map {
    uint32_t count;
    uint16_t *values; /* rising; in scratch memory */
};

/* Finds the values in every `row_step`th row. */
llim_status llim_value_map_find(struct value_map *map, const struct plane *plane, size_t row_step,
                                struct workspace *workspace);

/* The shortest evenly spaced map that has all the values of `map`. It costs next to nothing. */
llim_status llim_value_map_even_out(struct value_map *even, const struct value_map *map,
                                    struct workspace *workspace);

/* Roughly the bits that a map saves on the plane, less those that it takes. */
int64_t llim_value_map_gain(const struct value_map *map, const struct plane *plane,
                            size_t row_step);

/* Whether it bends the plane's slopes, as uneven gaps do in a smooth field, more than it saves. */
bool llim_value_map_roughens(const struct value_map *map, const struct plane *plane,
                             size_t row_step);

llim_status llim_value_map_write(const struct value_map *map, struct buffer *out);
llim_status llim_value_map_read(struct value_map *map, struct cursor *in, uint32_t maxval,
                                struct workspace *workspace);

/* Describes the mapped form of `plane`, in scratch memory. */
llim_status llim_value_map_allocate(const struct value_map *map, struct plane *mapped,
                                    const struct plane *plane, struct workspace *workspace);

/* Allocates and fills it. A value not in the map becomes the nearest below, or the first. */
llim_status llim_value_map_apply(const struct value_map *map, struct plane *mapped,
                                 const struct plane *plane, struct workspace *workspace);

/* An index past the map's end becomes 0. */
void llim_value_map_undo(const struct value_map *map, const struct plane *plane,
                         const struct plane *mapped);

#endif
