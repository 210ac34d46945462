#include "methods/block.h"

static bool needs_unpacking(const struct method *method, const struct plane *plane)
{
    return plane->type == SAMPLE_BIT && !(method->takes & TAKES_BITS);
}

static llim_status allocate_unpacked(struct plane *unpacked, const struct plane *plane,
                                     struct workspace *workspace)
{
    *unpacked = *plane;
    unpacked->type = SAMPLE_U8;
    return llim_plane_allocate(unpacked, workspace);
}

static llim_status encode_unpacked(const struct method_choice *choice, const struct plane *plane,
                                   struct workspace *workspace, struct buffer *out)
{
    struct plane unpacked;
    TRY(allocate_unpacked(&unpacked, plane, workspace));
    for (size_t y = 0; y < plane->height; y++)
        llim_unpack_row(plane_row(&unpacked, y), plane_row(plane, y), plane->width);
    return choice->method->encode(&unpacked, choice->values, workspace, out);
}

static llim_status decode_unpacked(const struct method *method, struct cursor in,
                                   const struct plane *plane, struct workspace *workspace)
{
    struct plane unpacked;
    TRY(allocate_unpacked(&unpacked, plane, workspace));
    TRY(method->decode(in, &unpacked, workspace));
    for (size_t y = 0; y < plane->height; y++)
        llim_pack_row(plane_row(plane, y), plane_row(&unpacked, y), plane->width);
    return LLIM_OK;
}

llim_status llim_block_encode(const struct method_choice *choice, const struct plane *plane,
                              struct workspace *workspace, struct buffer *out)
{
    unsigned mark = scratch_mark(workspace);
    llim_buffer_append_u8(out, choice->method->id);
    llim_status status = needs_unpacking(choice->method, plane)
                             ? encode_unpacked(choice, plane, workspace, out)
                             : choice->method->encode(plane, choice->values, workspace, out);
    scratch_release(workspace, mark);
    return status == LLIM_OK ? buffer_status(out) : status;
}

llim_status llim_block_try(const struct method_choice *choice, const struct plane *plane,
                           struct workspace *workspace, struct buffer *out, size_t start)
{
    size_t rival = out->size;
    TRY(llim_block_encode(choice, plane, workspace, out));
    if (out->size - rival < rival - start)
        llim_buffer_remove(out, start, rival - start);
    else
        out->size = rival;
    return LLIM_OK;
}

llim_status llim_block_decode(struct cursor in, const struct plane *plane,
                              struct workspace *workspace)
{
    const struct method *method = llim_method_by_id(take_u8(&in));
    if (in.failed)
        return LLIM_ERROR_DAMAGED;
    if (!method)
        return LLIM_ERROR_TOO_NEW;
    if (plane->type != SAMPLE_BIT && !(method->takes & TAKES_SAMPLES))
        return LLIM_ERROR_DAMAGED;
    unsigned mark = scratch_mark(workspace);
    llim_status status = needs_unpacking(method, plane)
                             ? decode_unpacked(method, in, plane, workspace)
                             : method->decode(in, plane, workspace);
    scratch_release(workspace, mark);
    return status;
}
