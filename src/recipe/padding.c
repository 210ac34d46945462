#include "recipe/padding.h"

bool llim_can_pad(const struct pixel_layout *layout)
{
    const unsigned bits = layout->fields[0].bits;
    for (size_t i = 0; layout->filter == FILTER_DIFFERENCE && i < layout->field_count; i++)
        if (layout->fields[i].bits != bits || bits % 8 != 0)
            return false;
    return layout->field_count > 0 &&
           (layout->filter == FILTER_NONE || layout->filter == FILTER_DIFFERENCE);
}

static uint64_t load_field(const uint8_t *bytes, size_t size, bool little_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[little_endian ? size - 1 - i : i];
    return value;
}

static void store_field(uint8_t *bytes, size_t size, bool little_endian, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        bytes[little_endian ? i : size - 1 - i] = (uint8_t)value;
}

/* Both rows are differences, so each field is followed along them as a running sum. */
static void pad_differences(uint8_t *row, const uint8_t *before, const struct pixel_layout *layout,
                            size_t row_bytes, size_t inside, enum leftover leftover)
{
    const size_t size = layout->fields[0].bits / 8U, step = size * layout->field_count;
    const bool little_endian = layout->low_bit_first;
    for (size_t first = 0; first < step; first += size) {
        uint64_t value = 0, left_over = 0;
        for (size_t at = first; at + size <= row_bytes; at += step) {
            left_over = (leftover == LEFTOVER_PIXELS ? left_over : 0) +
                        load_field(before + at, size, little_endian);
            if (at >= inside)
                store_field(row + at, size, little_endian, left_over - value);
            value += load_field(row + at, size, little_endian);
        }
    }
}

void llim_pad(uint8_t *rows, const uint8_t *before, const struct pixel_layout *layout,
              const struct pixel_grid *grid, struct padding padding)
{
    assert(llim_can_pad(layout) && padding.inside_bytes <= grid->row_bytes);
    const size_t size = grid->row_bytes;
    for (size_t y = 0; y < grid->rows; y++, rows += size, before += size) {
        const size_t inside = y < padding.inside_rows ? padding.inside_bytes : 0;
        if (layout->filter == FILTER_DIFFERENCE)
            pad_differences(rows, before, layout, size, inside, padding.leftover);
        else
            memcpy(rows + inside, before + inside, size - inside);
    }
}
