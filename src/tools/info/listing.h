/* What a .llim file holds, found without decoding it. */
#ifndef LLIM_TOOLS_INFO_LISTING_H
#define LLIM_TOOLS_INFO_LISTING_H

#include "info/printer.h"
#include "task.h"

/* Says each image, and adds it to *total. Every chunk is checked, and a failure is reported. */
bool list_images(struct task *task, struct printer *printer, struct amount *total);

#endif
