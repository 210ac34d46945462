#include "container/wide_strip.h"

#include "container/wide_plan.h"
#include "methods/stored.h"

/* ---- Blocks of bytes ---- */

static struct plane plane_of_bytes(uint8_t *data, size_t stride, size_t width, uint32_t height)
{
    return (struct plane){.data = data,
                          .stride = stride,
                          .width = (uint32_t)width,
                          .height = height,
                          .maxval = UINT8_MAX,
                          .type = SAMPLE_U8};
}

static struct plane bytes_of_rows(const struct plane *rows)
{
    return plane_of_bytes(rows->data, rows->stride, plane_row_bytes(rows), rows->height);
}

/* Where a sample of `count` bytes has the one of that significance. */
static uint32_t place_of_byte(uint32_t significance, uint32_t count)
{
    return BIG_ENDIAN_HOST ? count - 1 - significance : significance;
}

static void reverse_samples(const struct plane *bytes, llim_sample_type type)
{
    const size_t size = wide_bits(type) / 8;
    for (size_t y = 0; y < bytes->height; y++) {
        uint8_t *row = plane_row(bytes, y);
        for (size_t x = 0; x < bytes->width; x++) {
            const size_t mirror = x ^ (size - 1);
            if (x < mirror) {
                const uint8_t byte = row[x];
                row[x] = row[mirror];
                row[mirror] = byte;
            }
        }
    }
}

llim_status llim_wide_as_bytes(struct plane *rows, llim_sample_type type,
                               struct workspace *workspace)
{
    const struct plane bytes = *rows = bytes_of_rows(rows);
    if (BIG_ENDIAN_HOST) {
        TRY(llim_plane_allocate(rows, workspace));
        llim_plane_copy(rows, &bytes);
        reverse_samples(rows, type);
    }
    return LLIM_OK;
}

/* Zstandard's levels: one that passes over noise at once, and those for rows. */
enum { NO_LZ = 0, QUICK_LZ = 1, DEFAULT_LZ = 9, BEST_LZ = 19 };

static llim_status encode_bytes(const struct plane *bytes, int32_t lz_level,
                                struct workspace *workspace, struct buffer *out)
{
    const size_t start = out->size;
    const struct block_source source = {.planes = {*bytes}};
    if (lz_level != NO_LZ) {
        TRY(llim_block_encode(&(struct method_choice){&llim_method_lz, {lz_level}}, &source,
                              workspace, out));
        if (out->size - start <= plane_samples(bytes))
            return LLIM_OK;
    }
    out->size = start;
    return llim_block_encode(&(struct method_choice){.method = &llim_method_stored}, &source,
                             workspace, out);
}

/* Other methods are not made for planes of such a width. */
static llim_status decode_bytes(struct cursor block, const struct plane *bytes,
                                struct workspace *workspace)
{
    if (block.left == 0 || (*block.next != METHOD_STORED && *block.next != METHOD_LZ))
        return LLIM_ERROR_DAMAGED;
    return llim_block_decode(block, bytes, &(struct references){0}, workspace);
}

/* ---- The codes, as a strip of their own ---- */

