/* A file's own table of colours, made from the layout's palette so that it is not stored twice. */
#ifndef LLIM_RECIPE_COLOR_TABLE_H
#define LLIM_RECIPE_COLOR_TABLE_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "recipe/layout.h"

enum { MAX_COLOR_BYTES = 8 };

/* The palette's first `colors`, each as `size` bytes. */
struct color_table {
    uint32_t colors;
    uint8_t size;
    /* Each is twice a plane, plus 1 for its high byte; or past all planes, for a zero byte. */
    uint8_t sources[MAX_COLOR_BYTES];
};

/* The first table among `bytes`, at *offset. It has no colours if there is none. */
struct color_table llim_find_color_table(const struct pixel_layout *layout, struct cursor bytes,
                                         size_t *offset);

/* The operands of STEP_COLORS. */
void llim_append_color_table(struct buffer *out, const struct color_table *table);

/* Takes them, and puts the table's bytes in `bytes`. */
llim_status llim_take_color_table(struct cursor *in, const struct pixel_layout *layout,
                                  struct buffer *bytes);

#endif
