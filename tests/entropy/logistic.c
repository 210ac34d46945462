#include "entropy/logistic.h"
#include "entropy/binary.h"
#include "support.h"

#include <math.h>

/* The table rounds the rarer bit's probability down, and keeps it above 0. */
START_TEST(the_table_is_the_logistic_function_at_the_middle_of_each_step)
{
    static struct logistic logistic;
    llim_logistic_init(&logistic);
    for (int32_t logit = -LOGIT_STEPS * LOGIT_STEP; logit < LOGIT_STEPS * LOGIT_STEP;
         logit += LOGIT_STEP) {
        double exact = PROBABILITY_ONE / (1 + exp(-(logit + LOGIT_STEP / 2.0) / LOGIT_ONE));
        ck_assert_double_eq_tol(squash(&logistic, logit), exact, 1.01);
    }
    ck_assert_uint_eq(squash(&logistic, INT32_MIN), 1);
    ck_assert_uint_eq(squash(&logistic, INT32_MAX), PROBABILITY_ONE - 1);
}
END_TEST

DEFINE_TESTS(logistic)
{
    tcase_add_test(tests, the_table_is_the_logistic_function_at_the_middle_of_each_step);
}
