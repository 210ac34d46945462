/* The wavefront coders' kernels. */
#ifndef LLIM_METHODS_WAVE_WAVE_H
#define LLIM_METHODS_WAVE_WAVE_H

#include "entropy/frequencies.h"
#include "methods/wave/grid.h"

/* The most values that the last lane hands to the first, for the band below, at one step. */
enum { WAVE_LINE_FIELDS = 18 };

/* What the encoder's forward pass leaves for its backward one. */
struct wave_step {
    uint16_t values[BAND_ROWS];
    uint16_t tokens[BAND_ROWS];
};

struct wave_job {
    const struct plane *plane;
    struct grid grid;
    uint32_t *line_buffer;   /* WAVE_CARRIES for each step of a period */
    struct wave_step *steps; /* in encoding, grid.steps of them */
    uint32_t *table;         /* for rANS: counts, or the table for encoding or decoding */
};

/* The stream needs this much room for each step, and WAVE_SPARE_STEPS more. */
enum { WAVE_STEP_BYTES = 4 * BAND_ROWS, WAVE_SPARE_STEPS = 2 };

struct wave_coder {
    /* Fills job->steps; for rANS, also adds each token to the counts. */
    void (*model)(const struct wave_job *job);
    /* Writes the stream so that it ends at `end`, and returns its start. */
    uint8_t *(*write)(const struct wave_job *job, uint8_t *end);
    bool (*decode)(const struct wave_job *job, struct cursor in);
};

struct wave_kernels {
    struct wave_coder rans, rice;
};
DECLARE_KERNELS(wave_kernels)

#endif
