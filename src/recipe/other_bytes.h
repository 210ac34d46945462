/* Chooses the steps for bytes that are not made from pixels: quotes, tables, or the bytes alone. */
#ifndef LLIM_RECIPE_OTHER_BYTES_H
#define LLIM_RECIPE_OTHER_BYTES_H

#include "recipe/step_writer.h"

/* Writes them at the file's position. */
llim_status llim_write_other_bytes(struct step_writer *writer, struct cursor bytes);

#endif
