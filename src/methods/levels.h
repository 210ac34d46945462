/* What each level does, as data: its settings, and the methods that it tries on a plane. */
#ifndef LLIM_METHODS_LEVELS_H
#define LLIM_METHODS_LEVELS_H

#include "methods/method.h"
#include "methods/plane_stats.h"

struct level_settings {
    /* The pixels that a strip should have, by the size of a sample. */
    uint32_t strip_pixels_1_bit, strip_pixels_8_bits, strip_pixels_16_bits;
    unsigned stats_interval;         /* statistics look at one sample in this many */
    unsigned samples_per_map_bit;    /* a value map must save a bit for this many samples */
    unsigned synthetic_flat_percent; /* a plane that is this flat is synthetic */
    unsigned palette_colours;        /* a palette is tried on strips with no more than this */
    bool looks_for_jpeg;             /* and tries dct on a plane that was once that */
};

const struct level_settings *llim_level_settings(llim_level level);

/* What is known of a plane when methods are picked for it. It has just one of the first three. */
enum plane_trait {
    TRAIT_CONSTANT = 1 << 0,      /* its value map has one value, so nothing is left to code */
    TRAIT_BILEVEL = 1 << 1,       /* it is bilevel, or its value map has two values */
    TRAIT_GRAY = 1 << 2,          /* any other */
    TRAIT_DITHERED = 1 << 3,      /* bilevel, and the colour changes every few pixels */
    TRAIT_WAVEFRONT = 1 << 4,     /* gray, and large enough for a wavefront */
    TRAIT_THIN = 1 << 5,          /* gray, and long, but too narrow or low for a wavefront */
    TRAIT_SYNTHETIC = 1 << 6,     /* gray, and drawn rather than photographed */
    TRAIT_REPETITIVE = 1 << 7,    /* gray, with detail that recurs exactly: a texture, or tiles */
    TRAIT_STILL_LARGE = 1 << 8,   /* no candidate has coded it yet, or none well */
    TRAIT_INDICES = 1 << 9,       /* its samples are indices into a palette */
    TRAIT_SHALLOW = 1 << 10,      /* gray, with few bits a sample */
    TRAIT_NOISY = 1 << 11,        /* gray, and like a sensor's image wherever it is not flat */
    TRAIT_SMALL_TONAL = 1 << 12,  /* gray, of continuous tone, and no larger than a small tile */
    TRAIT_PARTLY_FLAT = 1 << 13,  /* gray, with much of it flat */
    TRAIT_FEW_VALUES = 1 << 14,   /* gray, with no more than FEW_VALUES */
    TRAIT_NEAR_ONE_BIT = 1 << 15, /* the smallest block so far has little over a bit a sample */
    TRAIT_HALVED = 1 << 16,       /* it is under half the size of the first candidate's */
    TRAIT_BYTES = 1 << 17,        /* gray, with a byte a sample once it is mapped */
    TRAIT_DRAWN = 1 << 18,        /* that, and so plainly synthetic that wave need not be tried */
    TRAIT_COSTLY = 1 << 19,       /* the smallest block so far has nearly a bit a sample, or more */
    TRAIT_PAPER = 1 << 20,        /* gray, and mostly pure white */
    TRAIT_SPECKLED = 1 << 21 /* gray, of one value with others strewn over it, as low counts are */
};

enum { FEW_VALUES = 16 };

/* These return sets of enum plane_trait. The sizes are of the first block and the smallest, or 0.
 */
unsigned llim_bilevel_traits(struct bilevel_stats stats);
unsigned llim_gray_traits(const struct plane *plane, struct plane_stats stats, llim_level level);
unsigned llim_ground_traits(struct ground_stats stats);
unsigned llim_result_traits(const struct plane *plane, size_t first_bytes, size_t best_bytes);

/* Whether the ground's traits could matter, and are worth measuring. */
bool llim_ground_matters(struct plane_stats stats, unsigned traits);

/*
 * Finds the level's next candidate for a plane with those traits, from row *row of the table on,
 * and moves *row past it. Its method is NULL if there is none. From row 0 there is always one.
 */
struct method_choice llim_next_candidate(llim_level level, unsigned traits, size_t *row);

#endif
