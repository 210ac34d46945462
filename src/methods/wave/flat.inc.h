/*
 * A short cut through blank areas, for wave without a reference. It gives the same bytes.
 *
 * Where every neighbour of every lane has one value, and has had for long enough that the errors
 * have died away, the taps are 0. So the prediction is that value, the context is constant, and
 * nothing is learnt. For as long as the samples keep the value, only the weights and the mean error
 * change, as they pass from lane to lane.
 *
 * Code to be included by wave_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_FLAT_INC_H
#define LLIM_METHODS_WAVE_FLAT_INC_H

#include "entropy/lane_rans.h"
#include "methods/wave/wavefront.inc.h"

/* Rounding stops the mean error from falling further, and it no longer affects the context. */
enum { SETTLED_MEAN_ERROR = 1 };

/* The places of the fields among a step's slots in the line buffer. */
enum { VALUE_SLOT, MEAN_ERROR_SLOT, ERROR_SLOT, NE_VALUE_SLOT, WEIGHT_SLOTS };

ALWAYS_INLINE bool is_settled(const struct wavefront *wavefront, lanes value)
{
    lanes unrest = subtract_saturated(value, wavefront->range.maxval);
    FOR_EACH_PART (part) {
        const struct neighbours *near = &wavefront->near[part];
        unrest |= (near->w.of[VALUE] ^ value) | (near->w.of[NE_VALUE] ^ value) |
                  (near->ww ^ value) | (near->www ^ value) | (near->n ^ value) |
                  (near->nw ^ value) | (near->nn ^ value) | (near->nne ^ value);
        unrest |= near->w.of[ERROR] | near->error_n | near->abs_error_nw | near->abs_error_ww |
                  (near->activity_w ^ MIN_ACTIVITY) |
                  subtract_saturated(near->w.of[MEAN_ERROR], splat(SETTLED_MEAN_ERROR));
    }
    return is_all_zero(unrest);
}

/* Whether that is so of what the first lane is about to get from the band above. */
ALWAYS_INLINE bool is_settled_above(const uint32_t *slots, unsigned value)
{
    return slot_lane(slots[VALUE_SLOT]) == value && slot_lane(slots[NE_VALUE_SLOT]) == value &&
           slot_lane(slots[ERROR_SLOT]) == 0 &&
           slot_lane(slots[MEAN_ERROR_SLOT]) <= SETTLED_MEAN_ERROR;
}

ALWAYS_INLINE void spread_field(struct wavefront *wavefront, size_t field, uint32_t *slot)
{
    lanes own[PARTS], passed[PARTS];
    FOR_EACH_PART (part)
        own[part] = wavefront->near[part].w.of[field];
    shift_lanes(passed, own, slot);
    FOR_EACH_PART (part)
        wavefront->near[part].w.of[field] = average(own[part], passed[part]);
}

/* The other fields' slots already hold what would be left in them. */
ALWAYS_INLINE void advance_flat(struct wavefront *wavefront)
{
    spread_field(wavefront, MEAN_ERROR, wavefront->line_slot + MEAN_ERROR_SLOT);
    UNROLLED
    for (size_t tap = 0; tap < WAVE_TAPS; tap++)
        spread_field(wavefront, WEIGHTS + tap, wavefront->line_slot + WEIGHT_SLOTS + tap);
    wavefront->line_slot += WEIGHT_SLOTS + WAVE_TAPS;
    if (wavefront->line_slot == wavefront->line_end)
        wavefront->line_slot = wavefront->line_start;
}

/* These two do nothing, and return false, unless all the step's samples have that value. */
ALWAYS_INLINE bool encode_flat_step(struct wavefront *wavefront, const uint16_t *samples,
                                    lanes value, unsigned context)
{
    if (!step_is_uniform(samples, value))
        return false;
    FOR_EACH_PART (part) {
        store_lanes(wavefront->step->values + part * LANES, splat(0));
        store_lanes(wavefront->step->tokens + part * LANES,
                    splat((int)context << RANS_SYMBOL_BITS));
    }
    wavefront->step++;
    return true;
}

ALWAYS_INLINE bool decode_flat_step(struct wavefront *wavefront, uint16_t *samples, lanes value,
                                    unsigned zero_frequency)
{
    if (lane_reader_overrun(&wavefront->reader) ||
        !rans_pop_zeros(&wavefront->reader, zero_frequency))
        return false;
    FOR_EACH_PART (part)
        store_lanes(samples + part * LANES, value);
    return true;
}

/* Codes the steps that an interior tile begins with, while they are flat, and returns how many. */
ALWAYS_INLINE size_t run_flat_steps(struct wavefront *wavefront, struct tile *samples,
                                    uint32_t *table, bool decoding)
{
    const uint16_t value = wavefront->near[0].w.of[VALUE][0];
    if (!is_settled(wavefront, splat(value)))
        return 0;
    const unsigned context =
        value == 0 || value == wavefront->range.maxval[0] ? CONTEXT_CLIPPED : CONTEXT_FLAT;
    const unsigned frequency = decoding ? rans_zero_frequency(table, context) : 0;
    size_t step = 0;
    for (; step < TILE_STEPS && is_settled_above(wavefront->line_slot, value); step++) {
        if (!(decoding ? decode_flat_step(wavefront, samples->at[step], splat(value), frequency)
                       : encode_flat_step(wavefront, samples->at[step], splat(value), context)))
            break;
        advance_flat(wavefront);
    }
    if (!decoding)
        table[context << RANS_SYMBOL_BITS] += (uint32_t)(step * STEP_LANES);
    return step;
}

#endif
