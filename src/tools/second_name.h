/* Of two operands the second may be the output, which a user who typed * does not expect. */
#ifndef LLIM_TOOLS_SECOND_NAME_H
#define LLIM_TOOLS_SECOND_NAME_H

#include "options.h"

/* Whether the output is a second operand that is named after the first, as a.llim after a.pgm. */
bool is_named_after_input(const struct options *options);

/* Asks on a terminal, if the second operand looks like another input. False if the user says no. */
bool may_replace_second_name(const struct options *options);

#endif
