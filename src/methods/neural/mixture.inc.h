/*
 * What the network says of a sample: a mixture of logistic curves, and of spikes at values that it
 * may equal exactly. A sample is coded by halving its range, each time with the odds of the halves.
 */
#ifndef LLIM_METHODS_NEURAL_MIXTURE_INC_H
#define LLIM_METHODS_NEURAL_MIXTURE_INC_H

#include "entropy/binary.h"
#include "methods/neural/batch.inc.h"

enum { CURVES = 3, SPIKES = 7, COMPONENTS = CURVES + SPIKES };

/* The network's outputs are each component's weight, as a logarithm; then these, for each curve. */
enum { OUT_SHIFTS = COMPONENTS, OUT_WIDTHS = OUT_SHIFTS + CURVES, OUT_COUNT = OUT_WIDTHS + CURVES };

/* What is learnt of one halving, on top of the mixture: some values are commoner than others. */
struct lean {
    float logit;    /* base 2, toward the upper half */
    float evidence; /* for it; the more there is, the less it moves */
};

struct mixture {
    batch shares[COMPONENTS];
    batch centers[CURVES], steepness[CURVES];
    batch spikes[SPIKES]; /* negative for none */
    batch unit;           /* of the network's shifts and widths */
    float maxval;
    struct lean *leans; /* by the least value of the upper half */
};

static void shape_mixture(struct mixture *mixture, const batch *outputs, const batch *prediction)
{
    FOR_EACH_PART (p) {
        floats total = all(0), unit = mixture->unit.part[p];
        for (size_t k = 0; k < COMPONENTS; k++) {
            floats share = power_of_two(outputs[k].part[p]);
            if (k >= CURVES)
                share = blend(mixture->spikes[k - CURVES].part[p] >= 0, share, all(0));
            mixture->shares[k].part[p] = share;
            total += share;
        }
        floats inverse = 1 / total;
        for (size_t k = 0; k < COMPONENTS; k++)
            mixture->shares[k].part[p] *= inverse;
        for (size_t k = 0; k < CURVES; k++) {
            mixture->centers[k].part[p] =
                prediction->part[p] + unit * within(outputs[OUT_SHIFTS + k].part[p], -256, 256);
            mixture->steepness[k].part[p] =
                power_of_two(1 - outputs[OUT_WIDTHS + k].part[p]) / unit;
        }
    }
}

/* The share of a curve that lies below `edge`. Sets *distance to how far along the curve that is.
 */
ALWAYS_INLINE floats curve_below(const struct mixture *mixture, size_t k, size_t p, floats edge,
                                 floats *distance)
{
    *distance = (edge - mixture->centers[k].part[p]) * mixture->steepness[k].part[p];
    return 1 / (1 + power_of_two(-*distance));
}

ALWAYS_INLINE floats share_below(const struct mixture *mixture, size_t p, floats edge)
{
    floats sum = all(0), unused;
    UNROLLED
    for (size_t k = 0; k < CURVES; k++)
        sum += mixture->shares[k].part[p] * curve_below(mixture, k, p, edge, &unused);
    UNROLLED
    for (size_t k = 0; k < SPIKES; k++)
        sum +=
            blend(mixture->spikes[k].part[p] < edge, mixture->shares[CURVES + k].part[p], all(0));
    return sum;
}

/* The range that each sample is known to lie in, and the shares below its ends and its middle. */
struct halving {
    int_batch least;
    batch low, middle, high;
    batch chance, rate, evidence;
    int_batch coded_chance; /* 0 where there is nothing to code */
};

ALWAYS_INLINE void weigh_halves(struct halving *halving, const struct mixture *mixture,
                                int32_t half, const int_batch *real)
{
    batch logits, evidence;
    FOR_EACH_LANE(i)
    {
        struct lean lean = mixture->leans[halving->least.lane[i] + half];
        logits.lane[i] = lean.logit;
        evidence.lane[i] = lean.evidence;
    }
    FOR_EACH_PART (p) {
        floats edge = to_floats(halving->least.part[p] + half) - 0.5F;
        ints open = edge < mixture->maxval;
        floats middle = blend(open, share_below(mixture, p, edge), halving->high.part[p]);
        /* Far out, the shares are lost in rounding, and the odds become even. */
        floats lower = at_least(middle - halving->low.part[p], all(0)) + 0x1p-23F;
        floats upper = (at_least(halving->high.part[p] - middle, all(0)) + 0x1p-23F) *
                       power_of_two(logits.part[p]);
        floats chance = upper / (upper + lower);
        halving->middle.part[p] = middle;
        halving->chance.part[p] = chance;
        halving->rate.part[p] = 1 / (4 + evidence.part[p]);
        halving->evidence.part[p] = chance * (1 - chance) * (1 - 0.0625F * evidence.part[p]);
        halving->coded_chance.part[p] =
            to_ints(within(chance * 65536 + 0.5F, 1, 65535)) & open & real->part[p];
    }
}

