#include "methods/block.h"

#include "methods/reshape.h"

#include <assert.h>

/* Flags in a block's first byte, above the method. */
enum { IS_INVERTED = METHOD_IDS, HAS_MAP = 2 * METHOD_IDS, HAS_REFERENCE = 4 * METHOD_IDS };

/* ---- Packing and unpacking ---- */

/* The form in which a method wants a plane, with memory of its own if that is another form. */
static llim_status adapt_plane(struct plane *adapted, const struct method *method,
                               const struct plane *plane, struct workspace *workspace)
{
    *adapted = *plane;
    if (plane->type == SAMPLE_BIT && !(method->takes & TAKES_BITS))
        adapted->type = SAMPLE_U8;
    else if (plane->maxval == 1 && method->takes & TAKES_BITS)
        adapted->type = SAMPLE_BIT;
    return adapted->type == plane->type ? LLIM_OK : llim_plane_allocate(adapted, workspace);
}

static void convert_plane(const struct plane *to, const struct plane *from)
{
    for (size_t y = 0; to->type != from->type && y < to->height; y++)
        (to->type == SAMPLE_BIT ? llim_pack_row : llim_unpack_row)(plane_row(to, y),
                                                                   plane_row(from, y), to->width);
}

/* Of a plane whose maxval is 1. `to` may be `from`. */
static void invert_plane(const struct plane *to, const struct plane *from)
{
    const size_t size = plane_row_bytes(to);
    const uint8_t ones = to->type == SAMPLE_BIT ? 0xff : 1;
    for (size_t y = 0; y < to->height; y++) {
        uint8_t *row = plane_row(to, y);
        const uint8_t *source = plane_row(from, y);
        for (size_t i = 0; i < size; i++)
            row[i] = source[i] ^ ones;
        row[size - 1] ^= to->type == SAMPLE_BIT ? padding_mask(to->width) : 0;
    }
}

/* ---- References, for methods that do not take them ---- */

/* Differences wrap within the depth, and no difference is the middle of the range. */
ALWAYS_INLINE void apply_reference_row(void *to, const void *from, const void *reference,
                                       size_t width, unsigned depth, bool wide, bool adding)
{
    unsigned middle = 1U << (depth - 1);
    for (size_t x = 0; x < width; x++) {
        unsigned other = get_sample(reference, x, wide);
        set_sample(to, x,
                   (get_sample(from, x, wide) + middle + (adding ? other : -other)) &
                       (2 * middle - 1),
                   wide);
    }
}

ALWAYS_INLINE void apply_reference(const struct plane *to, const struct plane *from,
                                   const struct plane *reference, bool adding)
{
    for (size_t y = 0; y < to->height; y++) {
        if (to->type == SAMPLE_U16)
            apply_reference_row(plane_row(to, y), plane_row(from, y), plane_row(reference, y),
                                to->width, plane_depth(to), true, adding);
        else
            apply_reference_row(plane_row(to, y), plane_row(from, y), plane_row(reference, y),
                                to->width, plane_depth(to), false, adding);
    }
}

static bool needs_subtracting(const struct method *method, const struct plane *plane)
{
    return plane->reference && !(method->takes & TAKES_REFERENCE);
}

static struct plane describe_difference(const struct plane *plane)
{
    struct plane difference = *plane;
    difference.maxval = (1U << plane_depth(plane)) - 1;
    difference.reference = NULL;
    return difference;
}

/* ---- Value maps ---- */

/* Maps planes[first] and the references that follow from it. */
static llim_status map_planes(struct block_source *source, size_t first, const struct plane *plane,
                              struct workspace *workspace)
{
    for (size_t i = first; plane && i < COUNT_OF(source->planes); i++, plane = plane->reference) {
        source->planes[i] = *plane;
        if (source->map)
            TRY(llim_value_map_apply(source->map, &source->planes[i], plane, workspace));
        source->planes[i].reference = NULL;
        if (i > 0)
            source->planes[i - 1].reference = &source->planes[i];
    }
    return LLIM_OK;
}

static bool is_constant(const struct value_map *map)
{
    return map && map->count == 1;
}

/* ---- Encoding ---- */

llim_status llim_block_prepare(struct block_source *source, const struct plane *plane,
                               const struct references *references, enum reference reference,
                               const struct value_map *map, struct workspace *workspace)
{
    *source = (struct block_source){.reference = reference, .map = map};
    struct plane first = *plane;
    first.reference = references->of[reference];
    return map_planes(source, 0, &first, workspace);
}

llim_status llim_block_invert(struct block_source *source, struct workspace *workspace)
{
    struct plane original = source->planes[0];
    assert(original.maxval == 1);
    TRY(llim_plane_allocate(&source->planes[0], workspace));
    invert_plane(&source->planes[0], &original);
    source->inverted = true;
    return LLIM_OK;
}

static llim_status encode_plane(const struct method_choice *choice, const struct plane *plane,
                                struct workspace *workspace, struct buffer *out)
{
    struct plane difference, adapted;
    if (needs_subtracting(choice->method, plane)) {
        difference = describe_difference(plane);
        TRY(llim_plane_allocate(&difference, workspace));
        apply_reference(&difference, plane, plane->reference, false);
        plane = &difference;
    }
    TRY(adapt_plane(&adapted, choice->method, plane, workspace));
    convert_plane(&adapted, plane);
    return choice->method->encode(&adapted, choice->values, workspace, out);
}

