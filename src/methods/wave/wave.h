/* The kernels of wave and ripple. */
#ifndef LLIM_METHODS_WAVE_WAVE_H
#define LLIM_METHODS_WAVE_WAVE_H

#include "entropy/frequencies.h"
#include "methods/wave/grid.h"

/* The fields of a lane's state, which the line buffer holds for each step. */
enum { WAVE_LINE_FIELDS = 16 };

/* What the encoder's forward pass leaves for its backward one. */
struct wave_step {
    uint16_t values[BAND_ROWS]; /* mapped residuals */
    uint16_t tokens[BAND_ROWS]; /* from rans_token, or Rice parameters */
};

struct wave_job {
    const struct plane *plane;
    struct grid grid;
    uint32_t *line_buffer;   /* WAVE_LINE_FIELDS for each step of a period; need not be cleared */
    struct wave_step *steps; /* in encoding, grid.steps of them */
    uint32_t *table;         /* for rANS: counts, or the table for encoding or decoding */
};

/*
 * The stream needs room for two words a lane at each step, and for WAVE_SPARE_STEPS more: one for
 * the coder's final states, and one since a vector store may reach below the words that it keeps.
 */
enum { WAVE_STEP_BYTES = 4 * BAND_ROWS, WAVE_SPARE_STEPS = 2 };

struct wave_coder {
    /* Fills job->steps; for rANS, also adds each token to the counts, unless they are NULL. */
    void (*model)(const struct wave_job *job);
    /* Writes the stream so that it ends at `end`, and returns its start. */
    uint8_t *(*write)(const struct wave_job *job, uint8_t *end);
    /* Returns whether `in` was valid. It is untrusted, and has BUFFER_SLACK after it. */
    bool (*decode)(const struct wave_job *job, struct cursor in);
};

struct wave_kernels {
    struct wave_coder rans, rice;
};
DECLARE_KERNELS(wave_kernels)

#endif
