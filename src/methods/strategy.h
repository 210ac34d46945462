/* The encoder's choices: how tall strips are, and how each level codes a plane. */
#ifndef LLIM_METHODS_STRATEGY_H
#define LLIM_METHODS_STRATEGY_H

#include "methods/block.h"

struct strategy {
    llim_level level;
    struct method_choice named; /* overrides the level, unless its method is NULL */
    bool of_indices;            /* the planes are a palette's indices */
};

/* Fails if a named method cannot code the image. */
llim_status llim_strategy_check(const struct strategy *strategy, const llim_image *image,
                                struct error *error);

uint32_t llim_strategy_strip_rows(const struct strategy *strategy, const llim_image *image);

/* Whether it may ever use the previous image. */
bool llim_strategy_refers_back(const struct strategy *strategy);

/* Appends one block. At a level, it is never larger than a stored one. */
llim_status llim_strategy_encode(const struct strategy *strategy, const struct plane *plane,
                                 const struct references *references, struct workspace *workspace,
                                 struct buffer *out);

/* For a plane whose history has been found already. */
struct jpeg_history;
llim_status llim_append_dct_block(const struct plane *plane, const struct jpeg_history *history,
                                  struct workspace *workspace, struct buffer *out);

#endif
