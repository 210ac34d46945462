/* The contexts of wave and eddy, which go by the error that is expected. Fixed by the format. */
#ifndef LLIM_METHODS_WAVE_CONTEXTS_H
#define LLIM_METHODS_WAVE_CONTEXTS_H

#include "entropy/frequencies.h"

/* An error of 65535 is in half octave 29. */
enum { HALF_OCTAVES = 30 };

/*
 * The first contexts are half octaves of that error. Residuals are distributed differently where
 * the neighbours are all equal, and where W or N or both are clipped at 0 or maxval. So those cases
 * have contexts of their own, the clipped ones by whole octaves. The numbers of levels are tuned.
 */
enum {
    FLAT_LEVELS = 8,
    CLIPPED_LEVELS = 12,
    CONTEXT_FLAT = HALF_OCTAVES,
    CONTEXT_CLIPPED = CONTEXT_FLAT + FLAT_LEVELS,
    CONTEXT_HALF_CLIPPED = CONTEXT_CLIPPED + CLIPPED_LEVELS
};

_Static_assert(CONTEXT_HALF_CLIPPED + CLIPPED_LEVELS <= RANS_IDLE, "the contexts fit");

#endif
