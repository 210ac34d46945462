/* Tells the locator where a raw fax's page lies. */
#ifndef LLIM_FORMATS_FAX_LOCATOR_H
#define LLIM_FORMATS_FAX_LOCATOR_H

#include "formats/fax/page.h"
#include "formats/reader.h"

/* For reader->image, which is coded from bit `start` of the file up to bit `end`. */
void llim_fax_locate(struct reader *reader, struct page_form form, uint64_t start, uint64_t end);

#endif
