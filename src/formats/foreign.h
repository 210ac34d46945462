/* The formats that llim can name but not read. */
#ifndef LLIM_FORMATS_FOREIGN_H
#define LLIM_FORMATS_FOREIGN_H

#include "formats/reader.h"

bool llim_is_llim(struct input *input);

/* Fails saying what the input seems to be. */
llim_status llim_fail_foreign(struct reader *reader);

/* Fails saying that the input is `what`, and that `command` would turn it into something readable.
 */
llim_status llim_suggest_pipe(struct reader *reader, const char *what, const char *command);

#endif
