/*
 * The indexed method, for a palette's indices. No order of colours makes their differences mean
 * much, so it learns which values follow which neighbours instead. A sample is a bit that says
 * whether it is W, and if not, its own bits from the highest; each is mixed under a few contexts.
 */
#include "entropy/mixer.inc.h"
#include "methods/method.h"

/* Tuned, and fixed by the format. */
enum {
    INPUTS = 6,
    WEIGHTS_A_SAMPLE = 4,
    MIN_TABLE_BITS = 12,
    MAX_TABLE_BITS = 18,
    MIN_RATE = 80,
    EXTRA_RATE = 900
};

enum { MARGIN = 2 }; /* zeros on each side of a row */

struct model {
    struct binary_coder coder;
    struct mixer *mixer;
    size_t mask; /* of an index into the mixer's weights */
    unsigned depth;
    uint16_t *row, *above, *above_2;
};

/* A sample's bits take weights that lie together, which spares the cache. */
ALWAYS_INLINE bool code_node(struct model *model, const size_t *bases, size_t node, bool bit,
                             bool decoding)
{
    size_t indices[INPUTS];
    UNROLLED
    for (size_t i = 0; i < INPUTS; i++)
        indices[i] = (bases[i] + node) & model->mask;
    return code_mixed(&model->coder, model->mixer, indices, INPUTS, bit, decoding);
}

ALWAYS_INLINE uint64_t join(uint64_t context, uint64_t value)
{
    enum { MULTIPLIER = 1000003 }; /* a prime above any sample */
    return context * MULTIPLIER + value;
}

ALWAYS_INLINE unsigned code_sample(struct model *model, ptrdiff_t x, unsigned sample, bool decoding)
{
    const unsigned w = model->row[x - 1], ww = model->row[x - 2], nn = model->above_2[x];
    const unsigned nw = model->above[x - 1], n = model->above[x], ne = model->above[x + 1];
    const uint64_t four = join(join(join(w, n), ne), nw);
    const unsigned matches =
        (unsigned)((w == n) | (w == nw) << 1 | (w == ne) << 2 | (w == ww) << 3 | (w == nn) << 4 |
                   (w == model->above[x + 2]) << 5);
    const uint64_t contexts[INPUTS] = {
        join(w, matches),        join(n, w == n), join(ne, w == ne), join(w, n), four,
        join(join(four, ww), nn)};
    size_t bases[INPUTS];
    UNROLLED
    for (size_t i = 0; i < INPUTS; i++)
        bases[i] = mixer_index(model->mixer, i, contexts[i]);
    if (code_node(model, bases, 0, sample == w, decoding))
        return w;
    unsigned node = 1;
    for (unsigned bit = model->depth; bit-- > 0;)
        node = 2 * node + code_node(model, bases, node, sample >> bit & 1, decoding);
    return node - (1U << model->depth);
}

static llim_status start_model(struct model *model, const struct plane *plane,
                               struct workspace *workspace)
{
    const unsigned bits =
        MIN(MAX(bit_width(WEIGHTS_A_SAMPLE * plane_samples(plane)), (unsigned)MIN_TABLE_BITS),
            (unsigned)MAX_TABLE_BITS);
    const size_t stride = (size_t)plane->width + 2 * MARGIN;
    model->mixer = new_mixer(bits, MIN_RATE, EXTRA_RATE, workspace);
    uint16_t *rows = llim_scratch_cleared(workspace, 3 * stride, sizeof *rows);
    if (!model->mixer || !rows)
        return LLIM_ERROR_MEMORY;
    model->mask = ((size_t)1 << bits) - 1;
    model->depth = plane_depth(plane);
    model->row = rows + MARGIN;
    model->above = model->row + stride;
    model->above_2 = model->above + stride;
    return LLIM_OK;
}

ALWAYS_INLINE llim_status code_plane(const struct plane *plane, struct binary_coder *coder,
                                     struct workspace *workspace, bool decoding)
{
    assert(plane->type != SAMPLE_BIT);
    struct model started = {.coder = *coder};
    TRY(start_model(&started, plane, workspace));
    struct model model = started; /* a copy, which stores cannot alias */
    const bool wide = plane->type == SAMPLE_U16;
    for (size_t y = 0; y < plane->height; y++) {
        void *samples = plane_row(plane, y);
        for (size_t x = 0; x < plane->width; x++) {
            unsigned sample = decoding ? 0 : get_sample(samples, x, wide);
            model.row[x] = (uint16_t)code_sample(&model, (ptrdiff_t)x, sample, decoding);
            if (decoding)
                set_sample(samples, x, model.row[x], wide);
        }
        if (binary_overrun(&model.coder))
            return LLIM_ERROR_DAMAGED;
        uint16_t *oldest = model.above_2;
        model.above_2 = model.above;
        model.above = model.row;
        model.row = oldest;
    }
    *coder = model.coder;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(code_plane(plane, &coder, workspace, false));
    return llim_binary_finish_encoding(coder);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    TRY(code_plane(plane, &coder, workspace, true));
    return llim_binary_finish_decoding(coder);
}

const struct method llim_method_indexed = {
    .id = METHOD_INDEXED,
    .name = "indexed",
    .summary = "learns which values follow which neighbours: for a palette's indices",
    .takes = TAKES_SAMPLES,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
