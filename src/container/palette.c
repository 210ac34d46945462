/*
 * Coded plane by plane, an image of few colours pays in every plane for one choice of colour. Its
 * indices pay once. The encoder's limits here are heuristics, on which no decoder depends.
 */
#include "container/palette.h"

#include "container/palette_order.h"
#include "core/hash.h"
#include "entropy/binary.h"
#include "methods/levels.h"

static const struct references no_references;

static struct plane describe_indices(const struct plane *rows, uint32_t planes, uint32_t count)
{
    return (struct plane){.width = rows->width / planes,
                          .height = rows->height,
                          .maxval = MAX(count - 1, 1),
                          .type = count - 1 > UINT8_MAX ? SAMPLE_U16 : SAMPLE_U8};
}

/* ---- The list of colours ---- */

/* Each sample is a step from the colour before. Red, green and blue tend to take the same step. */
static bool code_colours(struct binary_coder *coder, const struct palette *palette, uint32_t maxval,
                         bool decoding)
{
    enum { COLOUR_PLANES = 3 };
    struct number_model models[PALETTE_MAX_PLANES] = {0};
    uint64_t previous = 0;
    for (size_t i = 0; i < palette->count; i++) {
        uint64_t colour = decoding ? 0 : palette->colours[i];
        int32_t step = 0;
        for (unsigned plane = 0; plane < palette->planes; plane++) {
            bool follows = palette->planes >= COLOUR_PLANES && plane < COLOUR_PLANES;
            int32_t before = (int32_t)colour_sample(previous, plane);
            int32_t predicted = before + (follows ? step : 0);
            uint32_t residual = fold_sign((int32_t)colour_sample(colour, plane) - predicted);
            int32_t sample = predicted + unfold_sign(llim_code_number(coder, &models[plane],
                                                                      residual, decoding));
            if (sample < 0 || sample > (int32_t)maxval)
                return false;
            colour |= (uint64_t)sample << 16 * plane;
            step = sample - before;
        }
        palette->colours[i] = previous = colour;
    }
    return true;
}

static llim_status write_colours(const struct palette *palette, uint32_t maxval, struct buffer *out)
{
    llim_buffer_append_le32(out, 0);
    const size_t start = out->size;
    llim_buffer_append_u8(out, METHOD_PALETTE);
    llim_buffer_append_varint(out, palette->count - 1);
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    code_colours(&coder, palette, maxval, false);
    TRY(llim_binary_finish_encoding(coder));
    store_le32(out->data + start - sizeof(uint32_t), (uint32_t)(out->size - start));
    return LLIM_OK;
}

static llim_status read_colours(struct palette *palette, struct cursor in, uint32_t maxval,
                                struct workspace *workspace)
{
    take_u8(&in); /* METHOD_PALETTE */
    palette->count = 1 + (uint32_t)take_varint(&in, PALETTE_MAX_COLOURS - 1);
    if (in.failed)
        return LLIM_ERROR_DAMAGED;
    palette->colours = llim_scratch(workspace, palette->count, sizeof *palette->colours);
    if (!palette->colours)
        return LLIM_ERROR_MEMORY;
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    return code_colours(&coder, palette, maxval, true) ? llim_binary_finish_decoding(coder)
                                                       : LLIM_ERROR_DAMAGED;
}

/* ---- Decoding ---- */

bool llim_is_palette(struct cursor blocks, uint32_t planes)
{
    struct cursor first = take_span(&blocks, take_le32(&blocks));
    return planes > 1 && planes <= PALETTE_MAX_PLANES && take_u8(&first) == METHOD_PALETTE;
}

/* False if an index is past the list. */
ALWAYS_INLINE bool expand_row(void *row, const void *indices, size_t width, bool wide_indices,
                              struct palette palette, unsigned planes, bool wide)
{
    for (size_t x = 0; x < width; x++) {
        unsigned index = get_sample(indices, x, wide_indices);
        if (UNLIKELY(index >= palette.count))
            return false;
        uint64_t colour = palette.colours[index];
        UNROLLED
        for (unsigned plane = 0; plane < PALETTE_MAX_PLANES; plane++)
            if (plane < planes)
                set_sample(row, x * planes + plane, colour_sample(colour, plane), wide);
    }
    return true;
}

