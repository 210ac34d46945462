/* Chooses what is done to a plane before any method sees it: value map, reference and inversion. */
#ifndef LLIM_METHODS_PREPROCESS_H
#define LLIM_METHODS_PREPROCESS_H

#include "methods/block.h"

/* Not to be copied, since `source` points into it. */
struct preprocessed {
    struct block_source source;
    struct value_map map;
    unsigned traits; /* of enum plane_trait */
};

/* The result lasts as long as the scratch memory that this takes. */
llim_status llim_preprocess(struct preprocessed *result, const struct plane *plane,
                            const struct references *references, llim_level level,
                            struct workspace *workspace);

#endif
