/*
 * Predicts the gap before each sample of a plain raster: its white space, comments and leading
 * zeros. Only wrong predictions are stored, so any regular layout costs a few bytes.
 *
 * Files depend on this model, which docs/format.md specifies: it can never change.
 */
#ifndef LLIM_FORMATS_NETPBM_SPACING_H
#define LLIM_FORMATS_NETPBM_SPACING_H

#include "core/compiler.h"

enum {
    SPACING_GAPS = 256,
    SPACING_GAP_BYTES = 31,
    SPACING_DIGITS = 5,
    SPACING_SHAPES = 2 * SPACING_DIGITS * SPACING_DIGITS,
    SPACING_PLACES = 4096
};

struct gap {
    const uint8_t *bytes;
    size_t size;
};

/* Some writers break lines by their characters, and others by their samples. */
enum ruler { BY_CHARACTERS, BY_SAMPLES, RULERS };

/* The tables hold indexes into `known`; 0 is none. */
struct spacing {
    struct {
        uint8_t size;
        uint8_t bytes[SPACING_GAP_BYTES];
    } known[SPACING_GAPS];
    unsigned known_count;
    unsigned digits; /* of the sample being coded */
    unsigned shape;  /* its digits, its predecessor's, and whether it starts a row */
    size_t places[RULERS];
    uint64_t misses[RULERS];
    uint8_t by_shape[SPACING_SHAPES];
    uint8_t by_place[RULERS][SPACING_PLACES][SPACING_SHAPES];
};

void llim_spacing_start(struct spacing *spacing);

/* For each sample, call these two in turn. The prediction lasts as long as the model. */
struct gap llim_spacing_predict(struct spacing *spacing, bool starts_row, unsigned digits);
void llim_spacing_learn(struct spacing *spacing, struct gap gap);

bool llim_gaps_equal(struct gap a, struct gap b);

#endif
