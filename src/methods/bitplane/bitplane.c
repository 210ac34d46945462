/*
 * Bit-plane coding: each bit of the depth makes a bilevel image, a slice, and the slices are coded
 * from the most significant down, each by its runs or under a template.
 *
 * In binary, a step from 127 to 128 flips every slice. In Gray code neighbouring values differ in
 * one bit, so a smooth image has longer runs. The low slices are close to noise, which run codes
 * expand; so each slice picks its own coder, and may be left raw. The run coders' sizes are worked
 * out without writing them, and only the best is written.
 */
#include "entropy/golomb.h"
#include "entropy/rle.h"
#include "methods/bitplane/template.h"
#include "methods/method.h"

enum { KEY_CODE, KEY_CODER };
enum { CODE_GRAY, CODE_BINARY };

/* As written in files. */
enum coder { CODER_RAW, CODER_RLE, CODER_GOLOMB, CODER_DIFF_GOLOMB, CODER_ARITHMETIC, CODERS };

/* The key's other values: the best of raw and the run coders, and the best of all. */
enum { CODER_RUNS = CODER_RAW, CODER_AUTO = CODERS };

/* A slice starts with a byte that holds its coder and, above that, any Golomb order. */
enum { CODER_BITS = 3 };

/* One slice, and its differences. The gaps are kept because finding them is most of the work. */
struct slice_runs {
    const struct bitstring *bits;
    struct bitstring changes;
    struct gaps gaps;
    const struct bitstring *gaps_source; /* NULL until gaps are found */
    bool gaps_common;
};

struct plan {
    enum coder coder;
    uint64_t bits;
    struct golomb_model golomb;
    struct rle_plan rle;
};

static const struct gaps *gaps_for(struct slice_runs *runs, const struct plan *plan)
{
    const struct bitstring *source = plan->coder == CODER_GOLOMB ? runs->bits : &runs->changes;
    bool common = plan->coder != CODER_RLE && plan->golomb.common;
    if (source != runs->gaps_source || common != runs->gaps_common)
        llim_bitstring_find_gaps(source, common, &runs->gaps);
    runs->gaps_source = source;
    runs->gaps_common = common;
    return &runs->gaps;
}

static void make_plan(struct plan *plan, enum coder coder, struct slice_runs *runs)
{
    size_t length = runs->bits->length;
    *plan = (struct plan){.coder = coder, .bits = length};
    if (coder == CODER_RLE) {
        llim_rle_plan(&plan->rle, gaps_for(runs, plan));
        plan->bits = plan->rle.bits;
    } else if (coder != CODER_RAW) {
        plan->golomb = llim_golomb_model(coder == CODER_GOLOMB ? runs->bits : &runs->changes);
        /* With m = 1 the code is as long as the string, and at most three bits more. */
        plan->bits = plan->golomb.shift == 0 ? length + 3
                                             : llim_golomb_cost(plan->golomb, gaps_for(runs, plan));
    }
}

static void make_best_plan(struct plan *best, struct slice_runs *runs)
{
    /* The last two can usually share their gaps. */
    static const enum coder candidates[] = {CODER_GOLOMB, CODER_DIFF_GOLOMB, CODER_RLE};
    make_plan(best, CODER_RAW, runs);
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        struct plan candidate;
        make_plan(&candidate, candidates[i], runs);
        if (candidate.bits < best->bits)
            *best = candidate;
    }
}