/* Codes the real lanes' samples: the highest bit of each, then the next, and so on. */
ALWAYS_INLINE void code_samples(struct binary_coder *shared, const struct mixture *mixture,
                                unsigned depth, const int_batch *real, int_batch *samples,
                                bool decoding)
{
    struct binary_coder coder = *shared; /* a copy, which stores cannot alias */
    struct halving halving;
    FOR_EACH_PART (p) {
        halving.least.part[p] = (ints){0};
        halving.low.part[p] = all(0);
        halving.high.part[p] = all(1);
    }
    for (int32_t half = 1 << (depth - 1); half > 0; half /= 2) {
        weigh_halves(&halving, mixture, half, real);
        FOR_EACH_LANE(i)
        {
            if (halving.coded_chance.lane[i] == 0)
                continue;
            int32_t bit = code_bit(&coder, (unsigned)halving.coded_chance.lane[i],
                                   samples->lane[i] & half, decoding);
            if (decoding)
                samples->lane[i] |= half & -bit;
            struct lean *lean = &mixture->leans[halving.least.lane[i] + half];
            lean->logit += ((float)bit - halving.chance.lane[i]) * halving.rate.lane[i];
            lean->evidence += halving.evidence.lane[i];
        }
        FOR_EACH_PART (p) {
            ints upper = (samples->part[p] & half) != 0;
            halving.least.part[p] |= upper & half;
            halving.low.part[p] = blend(upper, halving.middle.part[p], halving.low.part[p]);
            halving.high.part[p] = blend(upper, halving.high.part[p], halving.middle.part[p]);
        }
    }
    *shared = coder;
}

/* The mean of the curves. */
ALWAYS_INLINE floats expected_value(const struct mixture *mixture, size_t p)
{
    floats sum = all(0), total = all(0);
    for (size_t k = 0; k < CURVES; k++) {
        sum += mixture->shares[k].part[p] * mixture->centers[k].part[p];
        total += mixture->shares[k].part[p];
    }
    return within(sum / total, 0, mixture->maxval);
}

/* How a mixture did on some samples. */
struct verdict {
    floats exactness;         /* the share of their chance that came from spikes */
    floats slopes[OUT_COUNT]; /* of the code's length, with respect to each output */
};

/* Returns what a curve gave the sample, and sets its slopes but for a division by the whole chance.
 */
ALWAYS_INLINE floats judge_curve(struct verdict *verdict, const struct mixture *mixture, size_t k,
                                 size_t p, floats sample)
{
    floats from, to, share = mixture->shares[k].part[p];
    floats low = blend(sample > 0, curve_below(mixture, k, p, sample - 0.5F, &from), all(0));
    floats high =
        blend(sample < mixture->maxval, curve_below(mixture, k, p, sample + 0.5F, &to), all(1));
    floats low_slope = low * (1 - low), high_slope = high * (1 - high);
    verdict->slopes[OUT_SHIFTS + k] =
        share * (high_slope - low_slope) * mixture->steepness[k].part[p] * mixture->unit.part[p];
    verdict->slopes[OUT_WIDTHS + k] =
        share * (high_slope * within(to, -24, 24) - low_slope * within(from, -24, 24)) * 0.6875F;
    return share * (high - low);
}

ALWAYS_INLINE void judge_mixture(struct verdict *verdict, const struct mixture *mixture, size_t p,
                                 floats sample)
{
    floats parts[COMPONENTS], smooth = all(0), exact = all(0);
    for (size_t k = 0; k < CURVES; k++)
        parts[k] = at_least(judge_curve(verdict, mixture, k, p, sample), all(0));
    /* A sample that is out of every curve's reach falls to the last, which then widens. */
    parts[CURVES - 1] += 0x1p-26F;
    verdict->slopes[OUT_WIDTHS + CURVES - 1] -= 0x1p-24F;
    for (size_t k = 0; k < CURVES; k++)
        smooth += parts[k];
    for (size_t k = CURVES; k < COMPONENTS; k++) {
        parts[k] = blend(mixture->spikes[k - CURVES].part[p] == sample, mixture->shares[k].part[p],
                         all(0));
        exact += parts[k];
    }
    floats inverse = 1 / (smooth + exact);
    verdict->exactness = exact * inverse;
    for (size_t k = 0; k < OUT_COUNT; k++)
        verdict->slopes[k] = k < COMPONENTS ? mixture->shares[k].part[p] - parts[k] * inverse
                                            : verdict->slopes[k] * inverse;
}

#endif
