#include "entropy/logistic.h"

/* In integers, so that every machine gets the same table. */
void llim_logistic_init(struct logistic *logistic)
{
    const uint64_t one = UINT64_C(1) << 32;
    const uint64_t step = 4228380000; /* e^(-1/64), over 2^32 */
    uint64_t odds = 4261543595;       /* e^(-1/128): against, in the middle of the first step */
    for (size_t i = 0; i < LOGIT_STEPS; i++, odds = odds * step >> 32) {
        uint64_t against = odds < 1 << 17 ? 1 : (odds << 16) / (one + odds);
        logistic->chances[LOGIT_STEPS + i] = (uint16_t)(65536 - against);
        logistic->chances[LOGIT_STEPS - 1 - i] = (uint16_t)against;
    }
}
