/*
 * Changes to a plane that make an awkward one ordinary, before a block is made of it: leaving out
 * rows and columns that only repeat, as in an enlarged image, and exchanging the halves of the
 * range, which signed samples straddle when they are stored as unsigned.
 */
#ifndef LLIM_METHODS_RESHAPE_H
#define LLIM_METHODS_RESHAPE_H

#include "methods/block.h"

enum axis { COLUMNS, ROWS, AXES };

struct reshaping {
    bool swaps_halves;
    /* Whether each line repeats the one before it, in scratch memory; or NULL, if all are kept. */
    uint8_t *repeats[AXES];
};

/* A plane and its references after those changes. Not to be copied, since it points into itself. */
struct reshaped {
    struct plane plane;
    struct references references;
    struct plane others[REFERENCE_KINDS][2]; /* each reference, and that one's */
};

static inline bool changes_anything(const struct reshaping *reshaping)
{
    return reshaping->swaps_halves || reshaping->repeats[COLUMNS] || reshaping->repeats[ROWS];
}

/* Finds the changes that are worth making. It takes little time to find none. */
llim_status llim_reshaping_find(struct reshaping *reshaping, const struct plane *plane,
                                struct workspace *workspace);

/* Appends the start of a reshaped block, which the ordinary block of the result is to follow. */
llim_status llim_reshaping_write(const struct reshaping *reshaping, const struct plane *plane,
                                 struct buffer *out);

/* These two take that start off `in`. */
llim_status llim_reshaping_read(struct reshaping *reshaping, struct cursor *in,
                                const struct plane *plane, struct workspace *workspace);
void llim_reshaping_skip(struct cursor *in);

/* The result is in scratch memory. Its plane is filled only in encoding. */
llim_status llim_reshape(struct reshaped *result, const struct reshaping *reshaping,
                         const struct plane *plane, const struct references *references,
                         bool encoding, struct workspace *workspace);

void llim_reshaping_undo(const struct reshaping *reshaping, const struct plane *plane,
                         const struct plane *reshaped);

#endif
