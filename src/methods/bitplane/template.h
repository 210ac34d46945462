/* Adaptive arithmetic coding of one slice, under its own pixels and those of the slices above. */
#ifndef LLIM_METHODS_BITPLANE_TEMPLATE_H
#define LLIM_METHODS_BITPLANE_TEMPLATE_H

#include "methods/bitplane/slice.h"

/* Both code slices->bits[index] as a sized code. The more significant slices must be complete. */
llim_status llim_template_encode(const struct slices *slices, unsigned index,
                                 struct workspace *workspace, struct buffer *out);
llim_status llim_template_decode(struct cursor *in, const struct slices *slices, unsigned index,
                                 struct workspace *workspace);

#endif
