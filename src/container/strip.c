#include "container/strip.h"

#include "container/checksum.h"
#include "container/group_strip.h"
#include "container/palette.h"
#include "container/wide_strip.h"
#include "container/ycbcr_strip.h"
#include "methods/block.h"

#include <inttypes.h>

void llim_strip_start(struct strip *strip, const struct header *header, uint32_t number)
{
    assert(number < header_strips(header));
    strip->header = *header;
    strip->number = number;
    strip->rows = llim_plane_of_typed_rows(&header->image, header->sample_type, NULL, 0,
                                           header_rows_in(header, number));
    buffer_clear(&strip->previous_rows);
    strip->error.status = LLIM_OK;
}

void llim_strip_borrow_rows(struct strip *strip, const void *pixels, size_t stride)
{
    assert(stride >= plane_row_bytes(&strip->rows));
    strip->rows.data = (uint8_t *)pixels + header_first_row(&strip->header, strip->number) * stride;
    strip->rows.stride = stride;
}

llim_status llim_strip_allocate_rows(struct strip *strip)
{
    buffer_clear(&strip->samples);
    strip->rows.stride = plane_row_bytes(&strip->rows);
    strip->rows.data =
        llim_buffer_reserve(&strip->samples, strip->rows.stride * strip->rows.height);
    return buffer_status(&strip->samples);
}

void llim_strip_free(struct strip *strip)
{
    llim_buffer_free(&strip->samples);
    llim_buffer_free(&strip->previous_rows);
    llim_buffer_free(&strip->coded);
}

static void fail_at_rows(struct strip *strip, llim_status status, const char *what,
                         const char *cause)
{
    uint32_t first = header_first_row(&strip->header, strip->number);
    llim_fail(&strip->error, status, "%s: rows %" PRIu32 " to %" PRIu32 " %s", what, first,
              first + strip->rows.height - 1, cause);
}

static bool is_wide(const struct strip *strip)
{
    return is_wide_type(strip->header.sample_type);
}

static llim_status hash_rows(const struct strip *strip, struct plane rows,
                             struct workspace *workspace, uint32_t *checksum)
{
    if (is_wide(strip))
        TRY(llim_wide_as_bytes(&rows, strip->header.sample_type, workspace));
    *checksum = checksum_kernels_for(workspace->cpu)->of_rows(&rows);
    return LLIM_OK;
}

/* Replaces signed rows, which are not ours to change, with an unsigned copy. */
static llim_status make_unsigned(const struct strip *strip, struct plane *rows,
                                 struct workspace *workspace)
{
    if (strip->header.sample_type != LLIM_SIGNED)
        return LLIM_OK;
    const struct plane original = *rows;
    TRY(llim_plane_allocate(rows, workspace));
    llim_shift_signed(rows, &original, false);
    return LLIM_OK;
}

enum { RECENT_PLANES = 3 }; /* a plane, its reference and its second reference */

/* The planes that methods work on, as a strip's are taken in turn. */
struct planes {
    uint32_t count;
    struct plane
        recent[RECENT_PLANES]; /* in rotation; or the rows themselves, if there is one plane */
    struct plane previous_image_rows; /* with its planes interleaved */
    struct plane previous_image;      /* the one of them that matches the current plane */
    struct references references;
};

static llim_status allocate_one_plane(struct plane *plane, const struct plane *rows,
                                      uint32_t planes, struct workspace *workspace)
{
    *plane = *rows;
    if (planes <= 1)
        return LLIM_OK;
    plane->width /= planes;
    return llim_plane_allocate(plane, workspace);
}

static llim_status start_planes(struct planes *planes, const struct strip *strip,
                                const struct plane *rows, struct workspace *workspace)
{
    *planes = (struct planes){.count = strip->header.image.planes};
    for (size_t i = 0; i < MIN(planes->count, COUNT_OF(planes->recent)); i++)
        TRY(allocate_one_plane(&planes->recent[i], rows, planes->count, workspace));
    if (strip->previous_rows.size == 0)
        return LLIM_OK;
    planes->previous_image_rows = *rows;
    planes->previous_image_rows.data = strip->previous_rows.data;
    planes->previous_image_rows.stride = plane_row_bytes(rows);
    TRY(make_unsigned(strip, &planes->previous_image_rows, workspace));
    planes->references.of[PREVIOUS_IMAGE] = &planes->previous_image;
    return allocate_one_plane(&planes->previous_image, &planes->previous_image_rows, planes->count,
                              workspace);
}

/* Sets up the references for plane `index`, and returns where that plane goes. */
static const struct plane *select_plane(struct planes *planes, uint32_t index)
{
    struct plane *plane = &planes->recent[index % RECENT_PLANES];
    plane->reference = NULL;
    if (index > 0) {
        struct plane *previous = &planes->recent[(index - 1) % RECENT_PLANES],
                     *before = &planes->recent[(index + RECENT_PLANES - 2) % RECENT_PLANES];
        previous->reference = index > 1 ? before : NULL;
        before->reference = NULL;
        planes->references.of[PREVIOUS_PLANE] = previous;
    }
    if (planes->count > 1 && planes->references.of[PREVIOUS_IMAGE])
        llim_plane_extract(&planes->previous_image, &planes->previous_image_rows, index);
    return plane;
}