static llim_status allocate_keys(struct keys *keys, const struct strip *strip,
                                 struct workspace *workspace)
{
    const llim_image *image = &strip->header.image;
    keys->planes = image->planes;
    keys->row_length = (size_t)image->width * image->planes;
    keys->count = keys->row_length * strip->rows.height;
    keys->at = llim_scratch(workspace, keys->count, sizeof *keys->at);
    return keys->at ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* The previous image is split in the same way as this one, so that their codes are alike. */
static llim_status split_previous_rows(struct strip *codes, const struct strip *strip,
                                       const struct split *split, struct workspace *workspace)
{
    struct plane previous = strip->rows, previous_codes = codes->rows;
    previous.data = strip->previous_rows.data;
    previous.stride = plane_row_bytes(&previous);
    TRY(llim_plane_allocate(&previous_codes, workspace));
    const unsigned mark = scratch_mark(workspace);
    struct keys keys;
    TRY(allocate_keys(&keys, strip, workspace));
    llim_keys_load(&keys, &previous, split->form.type);
    llim_keys_from_samples(&keys, &split->form);
    llim_split_keys(split, &keys, &previous_codes, NULL);
    scratch_release(workspace, mark);
    codes->previous_rows = (struct buffer){.data = previous_codes.data,
                                           .size = previous_codes.stride * previous_codes.height};
    return LLIM_OK;
}

/* All its memory is scratch. */
static llim_status start_codes(struct strip *codes, const struct strip *strip,
                               const struct split *split, struct workspace *workspace)
{
    struct header header = strip->header;
    header.sample_type = LLIM_UNSIGNED;
    header.image.maxval = split->maxval;
    *codes = (struct strip){0};
    llim_strip_start(codes, &header, strip->number);
    TRY(llim_plane_allocate(&codes->rows, workspace));
    return strip->previous_rows.size > 0 ? split_previous_rows(codes, strip, split, workspace)
                                         : LLIM_OK;
}

/* ---- Encoding ---- */

static llim_status encode_extra_bits(const struct extra_bits *bits, struct workspace *workspace,
                                     struct buffer *out)
{
    const size_t size = divide_up(bits->position, 8);
    const struct plane bytes = plane_of_bytes(bits->data, size, size, 1);
    llim_buffer_append_varint(out, size);
    const size_t start = out->size;
    TRY(encode_bytes(&bytes, QUICK_LZ, workspace, out));
    llim_buffer_prefix_size(out, start);
    return buffer_status(out);
}

static llim_status encode_split(const struct strip *strip, struct split *split,
                                const struct keys *keys, const struct strategy *strategy,
                                struct workspace *workspace, struct buffer *out)
{
    const unsigned mark = scratch_mark(workspace);
    llim_split_find_range(split, keys);
    struct strip codes;
    TRY(start_codes(&codes, strip, split, workspace));
    const size_t capacity = max_extra_bytes(keys, split->form.type);
    struct extra_bits bits = {.data = llim_scratch(workspace, capacity, 1), .end = 8 * capacity};
    if (!bits.data)
        return LLIM_ERROR_MEMORY;
    bits.data[0] = 0;
    llim_split_write(split, &bits);
    llim_split_keys(split, keys, &codes.rows, &bits);
    llim_buffer_append_u8(out, split->kind);
    TRY(encode_extra_bits(&bits, workspace, out));
    TRY(llim_strip_encode_planes(&codes, &codes.rows, strategy, workspace, out));
    scratch_release(workspace, mark);
    return LLIM_OK;
}

static llim_status encode_unsplit(const struct strip *strip, int32_t lz_level,
                                  struct workspace *workspace, struct buffer *out)
{
    struct plane bytes = strip->rows;
    TRY(llim_wide_as_bytes(&bytes, strip->header.sample_type, workspace));
    llim_buffer_append_u8(out, SPLIT_NONE);
    return encode_bytes(&bytes, lz_level, workspace, out);
}

static llim_status encode_byte_planes(const struct strip *strip, struct workspace *workspace,
                                      struct buffer *out)
{
    const uint32_t count = wide_bits(strip->header.sample_type) / 8;
    const struct plane rows = bytes_of_rows(&strip->rows);
    struct plane bytes = plane_of_bytes(NULL, 0, rows.width / count, rows.height);
    TRY(llim_plane_allocate(&bytes, workspace));
    llim_buffer_append_u8(out, SPLIT_BYTES);
    for (uint32_t i = 0; i < count; i++) {
        llim_plane_extract(&bytes, &rows, place_of_byte(i, count));
        const size_t start = begin_block(out, i, count);
        TRY(encode_bytes(&bytes, QUICK_LZ, workspace, out));
        end_block(out, start, i, count);
    }
    return LLIM_OK;
}

static int32_t lz_level_for(llim_level level, const struct split_plan *plan)
{
    if (level == LLIM_LEVEL_FAST || plan->is_narrow)
        return QUICK_LZ;
    return level == LLIM_LEVEL_BEST ? BEST_LZ : DEFAULT_LZ;
}

llim_status llim_wide_encode(const struct strip *strip, const struct strategy *strategy,
                             struct workspace *workspace, struct buffer *out)
{
    /* Stored codes and their extra bits could pass the bound. */
    if (strategy->named.method == &llim_method_stored)
        return encode_unsplit(strip, NO_LZ, workspace, out);
    struct keys keys;
    TRY(allocate_keys(&keys, strip, workspace));
    llim_keys_load(&keys, &strip->rows, strip->header.sample_type);
    const struct key_form form = llim_keys_fit(&keys, strip->header.sample_type);
    struct split_plan plan;
    TRY(llim_plan_splits(&plan, &keys, &form, workspace));

