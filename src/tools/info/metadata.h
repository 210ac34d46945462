/* An image's metadata, said as far as it can be understood. */
#ifndef LLIM_TOOLS_INFO_METADATA_H
#define LLIM_TOOLS_INFO_METADATA_H

#include "info/printer.h"

#include <string.h>

/* Whether the item only records how a Netpbm file was laid out. */
static inline bool is_layout_key(const char *key)
{
    return strncmp(key, "pnm.", strlen("pnm.")) == 0;
}

/* A llim_metadata_fn. Metadata is met first and said last, so it waits in a printer of its own. */
bool collect_item(void *items, const char *key, const void *data, size_t size);

/* Says what has been collected, and empties `items`. */
void say_items(struct printer *printer, struct printer *items);

#endif
