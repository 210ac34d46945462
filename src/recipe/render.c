/*
 * Most files store whole samples in the image's own order, and those rows are copied. Any other row
 * is gathered into fields, a block of pixels at a time, which are then packed.
 */
#include "recipe/render.h"

#include "core/bytes.h"
#include "core/sample_type.h"
#include "recipe/row_filters.h"

/* The fields of this many pixels fit in the first-level cache, and fill whole bytes. */
enum { BLOCK_PIXELS = 128 };

static uint64_t low_bits(unsigned count)
{
    return UINT64_MAX >> (MAX_FIELD_BITS - count);
}

/* ---- Checks ---- */

static bool is_valid_layout(const struct pixel_layout *layout)
{
    if (layout->field_count == 0 || layout->field_count > MAX_FIELDS ||
        layout->filter >= ROW_FILTERS || layout->colors > MAX_PALETTE_COLORS ||
        layout->color_planes > MAX_COLOR_PLANES)
        return false;
    for (size_t i = 0; i < layout->field_count; i++) {
        const struct field *field = &layout->fields[i];
        if (field->plane > FIELD_CONSTANT || field->bits == 0 || field->bits > MAX_FIELD_BITS ||
            field->shift >= MAX_FIELD_BITS || (field->plane == FIELD_INDEX && layout->colors == 0))
            return false;
        if (layout->filter == FILTER_FLOAT &&
            (field->bits % 8 != 0 || field->bits != layout->fields[0].bits))
            return false;
    }
    return true;
}

llim_status llim_renderer_set_layout(struct renderer *renderer, const struct pixel_layout *layout)
{
    renderer->layout.field_count = 0;
    if (!is_valid_layout(layout))
        return LLIM_ERROR_DAMAGED;
    TRY(llim_palette_index_build(&renderer->palette, layout));
    renderer->layout = *layout;
    renderer->layout.palette = NULL;
    renderer->pixel_bits = 0;
    for (size_t i = 0; i < layout->field_count; i++)
        renderer->pixel_bits += layout->fields[i].bits;
    return LLIM_OK;
}

struct row_range llim_grid_reach(const struct pixel_grid *grid, uint32_t first, uint32_t end,
                                 uint32_t image_height)
{
    const int64_t across = ((int64_t)grid->columns - 1) * grid->column_dy,
                  first_y = grid->y + (int64_t)first * grid->row_dy,
                  last_y = grid->y + ((int64_t)end - 1) * grid->row_dy;
    const int64_t top = MAX(MIN(first_y, last_y) + MIN(across, 0), 0),
                  bottom = MIN(MAX(first_y, last_y) + MAX(across, 0) + 1, image_height);
    if (first >= end || top >= bottom)
        return (struct row_range){KEEP_NO_ROWS, 0};
    return (struct row_range){(uint32_t)top, (uint32_t)bottom};
}

static bool fits(const struct renderer *renderer, const struct row_window *window,
                 const struct pixel_grid *grid)
{
    const struct pixel_layout *layout = &renderer->layout;
    const struct row_range reach = llim_grid_reach(grid, 0, grid->rows, window->image.height);
    for (size_t i = 0; i < layout->field_count; i++) {
        const struct field *field = &layout->fields[i];
        if ((field->plane < FIELD_INDEX && field->plane >= window->image.planes) ||
            ((field->rescale != 0 || field->plane == FIELD_INDEX) && window->type != LLIM_UNSIGNED))
            return false;
    }
    return layout->field_count > 0 && layout->color_planes <= window->image.planes &&
           grid->columns > 0 &&
           (uint64_t)grid->columns * renderer->pixel_bits <= 8 * (uint64_t)grid->row_bytes &&
           reach.first >= window->first && reach.end <= window->end;
}

/* ---- Any row ---- */

/* `size` is that of a sample, or 0 for a bilevel image. */
ALWAYS_INLINE uint64_t load_sample(const uint8_t *row, size_t index, size_t size)
{
    switch (size) {
    case 0:
        return get_bit(row, index);
    case 1:
        return row[index];
    case 2:
        return ((const uint16_t *)row)[index];
    case 4:
        return ((const uint32_t *)row)[index];
    default:
        return ((const uint64_t *)row)[index];
    }
}

