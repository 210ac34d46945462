#include "recipe/packing.h"

#include "recipe/packings/packings.h"

static const struct packing_type *const packings[PACKINGS] = {
    [PACKING_NONE] = NULL,
    [PACKING_DEFLATE] = &llim_deflate_packing,
    [PACKING_LZW] = &llim_lzw_packing,
    [PACKING_PACKBITS] = &llim_packbits_packing,
    [PACKING_BMP_RLE] = &llim_bmp_rle_packing,
    [PACKING_FAX] = &llim_fax_packing,
    [PACKING_LJPEG] = &llim_ljpeg_packing,
};

const struct packing_type *llim_packing_by_id(unsigned id)
{
    return id < PACKINGS ? packings[id] : NULL;
}
