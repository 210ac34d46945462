/* The logistic function, 1 / (1 + e^-x): a probability from its logit, or log-odds. */
#ifndef LLIM_ENTROPY_LOGISTIC_H
#define LLIM_ENTROPY_LOGISTIC_H

#include "core/compiler.h"

/* The format fixes these. */
enum {
    LOGIT_ONE = 2048, /* odds of e to 1; so an int16_t spans logits of -16 to 16 */
    LOGIT_STEP_BITS = 5,
    LOGIT_STEP = 1 << LOGIT_STEP_BITS, /* between the table's entries */
    /* On each side of even odds: enough that a sum of three int16_t needs no clamping. */
    LOGIT_STEPS = 3 * -INT16_MIN / LOGIT_STEP
};

struct logistic {
    uint16_t probabilities[2 * LOGIT_STEPS];
};

void llim_logistic_init(struct logistic *logistic);

/* An index into `probabilities`, if the logit is within the table. */
ALWAYS_INLINE ptrdiff_t logistic_entry(ptrdiff_t logit)
{
    return LOGIT_STEPS + (logit >> LOGIT_STEP_BITS);
}

/* A probability as code_bit takes it. */
ALWAYS_INLINE unsigned squash(const struct logistic *logistic, int32_t logit)
{
    return logistic->probabilities[logistic_entry(
        MIN(MAX(logit, -LOGIT_STEPS * LOGIT_STEP), LOGIT_STEPS * LOGIT_STEP - 1))];
}

#endif
