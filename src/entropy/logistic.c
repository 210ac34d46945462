#include "entropy/logistic.h"

#include "entropy/binary.h"

/* The odds of a 0 are kept with 32 fraction bits. Each entry is for the middle of its step. */
#define ODDS_ONE (UINT64_C(1) << 32)
#define ODDS_RATIO UINT64_C(4228380000) /* e^(-1/64), from one step to the next */
#define FIRST_ODDS UINT64_C(4261543595) /* e^(-1/128), half a step from even */
_Static_assert(LOGIT_ONE / LOGIT_STEP == 64, "the odds above are for steps of 1/64");

/* Below this the quotient is 1 or 0, and a probability of 0 could not be coded. */
#define MIN_ODDS (2 * ODDS_ONE / PROBABILITY_ONE)

/* In integers, so that every machine gets the same table. */
void llim_logistic_init(struct logistic *logistic)
{
    uint64_t odds = FIRST_ODDS;
    for (size_t i = 0; i < LOGIT_STEPS; i++, odds = odds * ODDS_RATIO / ODDS_ONE) {
        uint64_t of_zero = odds < MIN_ODDS ? 1 : odds * PROBABILITY_ONE / (ODDS_ONE + odds);
        logistic->probabilities[LOGIT_STEPS + i] = (uint16_t)(PROBABILITY_ONE - of_zero);
        logistic->probabilities[LOGIT_STEPS - 1 - i] = (uint16_t)of_zero;
    }
}