llim_status llim_block_begin(const struct method *method, const struct block_source *source,
                             struct buffer *out)
{
    llim_buffer_append_u8(out, method->id | (source->inverted ? IS_INVERTED : 0U) |
                                   (source->map ? HAS_MAP : 0U) |
                                   (source->reference ? HAS_REFERENCE : 0U));
    if (source->reference)
        llim_buffer_append_u8(out, source->reference);
    return source->map ? llim_value_map_write(source->map, out) : buffer_status(out);
}

llim_status llim_block_encode(const struct method_choice *choice, const struct block_source *source,
                              struct workspace *workspace, struct buffer *out)
{
    TRY(llim_block_begin(choice->method, source, out));
    unsigned mark = scratch_mark(workspace);
    if (!is_constant(source->map))
        TRY(encode_plane(choice, &source->planes[0], workspace, out));
    scratch_release(workspace, mark);
    return buffer_status(out);
}

/* ---- Decoding ---- */

static llim_status decode_plane(const struct method *method, bool inverted, struct cursor in,
                                const struct plane *plane, struct workspace *workspace)
{
    if (plane->maxval > 1 && (inverted || !(method->takes & TAKES_SAMPLES)))
        return LLIM_ERROR_DAMAGED;
    bool subtracted = needs_subtracting(method, plane);
    struct plane target = subtracted ? describe_difference(plane) : *plane, adapted;
    TRY(adapt_plane(&adapted, method, &target, workspace));
    TRY(method->decode(in, &adapted, workspace));
    convert_plane(&target, &adapted);
    if (subtracted)
        apply_reference(plane, plane, plane->reference, true);
    if (inverted)
        invert_plane(plane, plane);
    return LLIM_OK;
}

static llim_status decode_mapped(const struct method *method, bool inverted, struct cursor in,
                                 const struct plane *plane, struct workspace *workspace)
{
    struct value_map map;
    TRY(llim_value_map_read(&map, &in, plane->maxval, workspace));
    struct block_source source = {.map = &map};
    struct plane *mapped = &source.planes[0];
    TRY(llim_value_map_allocate(&map, mapped, plane, workspace));
    TRY(map_planes(&source, 1, plane->reference, workspace));
    if (is_constant(&map) && (inverted || !cursor_finished(&in)))
        return LLIM_ERROR_DAMAGED;
    if (is_constant(&map))
        memset(mapped->data, 0, mapped->stride * mapped->height);
    else
        TRY(decode_plane(method, inverted, in, mapped, workspace));
    llim_value_map_undo(&map, plane, mapped);
    return LLIM_OK;
}

static bool is_reshaped(struct cursor in)
{
    return in.left > 0 && in.next[0] == METHOD_RESHAPED;
}

method_set llim_block_methods(struct cursor in)
{
    if (is_reshaped(in))
        llim_reshaping_skip(&in);
    return in.left > 0 ? (method_set)1 << in.next[0] % METHOD_IDS : 0;
}

enum reference llim_block_reference(struct cursor in)
{
    if (is_reshaped(in))
        llim_reshaping_skip(&in);
    unsigned reference = take_u8(&in) & HAS_REFERENCE ? take_u8(&in) : NO_REFERENCE;
    return reference < REFERENCE_KINDS ? (enum reference)reference : NO_REFERENCE;
}

static llim_status decode_ordinary(struct cursor in, const struct plane *plane,
                                   const struct references *references, struct workspace *workspace)
{
    unsigned flags = take_u8(&in), reference = flags & HAS_REFERENCE ? take_u8(&in) : NO_REFERENCE;
    const struct method *method = llim_method_by_id(flags % METHOD_IDS);
    if (in.failed)
        return LLIM_ERROR_DAMAGED;
    if (!method || reference >= REFERENCE_KINDS)
        return LLIM_ERROR_TOO_NEW;
    struct plane target = *plane;
    target.reference = references->of[reference];
    if ((flags & HAS_REFERENCE && !target.reference) ||
        (flags >= HAS_MAP && plane->type == SAMPLE_BIT))
        return LLIM_ERROR_DAMAGED;
    return (flags & HAS_MAP ? decode_mapped : decode_plane)(method, flags & IS_INVERTED, in,
                                                            &target, workspace);
}

static llim_status decode_reshaped(struct cursor in, const struct plane *plane,
                                   const struct references *references, struct workspace *workspace)
{
    struct reshaping reshaping;
    struct reshaped reshaped;
    TRY(llim_reshaping_read(&reshaping, &in, plane, workspace));
    TRY(llim_reshape(&reshaped, &reshaping, plane, references, false, workspace));
    TRY(decode_ordinary(in, &reshaped.plane, &reshaped.references, workspace));
    llim_reshaping_undo(&reshaping, plane, &reshaped.plane);
    return LLIM_OK;
}

llim_status llim_block_decode(struct cursor in, const struct plane *plane,
                              const struct references *references, struct workspace *workspace)
{
    const unsigned mark = scratch_mark(workspace);
    const llim_status status =
        (is_reshaped(in) ? decode_reshaped : decode_ordinary)(in, plane, references, workspace);
    scratch_release(workspace, mark);
    return status;
}