    const size_t start = out->size;
    const bool is_named = strategy->named.method != NULL;
    const size_t tries = is_named || strategy->level == LLIM_LEVEL_FAST ? 1 : plan.count;
    for (size_t i = 0; i < tries; i++) {
        const size_t best_bytes = out->size - start;
        TRY(encode_split(strip, &plan.splits[i], &keys, strategy, workspace, out));
        llim_buffer_keep_shorter(out, start, best_bytes);
    }
    if (is_named)
        return LLIM_OK;
    const size_t split_bytes = out->size - start;
    TRY(encode_unsplit(strip, lz_level_for(strategy->level, &plan), workspace, out));
    llim_buffer_keep_shorter(out, start, split_bytes);
    if (strategy->level == LLIM_LEVEL_FAST || plan.is_narrow)
        return LLIM_OK;
    const size_t best_bytes = out->size - start;
    TRY(encode_byte_planes(strip, workspace, out));
    llim_buffer_keep_shorter(out, start, best_bytes);
    return LLIM_OK;
}

/* ---- Decoding ---- */

/* What stands before the blocks of codes. */
struct preface {
    unsigned kind;
    size_t extra_bytes;
    struct cursor extra_block;
};

static struct preface take_preface(struct cursor *in)
{
    struct preface preface = {.kind = take_u8(in)};
    if (preface.kind != SPLIT_NONE && preface.kind != SPLIT_BYTES) {
        preface.extra_bytes = (size_t)take_varint(in, CHUNK_MAX_PAYLOAD);
        preface.extra_block = take_span(in, take_varint(in, CHUNK_MAX_PAYLOAD));
    }
    return preface;
}

uint32_t llim_wide_find_blocks(struct cursor *in, uint32_t planes, llim_sample_type type)
{
    const unsigned kind = take_preface(in).kind;
    if (kind == SPLIT_BYTES)
        return wide_bits(type) / 8;
    return kind == SPLIT_NONE ? 1 : planes;
}

static llim_status decode_extra_bits(struct extra_bits *bits, const struct preface *preface,
                                     struct workspace *workspace)
{
    struct plane bytes = plane_of_bytes(NULL, 0, preface->extra_bytes, 1);
    TRY(llim_plane_allocate(&bytes, workspace));
    memset(bytes.data + bytes.width, 0, sizeof(uint64_t));
    *bits = (struct extra_bits){.data = bytes.data, .end = 8 * preface->extra_bytes};
    return decode_bytes(preface->extra_block, &bytes, workspace);
}

static llim_status decode_split(const struct strip *strip, const struct preface *preface,
                                struct cursor in, const struct plane *rows,
                                struct workspace *workspace)
{
    const llim_sample_type type = strip->header.sample_type;
    struct keys keys;
    TRY(allocate_keys(&keys, strip, workspace));
    if (preface->extra_bytes == 0 || preface->extra_bytes > max_extra_bytes(&keys, type))
        return LLIM_ERROR_DAMAGED;
    struct extra_bits bits;
    TRY(decode_extra_bits(&bits, preface, workspace));
    struct split split = {.kind = (enum split_kind)preface->kind, .form.type = type};
    TRY(llim_split_read(&split, &bits, workspace));
    struct strip codes;
    TRY(start_codes(&codes, strip, &split, workspace));
    TRY(llim_strip_decode_planes(&codes, in, &codes.rows, workspace));
    llim_join_keys(&split, &keys, &codes.rows, &bits);
    if (divide_up(bits.position, 8) != preface->extra_bytes)
        return LLIM_ERROR_DAMAGED;
    llim_keys_to_samples(&keys, &split.form);
    llim_keys_store(&keys, rows, type);
    return LLIM_OK;
}

static llim_status decode_byte_planes(struct cursor in, const struct plane *samples,
                                      llim_sample_type type, struct workspace *workspace)
{
    const uint32_t count = wide_bits(type) / 8;
    const struct plane rows = bytes_of_rows(samples);
    struct plane bytes = plane_of_bytes(NULL, 0, rows.width / count, rows.height);
    TRY(llim_plane_allocate(&bytes, workspace));
    for (uint32_t i = 0; i < count; i++) {
        TRY(decode_bytes(take_block(&in, i, count), &bytes, workspace));
        llim_plane_insert(&rows, &bytes, place_of_byte(i, count));
    }
    return LLIM_OK;
}

llim_status llim_wide_decode(const struct strip *strip, struct cursor in, const struct plane *rows,
                             struct workspace *workspace)
{
    const struct preface preface = take_preface(&in);
    if (preface.kind >= SPLIT_KINDS)
        return LLIM_ERROR_TOO_NEW;
    if (in.failed)
        return LLIM_ERROR_DAMAGED;
    if (preface.kind == SPLIT_BYTES)
        return decode_byte_planes(in, rows, strip->header.sample_type, workspace);
    if (preface.kind != SPLIT_NONE)
        return decode_split(strip, &preface, in, rows, workspace);
    const struct plane bytes = bytes_of_rows(rows);
    TRY(decode_bytes(in, &bytes, workspace));
    if (BIG_ENDIAN_HOST)
        reverse_samples(&bytes, strip->header.sample_type);
    return LLIM_OK;
}
