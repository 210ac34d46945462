/*
 * Where the neighbours are all equal and the matches expect more of the same, one decision says
 * whether the next eight samples are that value too, or the next one. What is hard to foresee there
 * is where a letter starts, so the contexts are about the rhythm of the row.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_BLANK_INC_H
#define LLIM_METHODS_MIX_BLANK_INC_H

#include "methods/mix/model.inc.h"

/* Tuned, and fixed by the format. */
enum { SPAN = 8, MAX_EXACT_RUN = 64, MAX_RUN = 2000 };

enum blank_kind { WHOLE_SPAN, IN_FAILED_SPAN, ALONE, BLANK_KINDS };

/* What has happened so far in the row. */
struct rhythm {
    unsigned run;       /* how many samples in a row have equalled their W */
    unsigned gaps;      /* how often a sample that seemed blank was not */
    unsigned last_gap;  /* the run before that last happened */
    uint64_t last_edge; /* a hash of the samples where the run began */
    ptrdiff_t span_end; /* of a span that is known not to be all blank */
};

/* A match that is too near to have a whole span yet has no say. */
ALWAYS_INLINE uint64_t match_differences(const uint8_t *here, uint32_t distance, uint64_t blank)
{
    return distance < SPAN ? 0 : load_le64(here - distance) ^ blank;
}

/* Has a byte for each of the next eight samples, which is 0 if it seems blank. */
ALWAYS_INLINE uint64_t blank_differences(const struct model *model)
{
    const uint8_t *here = here_in(model), *above = here - model->width;
    const uint64_t blank = here[-1] * EACH_BYTE;
    if (load_le32(above - 1) != (uint32_t)blank || here[-2] != here[-1])
        return UINT64_MAX;
    const struct distances *distances = model->distances + model->x;
    return (load_le64(above + 2) ^ blank) | (load_le64(above - model->width) ^ blank) |
           match_differences(here, distances[-1].of[0], blank) |
           match_differences(here, distances[0].of[0], blank);
}

/* Which is the highest that is not 0, counted from 1; or 0. */
ALWAYS_INLINE unsigned highest_byte(uint64_t word)
{
    return word ? 8 - (unsigned)__builtin_clzll(word) / 8 : 0;
}

ALWAYS_INLINE bool code_blank(struct model *model, const struct rhythm *rhythm, bool whole_span,
                              bool bit, bool decoding)
{
    static const struct mixing mixing = {1, {1.0F / 8}, .rate = 3.0F / 64, .min_error = 32};
    const uint8_t *here = here_in(model), *above = here - model->width;
    const uint64_t blank = here[-1] * EACH_BYTE;
    const uint64_t right = load_le64(above + 3) ^ blank, left = load_le64(above - 9) ^ blank,
                   higher = load_le64(template_row(here, model->width, 2)) ^ blank,
                   highest = load_le64(template_row(here, model->width, 4)) ^ blank;
    const unsigned busy = FLAGS(right != 0, left != 0, higher != 0, highest != 0);
    const unsigned in_span = (unsigned)MAX(rhythm->span_end - model->x, 0);
    const unsigned run_class = half_octaves(MIN(rhythm->run, MAX_RUN));
    const enum blank_kind kind = whole_span ? WHOLE_SPAN : in_span ? IN_FAILED_SPAN : ALONE;
    const uint64_t contexts[GROUP] = {
        pair(pair(highest_byte(right & -right), highest_byte(left)), busy),
        pair(pair(MIN(rhythm->run, MAX_EXACT_RUN), MIN(rhythm->gaps, 3)), here[-1]),
        rhythm->last_edge + rhythm->run,
        (uint64_t)model->x,
        pair(run_class, bit_width(rhythm->gaps)),
        in_span,
        hash_with(hash_with(0, right), higher),
        pair(pair(rhythm->run == rhythm->last_gap, MIN(run_class, 12)), here[-1]),
    };
    struct decision decision;
    struct counted counted;
    unsigned surprise = 0;
    look_up_contexts(model, &counted, contexts, KIND_BLANK + kind, &decision.inputs[FROM_CONTEXTS]);
    decision.selectors[0] = kind;
    decision.selectors[1] = busy * BLANK_KINDS + kind;
    decision.selectors[2] = run_class * BLANK_KINDS + kind;
    decision.selectors[3] = in_span * BLANK_KINDS + kind;
    bit = code_decision(&model->coder, &model->tables->blank_mixer, &mixing, &decision, &surprise,
                        bit, decoding);
    count_bit(&counted, model->context_counts, bit);
    return bit;
}

ALWAYS_INLINE void fill_blank(struct model *model, struct rhythm *rhythm, unsigned count)
{
    uint8_t *here = here_in(model);
    struct distances *distances = model->distances + model->x;
    memset(here, here[-1], count);
    memset(model->errors + model->x, 0, count * sizeof *model->errors);
    memset(model->surprises + model->x, 0, count);
    for (size_t i = 0; i < count; i++)
        if (!distances[i].of[0])
            distances[i] = distances[-1];
    rhythm->run += count;
    model->x += count;
}

/* Returns whether it has moved on. If not, the next sample is not its W. */
ALWAYS_INLINE bool code_blanks(struct model *model, struct rhythm *rhythm, bool span_seems_blank,
                               const uint8_t *source, bool decoding)
{
    const ptrdiff_t x = model->x;
    const uint8_t w = here_in(model)[-1];
    if (span_seems_blank && x >= rhythm->span_end && x + SPAN <= model->width) {
        if (code_blank(model, rhythm, true, !decoding && load_le64(source + x) == w * EACH_BYTE,
                       decoding)) {
            fill_blank(model, rhythm, SPAN);
            return true;
        }
        rhythm->span_end = x + SPAN;
    }
    if (code_blank(model, rhythm, false, !decoding && source[x] == w, decoding)) {
        fill_blank(model, rhythm, 1);
        return true;
    }
    rhythm->gaps++;
    rhythm->last_gap = rhythm->run;
    return false;
}

/* After a sample that was not coded as blank. */
ALWAYS_INLINE void follow_rhythm(struct rhythm *rhythm, const uint8_t *here, ptrdiff_t width)
{
    rhythm->run++;
    if (here[0] == here[-1])
        return;
    rhythm->run = 0;
    rhythm->span_end = 0;
    rhythm->last_edge =
        hash_with(hash_with(0, load_le64(here + 1 - SPAN)), load_le64(here + 1 - SPAN - width));
}

#endif