llim_status llim_palette_decode(struct cursor blocks, const struct plane *rows, uint32_t planes,
                                struct workspace *workspace)
{
    assert(llim_is_palette(blocks, planes) && rows->type != SAMPLE_BIT);
    struct palette palette = {.planes = planes};
    TRY(read_colours(&palette, take_span(&blocks, take_le32(&blocks)), rows->maxval, workspace));
    struct plane indices = describe_indices(rows, planes, palette.count);
    TRY(llim_plane_allocate(&indices, workspace));
    TRY(llim_block_decode(blocks, &indices, &no_references, workspace));
    const bool wide = rows->type == SAMPLE_U16, wide_indices = indices.type == SAMPLE_U16;
    for (size_t y = 0; y < rows->height; y++) {
        void *to = plane_row(rows, y);
        const void *from = plane_row(&indices, y);
        /* The commonest case gets a loop of its own. */
        if (!(planes == 3 && !wide
                  ? expand_row(to, from, indices.width, wide_indices, palette, 3, false)
                  : expand_row(to, from, indices.width, wide_indices, palette, planes, wide)))
            return LLIM_ERROR_DAMAGED;
    }
    return LLIM_OK;
}

/* ---- Finding the colours ---- */

enum {
    MIN_PIXELS_PER_COLOUR = 4, /* with fewer, the list costs more than it can save */
    SLOTS_PER_COLOUR = 4,
    /* No picture comes near this. It keeps colours that were made to collide from taking long. */
    MAX_PROBES = 64,
    /* Rows are taken this far apart, so that a blank top does not delay giving up on the rest. */
    ROW_STEP = 61
};

struct colour_table {
    struct palette palette;
    uint32_t limit; /* of colours */
    unsigned bits;
    uint16_t *slots; /* an index + 1, or 0 */
};

/* Adds the colour if it is new. Negative if there is no room. */
ALWAYS_INLINE int index_of(struct colour_table *table, uint64_t colour)
{
    struct palette *palette = &table->palette;
    const size_t first = hash_to_bits(colour, table->bits), mask = ((size_t)1 << table->bits) - 1;
    for (size_t probe = 0; probe < MAX_PROBES; probe++) {
        uint16_t *slot = &table->slots[(first + probe) & mask];
        if (*slot == 0) {
            if (palette->count == table->limit)
                break;
            palette->colours[palette->count++] = colour;
            *slot = (uint16_t)palette->count;
        }
        if (palette->colours[*slot - 1] == colour)
            return *slot - 1;
    }
    return -1;
}

ALWAYS_INLINE bool index_row(struct colour_table *table, uint16_t *indices, const void *row,
                             size_t width, unsigned planes, bool wide)
{
    uint64_t previous = 0;
    int index = -1;
    for (size_t x = 0; x < width; x++) {
        uint64_t colour = 0;
        UNROLLED
        for (unsigned plane = 0; plane < PALETTE_MAX_PLANES; plane++)
            if (plane < planes)
                colour |= (uint64_t)get_sample(row, x * planes + plane, wide) << 16 * plane;
        if (colour != previous || index < 0)
            index = index_of(table, colour);
        if (index < 0)
            return false;
        indices[x] = (uint16_t)index;
        previous = colour;
    }
    return true;
}

/* Numbers the colours as they are met. False if there are too many. */
static bool index_rows(struct colour_table *table, const struct plane *indices,
                       const struct plane *rows)
{
    const unsigned planes = table->palette.planes;
    const bool wide = rows->type == SAMPLE_U16;
    for (size_t first = 0; first < ROW_STEP; first++) {
        for (size_t y = first; y < rows->height; y += ROW_STEP) {
            uint16_t *to = plane_row(indices, y);
            const void *from = plane_row(rows, y);
            if (!(planes == 3 && !wide ? index_row(table, to, from, indices->width, 3, false)
                                       : index_row(table, to, from, indices->width, planes, wide)))
                return false;
        }
    }
    return true;
}

