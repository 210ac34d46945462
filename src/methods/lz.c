/* Zstandard on the rows as they are: very quick on anything that repeats exactly. */
#include "methods/method.h"

#include <zstd.h>
#include <zstd_errors.h>

enum { KEY_LEVEL };

/* Files hold 16-bit samples little-endian. */
static void swap_on_big_endian(const struct plane *plane, enum cpu cpu)
{
    if (BIG_ENDIAN_HOST && plane->type == SAMPLE_U16)
        plane_kernels_for(cpu)->swap_bytes(plane_row(plane, 0), plane_row(plane, 0),
                                           plane_samples(plane));
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    struct plane joined = *plane;
    TRY(llim_plane_allocate(&joined, workspace));
    llim_plane_copy(&joined, plane);
    swap_on_big_endian(&joined, workspace->cpu);

    size_t size = joined.stride * joined.height, room = ZSTD_compressBound(size);
    uint8_t *packed = llim_buffer_reserve(out, room);
    if (!workspace->zstd_encoder)
        workspace->zstd_encoder = ZSTD_createCCtx();
    if (!packed || !workspace->zstd_encoder)
        return LLIM_ERROR_MEMORY;
    size = ZSTD_compressCCtx(workspace->zstd_encoder, packed, room, joined.data, size,
                             values[KEY_LEVEL]);
    if (ZSTD_isError(size))
        return LLIM_ERROR_MEMORY;
    out->size += size;
    return LLIM_OK;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct plane joined = *plane;
    TRY(llim_plane_allocate(&joined, workspace));
    if (!workspace->zstd_decoder)
        workspace->zstd_decoder = ZSTD_createDCtx();
    if (!workspace->zstd_decoder)
        return LLIM_ERROR_MEMORY;
    size_t size = joined.stride * joined.height;
    size_t got = ZSTD_decompressDCtx(workspace->zstd_decoder, joined.data, size, in.next, in.left);
    if (ZSTD_getErrorCode(got) == ZSTD_error_memory_allocation)
        return LLIM_ERROR_MEMORY;
    if (got != size || llim_plane_has_padding(&joined))
        return LLIM_ERROR_DAMAGED;
    swap_on_big_endian(&joined, workspace->cpu);
    llim_plane_copy(plane, &joined);
    return LLIM_OK;
}

const struct method llim_method_lz = {
    .id = METHOD_LZ,
    .name = "lz",
    .summary = "Zstandard on the rows",
    .takes = TAKES_BITS | TAKES_SAMPLES,
    .keys = {[KEY_LEVEL] = {"level", NULL, 1, 19, 3, 0}},
    .encode = encode,
    .decode = decode,
};
