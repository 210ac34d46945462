/*
 * Zstandard on the rows as they are. With no prediction it does poorly on photographs, but it is
 * very quick on anything that repeats exactly, and finds repeats far beyond any template's reach.
 */
#include "methods/method.h"

#include <zstd.h>
#include <zstd_errors.h>

enum { KEY_LEVEL };

/* Zstandard's own default, and its highest level short of those that need much more memory. */
enum { DEFAULT_LEVEL = 3, MAX_LEVEL = 19 };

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
    struct plane contiguous = *plane;
    TRY(llim_plane_allocate(&contiguous, workspace));
    llim_plane_copy(&contiguous, plane);
    swap_on_big_endian(&contiguous, workspace->cpu);

    size_t size = contiguous.stride * contiguous.height, bound = ZSTD_compressBound(size);
    uint8_t *packed = llim_buffer_reserve(out, bound);
    if (!workspace->zstd_encoder)
        workspace->zstd_encoder = ZSTD_createCCtx();
    if (!packed || !workspace->zstd_encoder)
        return LLIM_ERROR_MEMORY;
    size = ZSTD_compressCCtx(workspace->zstd_encoder, packed, bound, contiguous.data, size,
                             values[KEY_LEVEL]);
    if (ZSTD_isError(size))
        return LLIM_ERROR_MEMORY;
    out->size += size;
    return LLIM_OK;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct plane contiguous = *plane;
    TRY(llim_plane_allocate(&contiguous, workspace));
    if (!workspace->zstd_decoder)
        workspace->zstd_decoder = ZSTD_createDCtx();
    if (!workspace->zstd_decoder)
        return LLIM_ERROR_MEMORY;
    size_t size = contiguous.stride * contiguous.height;
    size_t got =
        ZSTD_decompressDCtx(workspace->zstd_decoder, contiguous.data, size, in.next, in.left);
    if (ZSTD_getErrorCode(got) == ZSTD_error_memory_allocation)
        return LLIM_ERROR_MEMORY;
    if (got != size || llim_plane_has_padding(&contiguous))
        return LLIM_ERROR_DAMAGED;
    swap_on_big_endian(&contiguous, workspace->cpu);
    llim_plane_copy(plane, &contiguous);
    return LLIM_OK;
}

const struct method llim_method_lz = {
    .id = METHOD_LZ,
    .name = "lz",
    .summary = "Zstandard on the rows",
    .takes = TAKES_BITS | TAKES_SAMPLES,
    .keys = {[KEY_LEVEL] = {"level", NULL, 1, MAX_LEVEL, DEFAULT_LEVEL, 0}},
    .encode = encode,
    .decode = decode,
};
