/*
 * Finds where a Netpbm header ends, so that its bytes can be kept, and has libnetpbm parse a tidy
 * copy. The copy leaves out what libnetpbm refuses or misreads: a byte-order mark, CR line ends,
 * and long comments.
 */
#ifndef LLIM_FORMATS_NETPBM_HEADER_H
#define LLIM_FORMATS_NETPBM_HEADER_H

#include "formats/input.h"
#include "formats/netpbm/libnetpbm.h"

/* Whether a magic number, perhaps after a byte-order mark, blanks and comments, is at `place`. */
bool llim_pnm_begins_at(struct input *input, size_t place);

/*
 * Parses the header that the input begins with, and sets *size to its length without consuming it.
 * A plain header ends with its last digit. `room` is scratch.
 */
llim_status llim_pnm_scan_header(struct input *input, struct buffer *room,
                                 struct pnm_header *header, size_t *size, struct error *error);

#endif
