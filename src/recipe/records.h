/* Records of one size, stored by columns, which compress far better: FITS tables, colour tables. */
#ifndef LLIM_RECIPE_RECORDS_H
#define LLIM_RECIPE_RECORDS_H

#include "core/buffer.h"
#include "core/bytes.h"

enum { MAX_RECORD_BYTES = 2048, MIN_TABLE_BYTES = 2 * MAX_RECORD_BYTES };

/* Guesses the size of the records in at least MIN_TABLE_BYTES; 0 if there seem to be none. */
size_t llim_find_record_bytes(struct cursor bytes);

/* Appends the operands of STEP_TABLE. The bytes are whole records. */
void llim_append_table(struct buffer *out, struct cursor bytes, size_t record_bytes);

/* Replaces what `bytes` held. */
llim_status llim_take_table(struct cursor *in, struct buffer *bytes);

#endif
