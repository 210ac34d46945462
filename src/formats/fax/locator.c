#include "formats/fax/locator.h"

/* The byte that begins a later page. Its first EOL was read with the end mark of the page before.
 */
static uint64_t boundary(struct page_form form, uint64_t position)
{
    if (form.framing != G3_1D && form.framing != G3_2D)
        return (position + 7) / 8;
    const uint64_t eol_bits = FAX_EOL_BITS + (form.framing == G3_2D ? 1U : 0U);
    return (position - MIN(position, eol_bits)) / 8;
}

void llim_fax_locate(struct reader *reader, struct page_form form, uint64_t start, uint64_t end)
{
    const llim_image *image = &reader->image;
    const uint32_t row_bytes = (uint32_t)divide_up(image->width, 8);
    const enum fax_coding coding = form.framing >= G4_PACKED ? FAX_CODING_MMR
                                   : form.framing == G3_2D   ? FAX_CODING_MR
                                                             : FAX_CODING_MH;
    const struct packing_hints hints = {(uint64_t)row_bytes * image->height, row_bytes,
                                        image->width, coding};
    const struct pixel_layout layout = plain_layout(0, 1, 1, false);
    const uint64_t size = reader->input->size,
                   first = reader->images > 1 ? boundary(form, start) : (start + 7) / 8,
                   last = (end + 7) / 8 < size ? boundary(form, end) : size;
    if (first >= last)
        return;
    llim_locate_layout(reader->locator, &layout);
    llim_locate_stream(reader->locator, PACKING_FAX, &hints, form.lsb_first);
    llim_locate_extent(reader->locator, first, last - first);
    llim_locate_pixels(reader->locator, 0,
                       upright_grid(0, 0, image->width, image->height, row_bytes));
}
