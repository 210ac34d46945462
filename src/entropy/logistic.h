/* Chances from log-odds, for models that add up evidence. */
#ifndef LLIM_ENTROPY_LOGISTIC_H
#define LLIM_ENTROPY_LOGISTIC_H

#include "core/compiler.h"

enum {
    LOGIT_ONE = 2048,  /* odds of e to 1 */
    LOGIT_STEP = 32,   /* between the table's entries */
    LOGIT_STEPS = 3072 /* on each side of even odds; enough for the sum of three int16_t */
};

struct logistic {
    uint16_t chances[2 * LOGIT_STEPS];
};

void llim_logistic_init(struct logistic *logistic);

/* From 1 to 65535, as code_bit takes it. The logit must be within the table. */
ALWAYS_INLINE unsigned chance_within(const struct logistic *logistic, int32_t logit)
{
    _Static_assert(LOGIT_STEP == 1 << 5, "the shift divides by the step");
    return (logistic->chances + LOGIT_STEPS)[(ptrdiff_t)logit >> 5];
}

ALWAYS_INLINE unsigned chance_of(const struct logistic *logistic, int32_t logit)
{
    return chance_within(logistic,
                         MIN(MAX(logit, -LOGIT_STEPS * LOGIT_STEP), LOGIT_STEPS * LOGIT_STEP - 1));
}

#endif
