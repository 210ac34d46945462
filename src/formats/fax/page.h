/* Decodes a page of raw fax under one guess at how it was framed. */
#ifndef LLIM_FORMATS_FAX_PAGE_H
#define LLIM_FORMATS_FAX_PAGE_H

#include "formats/input.h"
#include "methods/fax/rows.h"

enum framing {
    G3_1D,      /* an EOL before each row, with or without fill */
    G3_2D,      /* and after it a bit, which is 0 for a two-dimensional row */
    G3_ALIGNED, /* one-dimensional, and each row starts a byte, as in some PDF files */
    G4_PACKED,
    G4_ALIGNED
};

struct page_form {
    enum framing framing;
    bool lsb_first;
    uint32_t width; /* 0 to take it from the first row, which G4 does not allow */
};

enum page_state {
    PAGE_GOING,
    PAGE_ENDED,    /* with its end mark */
    PAGE_UNMARKED, /* the input ended after a row */
    PAGE_CUT,      /* the input ended within one */
    PAGE_DAMAGED,
    PAGE_NO_MEMORY
};

/* All zeros is ready to be started, as is one that was used before. */
struct fax_page {
    struct input *input; /* seekable */
    struct page_form form;
    enum page_state state;
    bool two_dimensional; /* the next row */
    const struct fax_decode_kernels *kernels;
    struct fax_rows rows;
    struct fax_tables tables;
    struct buffer lists;
    struct buffer window; /* of the input, from `window_offset` on, high bit first */
    uint64_t window_offset;
    struct bit_reader bits; /* over the window */
};

/* Starts `position` bits into the input, and sets form.width. */
void llim_page_start(struct fax_page *page, struct input *input, uint64_t position,
                     struct page_form form, enum cpu cpu);

/* For PAGE_GOING. False if there was no sound row. */
bool llim_page_read_row(struct fax_page *page, uint8_t *pixels);

/* In bits. Once the page has ended, it is where another would start. */
static inline uint64_t page_position(const struct fax_page *page)
{
    return 8 * page->window_offset + page->bits.position;
}

/* Moves past zeros, and says whether they ran to the end of the input. */
bool llim_page_is_last(struct fax_page *page);

void llim_page_free(struct fax_page *page);

#endif
