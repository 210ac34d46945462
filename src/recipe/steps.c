#include "recipe/steps.h"

#include "recipe/palette_index.h"

/* Far outside any image, and far from overflow. */
#define MAX_COORDINATE (INT64_C(1) << 40)

static void append_signed(struct buffer *out, int64_t value)
{
    llim_buffer_append_varint(out, value < 0 ? 2 * (uint64_t)-value - 1 : 2 * (uint64_t)value);
}

static int64_t take_signed(struct cursor *in, int64_t max)
{
    const uint64_t folded = take_varint(in, 2 * (uint64_t)max);
    return folded % 2 ? -(int64_t)(folded / 2) - 1 : (int64_t)(folded / 2);
}

void llim_append_distance(struct buffer *out, int64_t distance)
{
    append_signed(out, distance);
}

int64_t llim_take_distance(struct cursor *in)
{
    return take_signed(in, INT64_MAX);
}

void llim_append_layout(struct buffer *out, const struct pixel_layout *layout)
{
    llim_buffer_append_u8(out, layout->filter);
    llim_buffer_append_u8(out, layout->low_bit_first);
    llim_buffer_append_u8(out, layout->field_count);
    for (size_t i = 0; i < MIN(layout->field_count, MAX_FIELDS); i++) {
        const struct field *field = &layout->fields[i];
        llim_buffer_append_u8(out, field->plane);
        llim_buffer_append_varint(out, field->rescale);
        llim_buffer_append_u8(out, field->shift);
        llim_buffer_append_varint(out, field->flip & UINT32_MAX);
        llim_buffer_append_varint(out, field->flip >> 32);
        llim_buffer_append_u8(out, field->bits);
    }
    llim_buffer_append_varint(out, layout->colors);
    llim_buffer_append_u8(out, layout->color_planes);
    for (size_t i = 0; i < (size_t)layout->colors * layout->color_planes; i++)
        llim_buffer_append_varint(out, layout->palette[i]);
}

llim_status llim_take_layout(struct cursor *in, struct pixel_layout *layout, struct buffer *palette)
{
    const unsigned filter = take_u8(in);
    if (filter >= ROW_FILTERS)
        return LLIM_ERROR_TOO_NEW;
    *layout = (struct pixel_layout){.filter = (enum row_filter)filter};
    layout->low_bit_first = take_varint(in, 1);
    layout->field_count = (unsigned)take_varint(in, MAX_FIELDS);
    for (size_t i = 0; i < layout->field_count; i++) {
        struct field *field = &layout->fields[i];
        field->plane = take_u8(in);
        field->rescale = (uint16_t)take_varint(in, UINT16_MAX);
        field->shift = take_u8(in);
        field->flip = take_varint(in, UINT32_MAX);
        field->flip |= take_varint(in, UINT32_MAX) << 32;
        field->bits = take_u8(in);
    }
    layout->colors = (uint32_t)take_varint(in, MAX_PALETTE_COLORS);
    layout->color_planes = (unsigned)take_varint(in, MAX_COLOR_PLANES);
    const size_t count = (size_t)layout->colors * layout->color_planes;
    if (in->failed || count > in->left || (layout->colors > 0) != (layout->color_planes > 0))
        return LLIM_ERROR_DAMAGED;
    buffer_clear(palette);
    uint16_t *samples = (uint16_t *)llim_buffer_reserve(palette, count * sizeof *samples);
    for (size_t i = 0; samples && i < count; i++)
        samples[i] = (uint16_t)take_varint(in, UINT16_MAX);
    layout->palette = samples;
    return in->failed ? LLIM_ERROR_DAMAGED : buffer_status(palette);
}

void llim_append_grid(struct buffer *out, const struct pixel_grid *grid,
                      const struct pixel_grid *previous)
{
    const int64_t numbers[] = {grid->x - previous->x, grid->y - previous->y, grid->column_dx,
                               grid->column_dy,       grid->row_dx,          grid->row_dy};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        append_signed(out, numbers[i]);
    llim_buffer_append_varint(out, grid->columns);
    llim_buffer_append_varint(out, grid->rows);
    llim_buffer_append_varint(out, grid->row_bytes);
}

static int64_t take_coordinate(struct cursor *in, int64_t previous)
{
    const int64_t value = previous + take_signed(in, 2 * MAX_COORDINATE);
    in->failed |= value < -MAX_COORDINATE || value > MAX_COORDINATE;
    return value;
}

struct pixel_grid llim_take_grid(struct cursor *in, const struct pixel_grid *previous)
{
    struct pixel_grid grid;
    grid.x = take_coordinate(in, previous->x);
    grid.y = take_coordinate(in, previous->y);
    grid.column_dx = (int8_t)take_signed(in, INT8_MAX);
    grid.column_dy = (int8_t)take_signed(in, INT8_MAX);
    grid.row_dx = (int8_t)take_signed(in, INT8_MAX);
    grid.row_dy = (int8_t)take_signed(in, INT8_MAX);
    grid.columns = (uint32_t)take_varint(in, UINT32_MAX);
    grid.rows = (uint32_t)take_varint(in, UINT32_MAX);
    grid.row_bytes = (uint32_t)take_varint(in, UINT32_MAX);
    return grid;
}
