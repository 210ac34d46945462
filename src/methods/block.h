/*
 * A block is one plane of one strip. On its way to a method the plane may have its values mapped,
 * its two values exchanged, its reference subtracted, and its samples packed or unpacked, in that
 * order. Before all that it may be reshaped (reshape.h).
 */
#ifndef LLIM_METHODS_BLOCK_H
#define LLIM_METHODS_BLOCK_H

#include "methods/method.h"
#include "methods/value_map.h"

/* As written in files. */
enum reference { NO_REFERENCE, PREVIOUS_PLANE, PREVIOUS_IMAGE, REFERENCE_KINDS };

/* The planes that a block may refer to, by kind; NULL where there is none. */
struct references {
    const struct plane *of[REFERENCE_KINDS];
};

/* A plane that is ready for any method, so that several can be tried on it. */
struct block_source {
    enum reference reference;
    bool inverted;
    const struct value_map *map; /* NULL for none */
    struct plane planes[3];      /* itself, its reference, and that one's */
};

/* `map` must last as long as the source. */
llim_status llim_block_prepare(struct block_source *source, const struct plane *plane,
                               const struct references *references, enum reference reference,
                               const struct value_map *map, struct workspace *workspace);

/* Exchanges 0 and 1, in a plane whose maxval is 1. */
llim_status llim_block_invert(struct block_source *source, struct workspace *workspace);

/* Appends what goes before the method's own data. */
llim_status llim_block_begin(const struct method *method, const struct block_source *source,
                             struct buffer *out);

/* The plane's maxval is 1, or the method takes samples. */
llim_status llim_block_encode(const struct method_choice *choice, const struct block_source *source,
                              struct workspace *workspace, struct buffer *out);

/* What a block refers to; NO_REFERENCE also if it is malformed. */
enum reference llim_block_reference(struct cursor in);

/* LLIM_ERROR_TOO_NEW if the method is unknown. */
llim_status llim_block_decode(struct cursor in, const struct plane *plane,
                              const struct references *references, struct workspace *workspace);

/* The set that holds its method; empty if it has none. */
method_set llim_block_methods(struct cursor in);

#endif