struct block {
    size_t count;
    const uint8_t *rows[BLOCK_PIXELS]; /* NULL for a pixel outside the image */
    size_t samples[BLOCK_PIXELS];      /* the index of each pixel's first in its row */
    uint64_t values[MAX_FIELDS][BLOCK_PIXELS];
    uint64_t previous[MAX_FIELDS]; /* of the pixel before the block, for FILTER_DIFFERENCE */
};

/* Whether `count` steps from `start`, and `start` itself, all miss the range from 0 to `size`. */
static bool misses(int64_t start, int64_t step, size_t count, uint32_t size)
{
    const int64_t end = start + step * (int64_t)count;
    return MAX(start, end) < 0 || MIN(start, end) >= size;
}

/* Whether a block is all zeros, as it lies outside the image, and so does the pixel before it. */
static bool is_padding(size_t count, const llim_image *image, const struct pixel_grid *grid,
                       int64_t column, int64_t row)
{
    const int64_t x = grid->x + (column - 1) * grid->column_dx + row * grid->row_dx,
                  y = grid->y + (column - 1) * grid->column_dy + row * grid->row_dy;
    return misses(x, grid->column_dx, count, image->width) ||
           misses(y, grid->column_dy, count, image->height);
}

static void find_pixels(struct block *block, const struct row_window *window,
                        const struct pixel_grid *grid, int64_t column, int64_t row)
{
    int64_t x = grid->x + column * grid->column_dx + row * grid->row_dx,
            y = grid->y + column * grid->column_dy + row * grid->row_dy;
    for (size_t i = 0; i < block->count; i++, x += grid->column_dx, y += grid->column_dy) {
        const bool inside = (uint64_t)x < window->image.width && (uint64_t)y < window->image.height;
        block->rows[i] = inside ? window_row(window, (uint32_t)y) : NULL;
        block->samples[i] = (size_t)x * window->image.planes;
    }
}

static void gather_field(struct renderer *renderer, const struct row_window *window,
                         struct block *block, size_t index)
{
    const struct field *field = &renderer->layout.fields[index];
    const llim_image *image = &window->image;
    const size_t size = image->kind == LLIM_BILEVEL ? 0 : sample_bytes(image, window->type);
    const uint64_t sign = is_signed_type(window->type) ? UINT64_C(1) << (8 * size - 1) : 0;
    for (size_t i = 0; i < block->count; i++) {
        const uint8_t *row = block->rows[i];
        uint64_t value = 0;
        if (row && field->plane == FIELD_INDEX) {
            for (size_t plane = 0; plane < renderer->layout.color_planes; plane++)
                value = value << 16 | load_sample(row, block->samples[i] + plane, size);
            value = llim_palette_index_find(&renderer->palette, value);
        } else if (row && field->plane != FIELD_CONSTANT) {
            value = (load_sample(row, block->samples[i] + field->plane, size) ^ sign) - sign;
        }
        if (field->rescale != 0)
            value = ((uint32_t)value * field->rescale + image->maxval / 2) / image->maxval;
        block->values[index][i] = row ? (value >> field->shift) ^ field->flip : 0;
    }
}

static void subtract_neighbours(struct block *block, size_t index)
{
    for (size_t i = 0; i < block->count; i++) {
        const uint64_t value = block->values[index][i];
        block->values[index][i] = value - block->previous[index];
        block->previous[index] = value;
    }
}

/* Returns the end of what it wrote. A last byte is padded with zeros. */
static uint8_t *pack_block(const struct pixel_layout *layout, const struct block *block,
                           uint8_t *to)
{
    const bool low_first = layout->low_bit_first;
    unsigned pending = 0, held = 0;
    for (size_t i = 0; i < block->count; i++) {
        for (size_t index = 0; index < layout->field_count; index++) {
            const uint64_t value = block->values[index][i];
            const unsigned bits = layout->fields[index].bits;
            for (unsigned done = 0, count; done < bits; done += count) {
                count = MIN(bits - done, 8 - held);
                const unsigned piece =
                    (unsigned)(value >> (low_first ? done : bits - done - count) & low_bits(count));
                pending |= piece << (low_first ? held : 8 - held - count);
                held = (held + count) % 8;
                if (held == 0) {
                    *to++ = (uint8_t)pending;
                    pending = 0;
                }
            }
        }
    }
    if (held > 0)
        *to++ = (uint8_t)pending;
    return to;
}