/* Leaves the palette empty if there are too many colours. The indices are SAMPLE_U16. */
static llim_status find_colours(struct palette *palette, struct plane *indices,
                                const struct plane *rows, llim_level level,
                                struct workspace *workspace)
{
    *indices = describe_indices(rows, palette->planes, PALETTE_MAX_COLOURS);
    struct colour_table table = {.palette = *palette};
    table.limit = (uint32_t)MIN(plane_samples(indices) / MIN_PIXELS_PER_COLOUR + 1,
                                llim_level_settings(level)->palette_colours);
    assert(table.limit > 0 && table.limit <= UINT16_MAX);
    table.bits = bit_width(SLOTS_PER_COLOUR * table.limit - 1);
    table.slots = llim_scratch_cleared(workspace, (size_t)1 << table.bits, sizeof *table.slots);
    table.palette.colours = llim_scratch(workspace, table.limit, sizeof *palette->colours);
    if (!table.slots || !table.palette.colours)
        return LLIM_ERROR_MEMORY;
    TRY(llim_plane_allocate(indices, workspace));
    if (index_rows(&table, indices, rows))
        *palette = table.palette;
    return LLIM_OK;
}

/* ---- Encoding ---- */

ALWAYS_INLINE void renumber(const struct plane *to, const struct plane *from, const uint16_t *ranks,
                            bool wide)
{
    for (size_t y = 0, width = to->width; y < to->height; y++) {
        void *row = plane_row(to, y);
        const uint16_t *indices = plane_row(from, y);
        UNROLLED_BY_8
        for (size_t x = 0; x < width; x++)
            set_sample(row, x, ranks[indices[x]], wide);
    }
}

static llim_status encode_in_order(const struct strategy *strategy, const struct palette *found,
                                   const struct plane *found_indices, const struct plane *rows,
                                   struct workspace *workspace, struct buffer *out)
{
    struct palette palette = *found;
    palette.colours = llim_scratch(workspace, palette.count, sizeof *palette.colours);
    uint16_t *ranks = llim_scratch(workspace, palette.count, sizeof *ranks);
    if (!palette.colours || !ranks)
        return LLIM_ERROR_MEMORY;
    TRY(llim_palette_rank(found, found_indices, ranks, workspace));
    for (size_t i = 0; i < palette.count; i++)
        palette.colours[ranks[i]] = found->colours[i];
    struct plane indices = describe_indices(rows, palette.planes, palette.count);
    TRY(llim_plane_allocate(&indices, workspace));
    if (indices.type == SAMPLE_U16)
        renumber(&indices, found_indices, ranks, true);
    else
        renumber(&indices, found_indices, ranks, false);
    TRY(write_colours(&palette, rows->maxval, out));
    const struct strategy for_indices = {.level = strategy->level, .of_indices = true};
    return llim_strategy_encode(&for_indices, &indices, &no_references, workspace, out);
}

llim_status llim_palette_encode(const struct strategy *strategy, const struct plane *rows,
                                uint32_t planes, struct workspace *workspace, struct buffer *out)
{
    if (strategy->named.method || planes < 2 || planes > PALETTE_MAX_PLANES)
        return LLIM_OK;
    assert(rows->type != SAMPLE_BIT);
    const unsigned mark = scratch_mark(workspace);
    struct palette palette = {.planes = planes};
    struct plane indices;
    TRY(find_colours(&palette, &indices, rows, strategy->level, workspace));
    if (palette.count > 0)
        TRY(encode_in_order(strategy, &palette, &indices, rows, workspace, out));
    scratch_release(workspace, mark);
    return LLIM_OK;
}
