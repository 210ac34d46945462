/* What a .llim file holds, found without decoding it. */
#ifndef LLIM_TOOLS_INFO_LISTING_H
#define LLIM_TOOLS_INFO_LISTING_H

#include "tools/info/printer.h"

/*
 * Says each image of a decoder that has been started, and adds it to *total. Every chunk is
 * checked, and llim_decoder_message has the cause of a failure.
 */
llim_status list_images(llim_decoder *decoder, struct printer *printer, struct amount *total);

#endif