static llim_status check_samples(struct strip *strip, const struct plane *rows, enum cpu cpu)
{
    return llim_check_samples(rows, strip->header.image.planes,
                              header_first_row(&strip->header, strip->number), cpu, &strip->error);
}

/* ---- Decoding ---- */

static struct strip_id take_id(struct cursor *payload)
{
    uint64_t image = take_varint(payload, UINT64_MAX), strip = take_varint(payload, UINT32_MAX);
    return (struct strip_id){payload->failed ? NO_IMAGE : image, (uint32_t)strip};
}

struct strip_id llim_strip_id(const struct chunk *chunk)
{
    struct cursor payload = chunk->payload;
    return chunk->type == CHUNK_STRIP ? take_id(&payload) : (struct strip_id){NO_IMAGE, 0};
}

static void inspect_samples(struct cursor in, const struct header *header, struct strip_info *info)
{
    uint32_t planes = header->image.planes;
    if (is_wide_type(header->sample_type))
        planes = llim_wide_find_blocks(&in, planes, header->sample_type);
    if (llim_is_palette(in, planes)) {
        take_block(&in, 0, planes); /* the colours; one block of indices follows */
        planes = 1;
    } else if (llim_is_ycbcr(in, planes)) {
        take_block(&in, 0, planes); /* the remainder; a block for each plane follows */
    }
    for (uint32_t i = 0; i < planes; i++) {
        struct cursor block = take_block(&in, i, planes);
        info->refers_back |= llim_block_reference(block) == PREVIOUS_IMAGE;
        info->methods |= llim_block_methods(block);
    }
}

struct strip_info llim_strip_inspect(const struct chunk *chunk, const struct header *header)
{
    struct strip_info info = {0};
    struct cursor in = chunk->payload;
    take_id(&in);
    take_le32(&in); /* the rows' checksum */
    const unsigned arrangement = header_is_group(header) ? take_u8(&in) : IMAGES_STACKED;
    for (uint32_t i = 0; i < arrangement_parts(arrangement); i++)
        inspect_samples(take_block(&in, i, arrangement_parts(arrangement)), header, &info);
    info.refers_back &= arrangement == IMAGES_STACKED;
    return info;
}

llim_status llim_strip_decode_planes(const struct strip *strip, struct cursor in,
                                     const struct plane *rows, struct workspace *workspace)
{
    if (llim_is_palette(in, strip->header.image.planes))
        return llim_palette_decode(in, rows, strip->header.image.planes, workspace);
    if (llim_is_ycbcr(in, strip->header.image.planes))
        return llim_ycbcr_decode(in, rows, strip->header.image.planes, workspace);
    struct planes planes;
    TRY(start_planes(&planes, strip, rows, workspace));
    for (uint32_t i = 0; i < planes.count; i++) {
        const struct plane *plane = select_plane(&planes, i);
        struct cursor block = take_block(&in, i, planes.count);
        TRY(llim_block_decode(block, plane, &planes.references, workspace));
        if (planes.count > 1)
            llim_plane_insert(rows, plane, i);
    }
    return LLIM_OK;
}

llim_status llim_strip_decode_samples(const struct strip *strip, struct cursor in,
                                      const struct plane *rows, struct workspace *workspace)
{
    return (is_wide(strip) ? llim_wide_decode : llim_strip_decode_planes)(strip, in, rows,
                                                                          workspace);
}

