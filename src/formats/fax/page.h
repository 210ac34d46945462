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
    PAGE_UNCOMPRESSED, /* at the code that enters uncompressed mode */
    PAGE_NO_MEMORY
};

/* All zeros is ready to be started, as is one that was used before. */
struct fax_page {
    struct input *input; /* seekable */
    struct page_form form;
    enum page_state state;
    bool two_dimensional; /* the next row */
    bool reference_lost;  /* in salvage: the last row was */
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

/* The same for G3, but after a bad row it goes on from the next EOL. A cut row is no row. */
bool llim_page_salvage_row(struct fax_page *page, uint8_t *pixels);

/* For a G3 page whose first row may be bad: the first width that two rows agree on, or 0. */
uint32_t llim_page_find_width(struct fax_page *page, uint64_t position);

/* Moves to the first EOL at or after `position`, or to the end. Returns where that is. */
uint64_t llim_page_find_eol(struct fax_page *page, uint64_t position);

/* Moves past the end mark of a G4 page that is damaged, or to the end. */
void llim_page_skip_g4(struct fax_page *page);

/* In bits. Once the page has ended, it is where another would start. */
static inline uint64_t page_position(const struct fax_page *page)
{
    return 8 * page->window_offset + page->bits.position;
}

/* Whether only zeros follow `position`. */
bool llim_page_ends_input(struct fax_page *page, uint64_t position);

void llim_page_free(struct fax_page *page);

#endif
