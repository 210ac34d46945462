#include "container/group_strip.h"

/* ---- Parts ---- */

/* A group in one arrangement, as its parts are taken in turn. */
struct parts {
    const struct strip *group;
    const struct plane *rows; /* the group's */
    unsigned arrangement;
    size_t image_bytes;
    uint8_t *memory[2]; /* for a part and the one before, if there are several */
};

static llim_status start_parts(struct parts *parts, const struct strip *group,
                               const struct plane *rows, unsigned arrangement,
                               struct workspace *workspace)
{
    assert(rows->stride == plane_row_bytes(rows));
    const struct header *header = &group->header;
    *parts = (struct parts){
        group, rows, arrangement, rows->stride * header_member(header).height, {NULL, NULL}};
    for (size_t i = 0; arrangement > IMAGES_STACKED && i < COUNT_OF(parts->memory); i++) {
        parts->memory[i] = llim_scratch(workspace, divide_up(header_images(header), arrangement),
                                        parts->image_bytes);
        if (!parts->memory[i])
            return LLIM_ERROR_MEMORY;
    }
    return LLIM_OK;
}

static uint32_t images_in_part(const struct parts *parts, uint32_t index)
{
    return (uint32_t)divide_up(header_images(&parts->group->header) - index,
                               arrangement_parts(parts->arrangement));
}

/* The strip borrows all its memory. */
static struct strip select_part(const struct parts *parts, uint32_t index)
{
    const struct strip *group = parts->group;
    struct strip part = {0};
    if (parts->arrangement == IMAGES_STACKED) {
        part = *group;
        part.rows = *parts->rows;
        return part;
    }
    const uint32_t images = images_in_part(parts, index);
    struct header header = {.image = header_member(&group->header)};
    /* Signed samples have been made unsigned by now. */
    if (is_wide_type(group->header.sample_type))
        header.sample_type = group->header.sample_type;
    if (parts->arrangement == IMAGES_AS_ROWS) {
        header.image.width *= header.image.height;
        header.image.height = 1;
    }
    header.strip_rows = header.image.height *= images;
    llim_strip_start(&part, &header, 0);
    llim_strip_borrow_rows(&part, parts->memory[0] ? parts->memory[index % 2] : parts->rows->data,
                           header_row_bytes(&header));
    if (index > 0)
        part.previous_rows = (struct buffer){.data = parts->memory[(index - 1) % 2],
                                             .size = images * parts->image_bytes};
    return part;
}

/* Copies the images of a part that has memory of its own from the group's rows, or to them. */
static void copy_part(const struct parts *parts, uint32_t index, bool to_group)
{
    for (size_t i = 0; parts->memory[0] && i < images_in_part(parts, index); i++) {
        uint8_t *in_part = parts->memory[index % 2] + i * parts->image_bytes,
                *in_group =
                    parts->rows->data + (i * parts->arrangement + index) * parts->image_bytes;
        memcpy(to_group ? in_group : in_part, to_group ? in_part : in_group, parts->image_bytes);
    }
}

/* ---- Decoding ---- */

static bool is_valid_arrangement(const struct header *header, unsigned arrangement)
{
    const llim_image image = header_member(header);
    return arrangement == IMAGES_AS_ROWS ? (uint64_t)image.width * image.height <= LLIM_MAX_WIDTH
                                         : arrangement <= header_images(header);
}

llim_status llim_group_decode(const struct strip *strip, struct cursor in, const struct plane *rows,
                              struct workspace *workspace)
{
    const unsigned arrangement = take_u8(&in);
    if (in.failed || !is_valid_arrangement(&strip->header, arrangement))
        return LLIM_ERROR_DAMAGED;
    struct parts parts;
    TRY(start_parts(&parts, strip, rows, arrangement, workspace));
    const unsigned mark = scratch_mark(workspace);
    for (uint32_t i = 0; i < arrangement_parts(arrangement); i++) {
        const struct strip part = select_part(&parts, i);
        TRY(llim_strip_decode_samples(&part, take_block(&in, i, arrangement_parts(arrangement)),
                                      &part.rows, workspace));
        copy_part(&parts, i, true);
        scratch_release(workspace, mark);
    }
    return LLIM_OK;
}

/* ---- Encoding ---- */

static llim_status encode_parts(const struct strip *strip, const struct plane *rows,
                                unsigned arrangement, const struct strategy *strategy,
                                struct workspace *workspace, struct buffer *out)
{
    const unsigned outer_mark = scratch_mark(workspace);
    struct parts parts;
    TRY(start_parts(&parts, strip, rows, arrangement, workspace));
    const unsigned mark = scratch_mark(workspace);
    llim_buffer_append_u8(out, arrangement);
    for (uint32_t i = 0; i < arrangement_parts(arrangement); i++) {
        const struct strip part = select_part(&parts, i);
        copy_part(&parts, i, false);
        const size_t start = begin_block(out, i, arrangement_parts(arrangement));
        TRY(llim_strip_encode_samples(&part, &part.rows, strategy, workspace, out));
        end_block(out, start, i, arrangement_parts(arrangement));
        scratch_release(workspace, mark);
    }
    scratch_release(workspace, outer_mark);
    return LLIM_OK;
}

/* With more, fewer images lack a reference, but more parts pay for a model's start. */
enum { DEALT_PARTS = 8 };

/* What the other levels' models spend on learning each part, beyond what the fast level's do. */
enum { LEARNING_BYTES = 256 };

/* Leaves the group coded at the fast level, in the arrangement that promises most at `level`. */
static llim_status try_arrangements(const struct strip *strip, const struct plane *rows,
                                    llim_level level, struct workspace *workspace,
                                    struct buffer *out)
{
    const unsigned arrangements[] = {
        IMAGES_STACKED, MIN(header_images(&strip->header), DEALT_PARTS), IMAGES_AS_ROWS};
    const size_t start = out->size, part_cost = level == LLIM_LEVEL_FAST ? 0 : LEARNING_BYTES;
    for (size_t i = 0, least_cost = SIZE_MAX; i < COUNT_OF(arrangements); i++) {
        assert(is_valid_arrangement(&strip->header, arrangements[i]));
        const size_t end = out->size;
        TRY(encode_parts(strip, rows, arrangements[i], &(struct strategy){.level = LLIM_LEVEL_FAST},
                         workspace, out));
        const size_t cost = out->size - end + arrangement_parts(arrangements[i]) * part_cost;
        if (cost < least_cost)
            llim_buffer_remove(out, start, end - start);
        else
            out->size = end;
        least_cost = MIN(cost, least_cost);
    }
    return LLIM_OK;
}

llim_status llim_group_encode(const struct strip *strip, const struct plane *rows,
                              const struct strategy *strategy, struct workspace *workspace,
                              struct buffer *out)
{
    if (strategy->named.method)
        return encode_parts(strip, rows, IMAGES_STACKED, strategy, workspace, out);
    const size_t start = out->size;
    TRY(try_arrangements(strip, rows, strategy->level, workspace, out));
    if (strategy->level == LLIM_LEVEL_FAST)
        return LLIM_OK;
    const size_t fast_bytes = out->size - start;
    TRY(encode_parts(strip, rows, out->data[start], strategy, workspace, out));
    llim_buffer_keep_shorter(out, start, fast_bytes);
    return LLIM_OK;
}