static uint8_t *gather_row(struct renderer *renderer, const struct row_window *window,
                           const struct pixel_grid *grid, uint32_t row, uint8_t *to)
{
    const struct pixel_layout *layout = &renderer->layout;
    struct block block;
    memset(block.previous, 0, sizeof block.previous);
    for (size_t column = 0; column < grid->columns; column += block.count) {
        block.count = MIN(grid->columns - column, BLOCK_PIXELS);
        if (is_padding(block.count, &window->image, grid, (int64_t)column, row)) {
            const size_t size = divide_up(block.count * renderer->pixel_bits, 8);
            memset(to, 0, size);
            to += size;
            continue;
        }
        find_pixels(&block, window, grid, (int64_t)column, row);
        for (size_t i = 0; i < layout->field_count; i++) {
            gather_field(renderer, window, &block, i);
            if (layout->filter == FILTER_DIFFERENCE)
                subtract_neighbours(&block, i);
        }
        to = pack_block(layout, &block, to);
    }
    return to;
}

/* ---- Rows that can be copied ---- */

static bool can_copy_rows(const struct renderer *renderer, const struct row_window *window,
                          const struct pixel_grid *grid)
{
    const struct pixel_layout *layout = &renderer->layout;
    const llim_image *image = &window->image;
    const bool bilevel = image->kind == LLIM_BILEVEL;
    const size_t bits = bilevel ? 1 : 8 * sample_bytes(image, window->type);
    for (size_t i = 0; i < layout->field_count; i++) {
        const struct field *field = &layout->fields[i];
        if (field->plane != i || field->bits != bits || field->shift != 0 ||
            field->flip != layout->fields[0].flip ||
            (field->rescale != 0 && field->rescale != image->maxval))
            return false;
    }
    if (layout->filter == FILTER_DIFFERENCE && bits != 8 && bits != 16)
        return false;
    return layout->field_count == image->planes && grid->column_dx == 1 && grid->column_dy == 0 &&
           grid->row_dx == 0 && (uint64_t)grid->x < image->width &&
           (!bilevel || (grid->x % 8 == 0 && !layout->low_bit_first));
}

/* `pattern` is what to flip in a word of samples. The last word may pass the end of `bytes`. */
ALWAYS_INLINE void change_words(uint8_t *bytes, size_t size, uint64_t pattern, size_t swapped_bytes)
{
    const uint64_t even_bytes = UINT64_C(0x00ff00ff00ff00ff);
    for (size_t i = 0; i < size; i += sizeof pattern) {
        uint64_t word;
        memcpy(&word, bytes + i, sizeof word);
        word ^= pattern;
        if (swapped_bytes == 2)
            word = (word & even_bytes) << 8 | (word >> 8 & even_bytes);
        if (swapped_bytes >= 4)
            word = __builtin_bswap64(word);
        if (swapped_bytes == 4)
            word = word << 32 | word >> 32;
        memcpy(bytes + i, &word, sizeof word);
    }
}

static void swap_samples(uint8_t *bytes, size_t size, size_t sample_size)
{
    if (sample_size == 2)
        change_words(bytes, size, 0, 2);
    else if (sample_size == 4)
        change_words(bytes, size, 0, 4);
    else if (sample_size == 8)
        change_words(bytes, size, 0, 8);
}

static void subtract_in_place(uint8_t *bytes, size_t size, size_t step, bool wide)
{
    for (size_t i = size; !wide && i-- > step;)
        bytes[i] = (uint8_t)(bytes[i] - bytes[i - step]);
    for (size_t i = size; wide && i > step; i -= 2) {
        uint16_t sample, before;
        memcpy(&sample, bytes + i - 2, 2);
        memcpy(&before, bytes + i - 2 - step, 2);
        sample = (uint16_t)(sample - before);
        memcpy(bytes + i - 2, &sample, 2);
    }
}

