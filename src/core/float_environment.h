/* Our bytes depend on how floats round, and the caller may have changed that or flush denormals. */
#ifndef LLIM_CORE_FLOAT_ENVIRONMENT_H
#define LLIM_CORE_FLOAT_ENVIRONMENT_H

#include <fenv.h>

/* Returns the caller's environment, which fesetenv is to put back. */
static inline fenv_t use_default_floats(void)
{
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    return callers;
}

#endif
