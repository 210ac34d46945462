/* A block is one plane of one strip: a method's identifier, then what that method wrote. */
#ifndef LLIM_METHODS_BLOCK_H
#define LLIM_METHODS_BLOCK_H

#include "methods/method.h"

/* The plane is bilevel, or the method takes samples. */
llim_status llim_block_encode(const struct method_choice *choice, const struct plane *plane,
                              struct workspace *workspace, struct buffer *out);

/* Encodes a rival to the block that runs from `start` to the end of `out`; the smaller stays. */
llim_status llim_block_try(const struct method_choice *choice, const struct plane *plane,
                           struct workspace *workspace, struct buffer *out, size_t start);

/* LLIM_ERROR_TOO_NEW if the method is unknown. */
llim_status llim_block_decode(struct cursor in, const struct plane *plane,
                              struct workspace *workspace);

#endif
