/* The code words of T.4 and T.6, and tables for decoding them. */
#ifndef LLIM_METHODS_FAX_CODES_H
#define LLIM_METHODS_FAX_CODES_H

#include "core/compiler.h"

struct fax_code {
    uint16_t bits;
    uint8_t length;
};

/* A run is any make-up codes, for multiples of 64, then a terminating code, for 0 to 63. */
enum {
    FAX_MAKEUP_STEP = 64,
    FAX_MAX_MAKEUP = 2560,
    FAX_RUN_CODES = FAX_MAKEUP_STEP + FAX_MAX_MAKEUP / FAX_MAKEUP_STEP,
    FAX_RUN_BITS = 13, /* of the longest code */
    FAX_EOL = 1,
    FAX_EOL_BITS = 12,
    FAX_EOFB = FAX_EOL << FAX_EOL_BITS | FAX_EOL /* ends a T.6 block */
};

/* By colour, white first: the terminating codes, then the make-up codes. */
extern const struct fax_code llim_fax_run_codes[2][FAX_RUN_CODES];

/* Modes 0 to 6 are vertical: a1 is at b1 + mode - FAX_MAX_VERTICAL. */
enum {
    FAX_MAX_VERTICAL = 3,
    FAX_HORIZONTAL = 2 * FAX_MAX_VERTICAL + 1,
    FAX_PASS,
    FAX_MODES,
    FAX_MODE_BITS = 7
};

extern const struct fax_code llim_fax_mode_codes[FAX_MODES];

/* An entry is a run or mode above FAX_LENGTH_BITS bits of length. Length 0 is an unknown code. */
enum { FAX_LENGTH_BITS = 4, FAX_LENGTH_MASK = (1 << FAX_LENGTH_BITS) - 1 };

struct fax_tables {
    uint8_t modes[1 << FAX_MODE_BITS]; /* an unknown code has mode FAX_MODES */
    uint16_t runs[2][1 << FAX_RUN_BITS];
};

void llim_fax_tables_init(struct fax_tables *tables);

#endif
