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

ALWAYS_INLINE bool is_settled(const struct wavefront *wavefront, lanes value)
{
    lanes unrest = subtract_saturated(value, wavefront->range.maxval);
    FOR_EACH_PART (part) {
        const struct neighbours *near = &wavefront->near[part];
        unrest |= (near->w.of[VALUE] ^ value) | (near->n ^ value) | near->w.of[RISE] |
                  near->n_less_nw | near->n_less_nn | near->w_less_ww | near->ww_less_www;
        unrest |= near->w.of[ERROR] | near->error_n | near->older_errors |
                  (near->activity_w ^ MIN_ACTIVITY) |
                  subtract_saturated(near->w.of[MEAN_ERROR], splat(SETTLED_MEAN_ERROR));
    }
    return is_all_zero(unrest);
}

/* Whether that is so of what the first lane is about to get from the band above. */
ALWAYS_INLINE bool is_settled_above(const uint32_t *slots, unsigned value)
{
    return slot_lane(slots[VALUE]) == value && slot_lane(slots[RISE]) == 0 &&
           slot_lane(slots[ERROR]) == 0 && slot_lane(slots[MEAN_ERROR]) <= SETTLED_MEAN_ERROR;
}

ALWAYS_INLINE void spread(lanes *field, uint32_t *slot)
{
    lanes passed[PARTS];
    shift_lanes(passed, field, slot);
    FOR_EACH_PART (part)
        field[part] = average(field[part], passed[part]);
}

/* The other fields' slots already hold what would be left in them. */
ALWAYS_INLINE void advance_flat(struct wavefront *wavefront)
{
    /* Without a reference, the weights' slots follow those of the fields before its own. */
    enum { WEIGHT_SLOTS = REFERENCE };
    lanes field[PARTS];
    FOR_EACH_PART (part)
        field[part] = wavefront->near[part].w.of[MEAN_ERROR];
    spread(field, wavefront->line_slot + MEAN_ERROR);
    FOR_EACH_PART (part)
        wavefront->near[part].w.of[MEAN_ERROR] = field[part];
    UNROLLED
    for (size_t tap = 0; tap < WAVE_TAPS; tap++) {
        FOR_EACH_PART (part)
            field[part] = wavefront->filters[part].weights[tap];
        spread(field, wavefront->line_slot + WEIGHT_SLOTS + tap);
        FOR_EACH_PART (part)
            wavefront->filters[part].weights[tap] = field[part];
    }
    wavefront->line_slot += WEIGHT_SLOTS + WAVE_TAPS;
    end_passing_down(wavefront);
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
    if (!decoding && table)
        table[context << RANS_SYMBOL_BITS] += (uint32_t)(step * STEP_LANES);
    return step;
}

#endif
