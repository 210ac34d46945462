#include "methods/bitplane/template.h"

#include "entropy/binary.h"

/* These follow from the templates, which the format fixes. */
enum {
    CONTEXTS = 1 << 14, /* the larger template has 14 pixels */
    MARGIN = 2,         /* columns that they reach to either side */
    ROWS = 4,           /* two above, this one, and one below */
    SLICES_SEEN = 3     /* this one, and two above */
};

/*
 * A cell has a pixel of this slice in bit 0, and of the two above it in bits 1 and 2. Cells outside
 * the plane are 0.
 */
struct cells {
    uint8_t *north2, *north, *row, *south;
};

/* The top slice, and so a bilevel image, has JBIG's three-line template. */
static inline unsigned top_context(struct cells cells, ptrdiff_t x)
{
    const uint8_t *nn = cells.north2 + x, *n = cells.north + x, *here = cells.row + x;
    return (unsigned)(nn[-1] << 9 | nn[0] << 8 | nn[1] << 7 | n[-2] << 6 | n[-1] << 5 | n[0] << 4 |
                      n[1] << 3 | n[2] << 2 | here[-2] << 1 | here[-1]);
}

/* The others can also see ahead and below, in the slices above. */
static inline unsigned lower_context(struct cells cells, ptrdiff_t x)
{
    const uint8_t *n = cells.north + x, *here = cells.row + x;
    return (unsigned)((cells.south[x] & 2) << 12 | (here[1] & 2) << 11 | (here[0] & 6) << 9 |
                      (cells.north2[x] & 1) << 9 | (n[-1] & 1) << 8 | (n[1] & 1) << 7 |
                      (here[-2] & 1) << 6 | n[0] << 3 | here[-1]);
}

static void load_cells(uint8_t *cells, const struct slices *slices, unsigned index, size_t y,
                       bool decoding)
{
    const size_t width = slices->width, start = y * width;
    memset(cells, 0, width);
    if (start >= slices->bits[0].length)
        return;
    for (unsigned up = decoding; up < MIN(SLICES_SEEN, slices->count - index); up++) {
        const uint8_t *bytes = slices->bits[index + up].bytes;
        for (size_t x = 0, at = start; x < width; x++, at++)
            cells[x] |= (uint8_t)(get_bit(bytes, at) << up);
    }
}

ALWAYS_INLINE llim_status code_slice(struct binary_coder *caller, const struct slices *slices,
                                     unsigned index, struct workspace *workspace, bool decoding)
{
    const size_t width = slices->width, stride = width + 2 * MARGIN;
    const struct bitstring bits = slices->bits[index];
    const bool is_top = index + 1 == slices->count;
    unsigned mark = scratch_mark(workspace);
    struct counter *counters = llim_scratch_cleared(workspace, CONTEXTS, sizeof *counters);
    uint8_t *memory = llim_scratch_cleared(workspace, ROWS, stride);
    if (!counters || !memory)
        return LLIM_ERROR_MEMORY;
    memory += MARGIN;
    struct cells cells = {memory, memory + stride, memory + 2 * stride, memory + 3 * stride};
    struct binary_coder coder = *caller; /* a copy, which stores cannot alias */
    load_cells(cells.south, slices, index, 0, decoding);
    for (size_t y = 0, at = 0; at < bits.length && !binary_overrun(&coder); y++) {
        cells = (struct cells){cells.north, cells.row, cells.south, cells.north2};
        load_cells(cells.south, slices, index, y + 1, decoding);
        for (ptrdiff_t x = 0; x < (ptrdiff_t)width; x++, at++) {
            unsigned context = is_top ? top_context(cells, x) : lower_context(cells, x);
            bool bit = code_counted(&coder, &counters[context], cells.row[x] & 1, decoding);
            if (decoding) {
                cells.row[x] |= bit;
                bits.bytes[at / 8] |= (uint8_t)(bit << (7 - at % 8));
            }
        }
    }
    *caller = coder;
    scratch_release(workspace, mark);
    return LLIM_OK;
}

llim_status llim_template_encode(const struct slices *slices, unsigned index,
                                 struct workspace *workspace, struct buffer *out)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(code_slice(&coder, slices, index, workspace, false));
    return llim_binary_finish_sized(coder);
}

llim_status llim_template_decode(struct cursor *in, const struct slices *slices, unsigned index,
                                 struct workspace *workspace)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_sized(&stream, in);
    bitstring_clear(&slices->bits[index]);
    TRY(code_slice(&coder, slices, index, workspace, true));
    return llim_binary_finish_decoding(coder);
}