static llim_status encode_runs(struct slice_runs *runs, enum coder coder, struct buffer *out)
{
    memcpy(runs->changes.bytes, runs->bits->bytes, 8 * bitstring_words(runs->bits));
    llim_bitstring_differentiate(&runs->changes);
    runs->gaps_source = NULL;
    struct plan plan;
    if ((int)coder == CODER_RUNS)
        make_best_plan(&plan, runs);
    else
        make_plan(&plan, coder, runs);

    llim_buffer_append_u8(out, plan.coder | plan.golomb.shift << CODER_BITS);
    if (plan.coder == CODER_RAW) {
        llim_buffer_append(out, runs->bits->bytes, divide_up(runs->bits->length, 8));
        return buffer_status(out);
    }
    struct bit_writer writer;
    if (!begin_bits(&writer, out, plan.bits))
        return LLIM_ERROR_MEMORY;
    if (plan.coder == CODER_RLE)
        llim_rle_write(&plan.rle, gaps_for(runs, &plan), &writer);
    else
        llim_golomb_write(plan.golomb, gaps_for(runs, &plan), &writer);
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status encode_slice(const struct slices *slices, unsigned index, int32_t coder,
                                struct slice_runs *runs, struct workspace *workspace,
                                struct buffer *out)
{
    const size_t start = out->size;
    runs->bits = &slices->bits[index];
    if (coder != CODER_ARITHMETIC)
        TRY(encode_runs(runs, (enum coder)(coder == CODER_AUTO ? CODER_RUNS : coder), out));
    if (coder < CODER_ARITHMETIC)
        return LLIM_OK;
    const size_t by_runs = out->size - start;
    llim_buffer_append_u8(out, CODER_ARITHMETIC);
    TRY(llim_template_encode(slices, index, workspace, out));
    llim_buffer_keep_shorter(out, start, by_runs);
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    struct slices slices;
    TRY(llim_slices_allocate(&slices, plane, workspace));
    TRY(llim_slices_split(&slices, plane, values[KEY_CODE] == CODE_GRAY, workspace));
    size_t length = plane_samples(plane);
    struct slice_runs runs = {
        .changes = {llim_scratch(workspace, divide_up(length, 64), 8), length},
        .gaps = {.lengths = llim_scratch(workspace, length + 1, sizeof(uint32_t))},
    };
    if (!runs.changes.bytes || !runs.gaps.lengths)
        return LLIM_ERROR_MEMORY;
    llim_buffer_append_u8(out, (unsigned)values[KEY_CODE]);
    for (unsigned i = slices.count; i-- > 0;)
        TRY(encode_slice(&slices, i, values[KEY_CODER], &runs, workspace, out));
    return LLIM_OK;
}

static bool decode_raw(struct cursor *in, const struct bitstring *bits)
{
    size_t size = divide_up(bits->length, 8);
    const uint8_t *bytes = take_bytes(in, size);
    if (!bytes)
        return false;
    bitstring_clear(bits);
    memcpy(bits->bytes, bytes, size);
    return true;
}

static bool decode_runs(struct cursor *in, unsigned coder, unsigned shift,
                        const struct bitstring *bits)
{
    struct bit_reader reader = bit_reader_over(*in);
    if (!(coder == CODER_RLE ? llim_rle_read(&reader, bits)
                             : llim_golomb_read(shift, &reader, bits)))
        return false;
    if (coder == CODER_DIFF_GOLOMB)
        llim_bitstring_integrate(bits);
    take_read_bits(in, &reader);
    return true;
}

static llim_status decode_slice(struct cursor *in, const struct slices *slices, unsigned index,
                                struct workspace *workspace)
{
    unsigned head = take_u8(in);
    unsigned coder = head % (1U << CODER_BITS), shift = head >> CODER_BITS;
    bool has_order = coder == CODER_GOLOMB || coder == CODER_DIFF_GOLOMB;
    if (in->failed || coder >= CODERS || (shift != 0 && !has_order))
        return LLIM_ERROR_DAMAGED;
    if (coder == CODER_ARITHMETIC)
        return llim_template_decode(in, slices, index, workspace);
    const struct bitstring *bits = &slices->bits[index];
    bool valid = coder == CODER_RAW ? decode_raw(in, bits) : decode_runs(in, coder, shift, bits);
    return valid ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    unsigned code = take_u8(&in);
    struct slices slices;
    TRY(llim_slices_allocate(&slices, plane, workspace));
    for (unsigned i = slices.count; i-- > 0;)
        TRY(decode_slice(&in, &slices, i, workspace));
    if (code > CODE_BINARY || !cursor_finished(&in))
        return LLIM_ERROR_DAMAGED;
    return llim_slices_join(&slices, plane, code == CODE_GRAY, workspace);
}

static const char *const code_words[] = {"gray", "binary", NULL};
static const char *const coder_words[] = {"runs",       "rle",  "golomb", "diff-golomb",
                                          "arithmetic", "auto", NULL};

const struct method llim_method_bitplane = {
    .id = METHOD_BITPLANE,
    .name = "bitplane",
    .summary = "Gray-code or binary bit planes, by runs or arithmetic coding",
    .takes = TAKES_BITS | TAKES_SAMPLES,
    .keys = {[KEY_CODE] = {"code", code_words, 0, 0, CODE_GRAY, 0},
             [KEY_CODER] = {"coder", coder_words, 0, 0, CODER_RUNS, 0}},
    .encode = encode,
    .decode = decode,
};