static uint8_t *copy_row(const struct renderer *renderer, const struct row_window *window,
                         const struct pixel_grid *grid, uint32_t y, uint8_t *to)
{
    const struct pixel_layout *layout = &renderer->layout;
    const size_t x = (size_t)grid->x, pixel_bits = renderer->pixel_bits;
    const unsigned bits = layout->fields[0].bits;
    const uint32_t inside = (uint32_t)MIN(grid->columns, window->image.width - x);
    const size_t copied = divide_up(inside * pixel_bits, 8),
                 size = divide_up(grid->columns * pixel_bits, 8);
    const uint64_t flip = layout->fields[0].flip & low_bits(bits);
    memcpy(to, window_row(window, y) + x * pixel_bits / 8, copied);
    if (flip != 0)
        change_words(to, copied, UINT64_MAX / low_bits(bits) * flip, 0);
    if (bits == 1)
        to[copied - 1] &= (uint8_t)~padding_mask(inside);
    memset(to + copied, 0, size - copied);
    if (layout->filter == FILTER_DIFFERENCE)
        subtract_in_place(to, size, pixel_bits / 8, bits == 16);
    if (layout->low_bit_first == BIG_ENDIAN_HOST)
        swap_samples(to, size, bits / 8);
    return to + size;
}

/* ---- Grids ---- */

/* May write a word past the row's end. */
static void render_row(struct renderer *renderer, const struct row_window *window,
                       const struct pixel_grid *grid, uint32_t row, bool can_copy, uint8_t *to)
{
    const int64_t y = grid->y + (int64_t)row * grid->row_dy;
    uint8_t *end = can_copy && (uint64_t)y < window->image.height
                       ? copy_row(renderer, window, grid, (uint32_t)y, to)
                       : gather_row(renderer, window, grid, row, to);
    memset(end, 0, (size_t)(to + grid->row_bytes - end));
}

static llim_status prepare_rows(struct renderer *renderer, size_t size, bool continues)
{
    if (continues)
        return renderer->above.size == size ? LLIM_OK : LLIM_ERROR_DAMAGED;
    buffer_clear(&renderer->row);
    buffer_clear(&renderer->above);
    if (!llim_buffer_extend(&renderer->row, size) || !llim_buffer_extend(&renderer->above, size))
        return LLIM_ERROR_MEMORY;
    memset(renderer->above.data, 0, size);
    return LLIM_OK;
}

static void filter_row(struct renderer *renderer, const struct pixel_grid *grid,
                       unsigned png_filter, uint8_t *to)
{
    const struct pixel_layout *layout = &renderer->layout;
    const struct buffer row = renderer->row;
    if (layout->filter == FILTER_FLOAT) {
        memcpy(to, row.data, row.size);
        llim_filter_float(to, row.data, (size_t)grid->columns * layout->field_count,
                          layout->fields[0].bits / 8U, layout->field_count);
        return;
    }
    *to = (uint8_t)png_filter;
    llim_filter_png(to + 1, row.data, renderer->above.data, row.size,
                    divide_up(renderer->pixel_bits, 8), (enum png_filter)png_filter);
    renderer->row = renderer->above;
    renderer->above = row;
}

llim_status llim_render(struct renderer *renderer, const struct row_window *window,
                        const struct pixel_grid *grid, const uint8_t *filters, bool continues,
                        uint8_t *to)
{
    const struct pixel_layout *layout = &renderer->layout;
    if (!fits(renderer, window, grid))
        return LLIM_ERROR_DAMAGED;
    const bool can_copy = can_copy_rows(renderer, window, grid),
               filters_bytes = layout->filter == FILTER_FLOAT || layout->filter == FILTER_PNG;
    if (filters_bytes)
        TRY(prepare_rows(renderer, grid->row_bytes, continues));
    for (uint32_t row = 0; row < grid->rows; row++, to += filtered_row_bytes(layout, grid)) {
        render_row(renderer, window, grid, row, can_copy, filters_bytes ? renderer->row.data : to);
        if (filters_bytes)
            filter_row(renderer, grid, layout->filter == FILTER_PNG ? filters[row] : 0, to);
    }
    return LLIM_OK;
}

void llim_renderer_free(struct renderer *renderer)
{
    llim_buffer_free(&renderer->palette.entries);
    llim_buffer_free(&renderer->row);
    llim_buffer_free(&renderer->above);
}