static llim_status decode_rows(struct strip *strip, const struct plane *rows,
                               struct workspace *workspace)
{
    struct cursor in = strip->chunk.payload;
    take_id(&in);
    uint32_t checksum = take_le32(&in);
    TRY((header_is_group(&strip->header) ? llim_group_decode
                                         : llim_strip_decode_samples)(strip, in, rows, workspace));
    uint32_t actual;
    TRY(hash_rows(strip, *rows, workspace, &actual));
    bool is_valid = actual == checksum && check_samples(strip, rows, workspace->cpu) == LLIM_OK;
    return is_valid ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

void llim_strip_decode(struct strip *strip, struct workspace *workspace)
{
    llim_status status = decode_rows(strip, &strip->rows, workspace);
    if (status == LLIM_OK && strip->header.sample_type == LLIM_SIGNED)
        llim_shift_signed(&strip->rows, &strip->rows, true);
    if (status == LLIM_ERROR_TOO_NEW)
        fail_at_rows(strip, status, "needs a newer version of llim",
                     "use an unknown method or reference");
    else if (status == LLIM_ERROR_DAMAGED)
        fail_at_rows(strip, status, "damaged", "do not decode to what was encoded");
    else
        llim_record(&strip->error, status);
}

/* ---- Encoding ---- */

/* Methods and checksums need zero padding, and the caller's rows are not ours to change. */
static llim_status clear_padding(struct plane *rows, struct workspace *workspace)
{
    if (!llim_plane_has_padding(rows))
        return LLIM_OK;
    struct plane original = *rows;
    TRY(llim_plane_allocate(rows, workspace));
    llim_plane_copy(rows, &original);
    for (size_t y = 0; y < rows->height; y++)
        ((uint8_t *)plane_row(rows, y))[rows->stride - 1] &= (uint8_t)~padding_mask(rows->width);
    return LLIM_OK;
}

/* The smallest form that is not a block for each plane; or nothing, if none suits the rows. */
static llim_status append_other_form(const struct strategy *strategy, const struct plane *rows,
                                     uint32_t planes, struct workspace *workspace,
                                     struct buffer *out)
{
    const size_t start = out->size;
    TRY(llim_palette_encode(strategy, rows, planes, workspace, out));
    const size_t palette_bytes = out->size - start;
    TRY(llim_ycbcr_encode(strategy, rows, planes, workspace, out));
    if (out->size > start + palette_bytes)
        llim_buffer_keep_shorter(out, start, palette_bytes);
    return LLIM_OK;
}

llim_status llim_strip_encode_planes(const struct strip *strip, const struct plane *rows,
                                     const struct strategy *strategy, struct workspace *workspace,
                                     struct buffer *out)
{
    const size_t rival_start = out->size;
    TRY(append_other_form(strategy, rows, strip->header.image.planes, workspace, out));
    const size_t planes_start = out->size, rival_bytes = planes_start - rival_start;
    struct planes planes;
    TRY(start_planes(&planes, strip, rows, workspace));
    for (uint32_t i = 0; i < planes.count; i++) {
        if (rival_bytes > 0 && out->size - planes_start >= rival_bytes)
            break; /* the planes have lost already */
        const struct plane *plane = select_plane(&planes, i);
        if (planes.count > 1)
            llim_plane_extract(plane, rows, i);
        const size_t start = begin_block(out, i, planes.count);
        TRY(llim_strategy_encode(strategy, plane, &planes.references, workspace, out));
        end_block(out, start, i, planes.count);
    }
    llim_buffer_keep_shorter(out, rival_start, rival_bytes);
    return LLIM_OK;
}

llim_status llim_strip_encode_samples(const struct strip *strip, const struct plane *rows,
                                      const struct strategy *strategy, struct workspace *workspace,
                                      struct buffer *out)
{
    return is_wide(strip) ? llim_wide_encode(strip, strategy, workspace, out)
                          : llim_strip_encode_planes(strip, rows, strategy, workspace, out);
}

static llim_status verify_rows(struct strip *strip, const struct plane *rows,
                               struct workspace *workspace)
{
    struct plane decoded = *rows;
    TRY(llim_plane_allocate(&decoded, workspace));
    /* The memory may hold these very rows from an earlier use, hiding a sample never written. */
    enum { POISON = 0x55 };
    memset(decoded.data, POISON, decoded.stride * decoded.height);
    llim_status status = decode_rows(strip, &decoded, workspace);
    if (status == LLIM_ERROR_MEMORY)
        return status;
    return status == LLIM_OK && llim_plane_equal(&decoded, rows) ? LLIM_OK : LLIM_ERROR_VERIFY;
}

/* The check of the unsigned `rows` is the quick one, but the message must quote the caller's. */
static llim_status check_input(struct strip *strip, const struct plane *rows, enum cpu cpu)
{
    const struct header *header = &strip->header;
    if (check_samples(strip, rows, cpu) == LLIM_OK)
        return LLIM_OK;
    return llim_check_typed_samples(&header->image, header->sample_type, &strip->rows,
                                    header_first_row(header, strip->number), cpu, &strip->error);
}

static llim_status encode_rows(struct strip *strip, const struct strategy *strategy, bool verify,
                               struct workspace *workspace)
{
    struct plane rows = strip->rows;
    TRY(clear_padding(&rows, workspace));
    TRY(make_unsigned(strip, &rows, workspace));
    TRY(check_input(strip, &rows, workspace->cpu));
    struct buffer *out = &strip->coded;
    buffer_clear(out);
    size_t chunk_start = llim_chunk_begin(out);
    llim_buffer_append_varint(out, strip->header.number);
    llim_buffer_append_varint(out, strip->number);
    unsigned mark = scratch_mark(workspace);
    uint32_t checksum;
    TRY(hash_rows(strip, rows, workspace, &checksum));
    llim_buffer_append_le32(out, checksum);
    TRY((header_is_group(&strip->header) ? llim_group_encode : llim_strip_encode_samples)(
        strip, &rows, strategy, workspace, out));
    scratch_release(workspace, mark);
    TRY(llim_chunk_end(out, chunk_start, CHUNK_STRIP, workspace->cpu, &strip->chunk));
    return verify ? verify_rows(strip, &rows, workspace) : LLIM_OK;
}

void llim_strip_encode(struct strip *strip, const struct strategy *strategy, bool verify,
                       struct workspace *workspace)
{
    llim_status status = encode_rows(strip, strategy, verify, workspace);
    if (status == LLIM_ERROR_VERIFY)
        fail_at_rows(strip, status, "verification failed",
                     "did not decode to the input; the fault is llim's or this machine's");
    else if (status != LLIM_ERROR_SAMPLE)
        llim_record(&strip->error, status);
}
