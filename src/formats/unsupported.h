/* The formats that llim can name but not read. */
#ifndef LLIM_FORMATS_UNSUPPORTED_H
#define LLIM_FORMATS_UNSUPPORTED_H

#include "formats/reader.h"

bool llim_is_llim(struct input *input);

/* By its header. A build without JBIG-KIT can only name it. */
bool llim_is_jbig(struct input *input);

/* Fails saying what the input seems to be. May consume it. */
llim_status llim_fail_unrecognised(struct reader *reader);

/*
 * Fails saying that the input is `what`. `command`, given the file's name, must write every sample
 * of every image in a form that llim reads, or fail. It is NULL if there is no such command.
 */
llim_status llim_fail_with_advice(struct reader *reader, const char *what, const char *command);

#endif
