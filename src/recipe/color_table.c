#include "recipe/color_table.h"

#include "recipe/palette_index.h"

/* Fewer would not repay the step. */
enum { MIN_COLORS = 24 };

enum { RED = 0, GREEN = 2, BLUE = 4, ALPHA = 6, ZERO = 2 * MAX_COLOR_PLANES, HIGH = 1 };

/* TIFF and DICOM have 16 bits for each colour of one plane, and then the next plane's. */
#define WIDE_FORMS(plane)                                                                          \
    {0, 2, {plane, plane}}, {0, 2, {plane, (plane) + HIGH}},                                       \
    {                                                                                              \
        0, 2,                                                                                      \
        {                                                                                          \
            (plane) + HIGH, plane                                                                  \
        }                                                                                          \
    }

static const struct color_table usual_forms[] = {
    {0, 3, {RED, GREEN, BLUE}},       /* PNG */
    {0, 1, {ALPHA}},                  /* its tRNS */
    {0, 4, {BLUE, GREEN, RED, ZERO}}, /* BMP */
    {0, 3, {BLUE, GREEN, RED}},       /* that of OS/2 */
    WIDE_FORMS(RED),
    WIDE_FORMS(GREEN),
    WIDE_FORMS(BLUE),
};

static void render_color(uint8_t *to, const struct pixel_layout *layout,
                         const struct color_table *table, size_t index)
{
    const uint16_t *color = layout->palette + index * layout->color_planes;
    for (size_t i = 0; i < table->size; i++) {
        const unsigned plane = table->sources[i] / 2U, shift = table->sources[i] % 2U * 8;
        to[i] = (uint8_t)(plane < layout->color_planes ? color[plane] >> shift : 0);
    }
}

/* A palette of grays has one plane for all three colours, and then alpha if it has two. */
static struct color_table fit_to_planes(struct color_table table, unsigned planes)
{
    for (size_t i = 0; planes <= 2 && i < MAX_COLOR_BYTES; i++)
        if (table.sources[i] != ZERO)
            table.sources[i] = table.sources[i] == ALPHA ? GREEN : table.sources[i] % 2;
    return table;
}

static uint32_t count_colors(const struct pixel_layout *layout, const struct color_table *table,
                             struct cursor bytes)
{
    uint32_t count = 0;
    for (; count < layout->colors && bytes.left >= table->size; count++) {
        uint8_t color[MAX_COLOR_BYTES];
        render_color(color, layout, table, count);
        if (memcmp(color, take_bytes(&bytes, table->size), table->size) != 0)
            break;
    }
    return count;
}

/* Only a table with most of the colours counts, since the first few may be zeros. */
struct color_table llim_find_color_table(const struct pixel_layout *layout, struct cursor bytes,
                                         size_t *offset)
{
    struct color_table first = {0};
    *offset = bytes.left;
    if (layout->colors < MIN_COLORS || bytes.left < MIN_COLORS)
        return first;
    for (size_t i = 0; i < COUNT_OF(usual_forms); i++) {
        struct color_table table = fit_to_planes(usual_forms[i], layout->color_planes);
        uint8_t start[MIN_COLORS * MAX_COLOR_BYTES];
        for (size_t index = 0; index < MIN_COLORS; index++)
            render_color(start + index * table.size, layout, &table, index);
        const uint8_t *found =
            memmem(bytes.next, bytes.left, start, MIN_COLORS * (size_t)table.size);
        const size_t at = found ? (size_t)(found - bytes.next) : bytes.left;
        table.colors = count_colors(layout, &table, cursor_over(bytes.next + at, bytes.left - at));
        if (table.colors > layout->colors / 2 && at < *offset) {
            first = table;
            *offset = at;
        }
    }
    return first;
}

void llim_append_color_table(struct buffer *out, const struct color_table *table)
{
    llim_buffer_append_varint(out, table->colors);
    llim_buffer_append_u8(out, table->size);
    llim_buffer_append(out, table->sources, table->size);
}

llim_status llim_take_color_table(struct cursor *in, const struct pixel_layout *layout,
                                  struct buffer *bytes)
{
    struct color_table table = {.colors = (uint32_t)take_varint(in, layout->colors)};
    table.size = (uint8_t)take_varint(in, MAX_COLOR_BYTES);
    for (size_t i = 0; i < table.size; i++)
        table.sources[i] = (uint8_t)take_varint(in, ZERO);
    if (in->failed || table.colors == 0 || table.size == 0)
        return LLIM_ERROR_DAMAGED;
    buffer_clear(bytes);
    uint8_t *to = llim_buffer_extend(bytes, (size_t)table.colors * table.size);
    for (size_t index = 0; to && index < table.colors; index++)
        render_color(to + index * table.size, layout, &table, index);
    return buffer_status(bytes);
}
