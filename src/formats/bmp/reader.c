#include "formats/bmp/bmp.h"

#include "formats/samples.h"
#include "formats/slices.h"

/* Offsets in the file, and the sizes of the second header's versions. */
enum { PIXELS_AT = 10, INFO_AT = 14, WIDTH_AT = 18, HEIGHT_AT = 22, BITS_AT = 28 };
enum { COMPRESSION_AT = 30, DATA_BYTES_AT = 34, COLORS_AT = 46, MASKS_AT = 54 };
enum { CORE_HEIGHT_AT = 20, CORE_BITS_AT = 24 };
enum { CORE_BYTES = 12, V3_BYTES = 56, V5_BYTES = 124 };

enum { BI_RGB, BI_RLE8, BI_RLE4, BI_BITFIELDS, BI_JPEG, BI_PNG, BI_ALPHABITFIELDS };
enum { MAX_COLORS = 256, MAX_CHANNELS = 4, ALPHA = 3 };

struct bmp {
    uint32_t info_bytes, bits, compression;
    bool top_down;
    uint64_t offset;
    uint32_t row_bytes;
    uint32_t masks[MAX_CHANNELS];
    uint32_t unused_bits; /* the value of those that no mask covers */
    uint32_t colors;
    uint16_t palette[MAX_COLORS * 3]; /* as the image's samples; black past `colors` */
    struct input *source;             /* the file, or `unpacked` */
    struct input unpacked;
    struct buffer indices, stored, samples;
};

static bool recognises(struct input *input)
{
    if (!llim_input_matches(input, 0, "BM") || !llim_input_fill(input, WIDTH_AT))
        return false;
    const uint32_t size = load_le32(input->next + INFO_AT);
    return size >= CORE_BYTES && size <= V5_BYTES;
}

static bool is_rle(const struct bmp *bmp)
{
    return bmp->compression == BI_RLE8 || bmp->compression == BI_RLE4;
}

static llim_status check_coding(struct reader *reader, const struct bmp *bmp, uint32_t data_bytes)
{
    const uint32_t bits = bmp->bits;
    const bool has_masks =
        bmp->compression == BI_BITFIELDS || bmp->compression == BI_ALPHABITFIELDS;
    /* OS/2 gives the number of bit fields to Huffman coding, of one bit. */
    if (bits == 64 || !(bmp->compression == BI_RGB || is_rle(bmp) || (has_masks && bits > 1))) {
        TRY(llim_require_bytes(reader, reader->input, bmp->offset, data_bytes, "the pixels"));
        return fail_unsupported(reader, "BMP of %u bits with compression %u", bits,
                                bmp->compression);
    }
    const bool indexed = bits == 1 || bits == 2 || bits == 4 || bits == 8;
    if (is_rle(bmp) ? bits != (bmp->compression == BI_RLE8 ? 8 : 4)
                    : bits != 16 && bits != 24 && bits != 32 && (has_masks || !indexed))
        return fail_damaged(reader, "a BMP of this kind cannot have %u bits a pixel", bits);
    return LLIM_OK;
}

/* `header` is zeros past what the file's version has. */
static llim_status take_header(struct reader *reader, struct bmp *bmp, const uint8_t *header)
{
    const bool core = bmp->info_bytes == CORE_BYTES;
    const uint32_t width = core ? load_le16(header + WIDTH_AT) : load_le32(header + WIDTH_AT);
    uint32_t height = core ? load_le16(header + CORE_HEIGHT_AT) : load_le32(header + HEIGHT_AT);
    bmp->top_down = height > INT32_MAX;
    height = bmp->top_down ? 0 - height : height;
    bmp->bits = load_le16(header + (core ? CORE_BITS_AT : BITS_AT));
    bmp->compression = load_le32(header + COMPRESSION_AT);
    bmp->offset = load_le32(header + PIXELS_AT);
    if (width == 0 || width > INT32_MAX || height == 0 || height > INT32_MAX)
        return fail_damaged(reader, "the BMP's width or height is not valid");
    if (bmp->offset < INFO_AT + bmp->info_bytes)
        return fail_damaged(reader, "the BMP's pixels start in its header");
    TRY(check_coding(reader, bmp, load_le32(header + DATA_BYTES_AT)));
    const uint64_t row_bits = (uint64_t)width * bmp->bits, row_bytes = (row_bits + 31) / 32 * 4;
    /* Some writers leave out the last row's padding. */
    const uint64_t size = is_rle(bmp) ? 1 : row_bytes * (height - 1) + (row_bits + 7) / 8;
    TRY(llim_require_bytes(reader, reader->input, bmp->offset, size, "the pixels"));
    if (width > LLIM_MAX_WIDTH)
        return fail_unsupported(reader, "a BMP that is %u pixels wide", width);
    bmp->row_bytes = is_rle(bmp) ? width : (uint32_t)row_bytes;
    reader->image = (llim_image){width, height, 3, UINT8_MAX, LLIM_RGB};
    return LLIM_OK;
}

static llim_status read_palette(struct reader *reader, struct bmp *bmp, uint32_t stated)
{
    const size_t entry = bmp->info_bytes == CORE_BYTES ? 3 : 4, start = INFO_AT + bmp->info_bytes;
    const uint32_t most = 1U << bmp->bits;
    bmp->colors =
        (uint32_t)MIN(stated > 0 ? MIN(stated, most) : most, (bmp->offset - start) / entry);
    if (bmp->colors == 0)
        return fail_damaged(reader, "the BMP has no palette");
    uint8_t table[MAX_COLORS * 4] = {0};
    TRY(llim_read_bytes(reader, reader->input, start, table, bmp->colors * entry, "the palette"));
    bool gray = true;
    for (const uint8_t *color = table; color < table + bmp->colors * entry; color += entry)
        gray &= color[0] == color[1] && color[1] == color[2];
    llim_image *image = &reader->image;
    const bool bilevel =
        gray && bmp->bits == 1 && table[0] % UINT8_MAX == 0 && table[0] + table[entry] == UINT8_MAX;
    if (gray)
        *image = llim_image_of_depth(image->width, image->height, 1, bilevel ? 1 : 8);
    for (size_t i = 0; i < bmp->colors; i++)
        for (size_t plane = 0; plane < image->planes; plane++)
            bmp->palette[i * image->planes + plane] =
                (uint16_t)(table[i * entry + 2 - plane] & image->maxval);
    reader->losses |= gray ? 0 : CHANGED_PALETTE;
    return LLIM_OK;
}

static llim_status read_stored_row(struct reader *reader, struct bmp *bmp, uint32_t row)
{
    buffer_clear(&bmp->stored);
    if (!llim_buffer_extend(&bmp->stored, bmp->row_bytes))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    return llim_read_bytes(reader, bmp->source, bmp->offset + (uint64_t)row * bmp->row_bytes,
                           bmp->stored.data, ((size_t)reader->image.width * bmp->bits + 7) / 8,
                           "the pixels");
}

/* A fourth byte that no mask declares is alpha if it varies. */
static llim_status examine_fourth_byte(struct reader *reader, struct bmp *bmp)
{
    const uint32_t mask = ~(bmp->masks[0] | bmp->masks[1] | bmp->masks[2]);
    if (bmp->bits != 32 || bmp->masks[ALPHA] != 0 || (mask != 0xff000000 && mask != 0xff))
        return LLIM_OK;
    for (uint32_t y = 0; y < reader->image.height && bmp->masks[ALPHA] == 0; y++) {
        TRY(read_stored_row(reader, bmp, y));
        if (y == 0)
            bmp->unused_bits = load_le32(bmp->stored.data) & mask;
        for (size_t at = 0; at < bmp->row_bytes; at += 4)
            if ((load_le32(bmp->stored.data + at) & mask) != bmp->unused_bits)
                bmp->masks[ALPHA] = mask;
    }
    return LLIM_OK;
}

static uint32_t mask_maxval(uint32_t mask)
{
    return mask == 0 ? 0 : mask >> __builtin_ctz(mask);
}

/* The image has the maxval of the widest field, to which the others are stretched. */
static llim_status read_masks(struct reader *reader, struct bmp *bmp)
{
    static const uint32_t usual[2][MAX_CHANNELS] = {{0x7c00, 0x3e0, 0x1f},
                                                    {0xff0000, 0xff00, 0xff}};
    memcpy(bmp->masks, usual[bmp->bits > 16], sizeof bmp->masks);
    if (bmp->compression != BI_RGB) {
        const bool alpha = bmp->info_bytes >= V3_BYTES || bmp->compression == BI_ALPHABITFIELDS;
        const uint32_t pixel_mask = bmp->bits < 32 ? (1U << bmp->bits) - 1 : UINT32_MAX;
        uint8_t bytes[sizeof bmp->masks] = {0};
        TRY(llim_read_bytes(reader, reader->input, MASKS_AT, bytes, alpha ? 16 : 12, "the masks"));
        for (size_t i = 0; i < MAX_CHANNELS; i++)
            bmp->masks[i] = load_le32(bytes + 4 * i) & pixel_mask;
    }
    TRY(examine_fourth_byte(reader, bmp));
    llim_image *image = &reader->image;
    image->planes = bmp->masks[ALPHA] != 0 ? 4 : 3;
    image->kind = bmp->masks[ALPHA] != 0 ? LLIM_RGB_ALPHA : LLIM_RGB;
    image->maxval = mask_maxval(bmp->masks[0]);
    for (uint32_t i = 0, seen = 0; i < image->planes; seen |= bmp->masks[i++]) {
        const uint32_t maxval = mask_maxval(bmp->masks[i]);
        if (maxval == 0 || maxval > UINT16_MAX || maxval & (maxval + 1) || seen & bmp->masks[i])
            return fail_unsupported(reader, "bit fields that are empty, split, shared or too wide");
        reader->losses |= maxval != image->maxval ? CHANGED_MAXVAL : 0;
        image->maxval = MAX(image->maxval, maxval);
    }
    return LLIM_OK;
}

static struct pixel_layout layout_of_masks(const llim_image *image, const struct bmp *bmp)
{
    struct pixel_layout layout = {.low_bit_first = true};
    struct field *field = NULL;
    for (unsigned bit = 0; bit < bmp->bits; bit++) {
        uint8_t plane = FIELD_CONSTANT;
        for (size_t i = 0; i < MAX_CHANNELS; i++)
            plane = bmp->masks[i] >> bit & 1 ? (uint8_t)i : plane;
        if (!field || field->plane != plane)
            field = &layout.fields[layout.field_count++];
        field->plane = plane;
        if (plane == FIELD_CONSTANT)
            field->flip |= (uint64_t)(bmp->unused_bits >> bit & 1) << field->bits;
        else if (mask_maxval(bmp->masks[plane]) != image->maxval)
            field->rescale = (uint16_t)mask_maxval(bmp->masks[plane]);
        field->bits++;
    }
    return layout;
}

/* A packed stream can be made only in its own order. */
static void locate_bottom_up(struct reader *reader, const struct bmp *bmp)
{
    const uint32_t height = reader->image.height;
    const bool is_held = bmp->source != reader->input || bmp->row_bytes <= MAX_HELD_BYTES / height;
    const uint32_t turn = is_held ? height : TURN_BYTES / bmp->row_bytes + 1;
    for (uint32_t end = 0, rows; end < height;) {
        rows = MIN(turn, height - end);
        end += rows;
        struct pixel_grid grid =
            upright_grid(0, end - 1, reader->image.width, rows, bmp->row_bytes);
        grid.row_dy = -1;
        llim_locate_pixels(reader->locator, bmp->offset + (uint64_t)(height - end) * bmp->row_bytes,
                           grid);
    }
}

static void locate(struct reader *reader, const struct bmp *bmp)
{
    const llim_image *image = &reader->image;
    struct pixel_layout layout = plain_layout(0, 1, bmp->bits, false);
    if (bmp->colors == 0) {
        layout = layout_of_masks(image, bmp);
    } else if (image->kind == LLIM_BILEVEL) {
        layout.fields[0].flip = bmp->palette[1];
    } else {
        layout.fields[0].plane = FIELD_INDEX;
        layout.colors = bmp->colors;
        layout.color_planes = image->planes;
        layout.palette = bmp->palette;
    }
    llim_locate_layout(reader->locator, &layout);
    if (bmp->top_down)
        llim_locate_pixels(reader->locator, bmp->offset,
                           upright_grid(0, 0, image->width, image->height, bmp->row_bytes));
    else
        locate_bottom_up(reader, bmp);
}

/* Afterwards the pixels are read as those of an uncompressed file of 8 bits. */
static llim_status unpack(struct reader *reader, struct bmp *bmp)
{
    const uint32_t width = reader->image.width;
    const struct packing_hints hints = {(uint64_t)width * reader->image.height, width, width,
                                        bmp->bits};
    const uint64_t size = reader->input->size - bmp->offset;
    if (MAX(hints.raw_size, size) > MAX_UNPACKED_IMAGE_BYTES)
        return fail_unsupported(reader, "a run-length BMP of over 256 MiB");
    uint8_t *packed = llim_buffer_reserve(&bmp->stored, (size_t)size);
    if (!packed)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    TRY(llim_read_bytes(reader, reader->input, bmp->offset, packed, (size_t)size, "the pixels"));
    llim_input_start_memory(&bmp->unpacked, packed, (size_t)size);
    TRY(llim_unpack_image(reader, PACKING_BMP_RLE, &bmp->unpacked, &hints, &bmp->indices));
    llim_locate_stream(reader->locator, PACKING_BMP_RLE, &hints, false);
    llim_locate_extent(reader->locator, bmp->offset, size);
    llim_input_start_memory(&bmp->unpacked, bmp->indices.data, bmp->indices.size);
    bmp->source = &bmp->unpacked;
    bmp->offset = 0;
    bmp->bits = 8;
    return LLIM_OK;
}

static llim_status next_image(struct reader *reader)
{
    struct bmp *bmp = reader->state;
    if (reader->images > 1)
        return LLIM_END;
    uint8_t header[INFO_AT + V5_BYTES] = {0};
    bmp->source = reader->input;
    bmp->info_bytes = load_le32(reader->input->next + INFO_AT);
    assert(bmp->info_bytes <= V5_BYTES);
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    TRY(llim_read_bytes(reader, bmp->source, 0, header, INFO_AT + bmp->info_bytes, "the header"));
    TRY(take_header(reader, bmp, header));
    TRY(bmp->bits <= 8 ? read_palette(reader, bmp, load_le32(header + COLORS_AT))
                       : read_masks(reader, bmp));
    if (is_rle(bmp))
        TRY(unpack(reader, bmp));
    reader->losses |= LOST_HEADER;
    locate(reader, bmp);
    return LLIM_OK;
}

static void look_up_colors(const llim_image *image, const struct bmp *bmp, uint16_t *samples)
{
    /* From the right, so that no index is overwritten before its turn. */
    llim_samples_unpack(samples, bmp->stored.data, image->width, bmp->bits);
    for (size_t x = image->width; x-- > 0;) {
        const uint16_t *color = bmp->palette + (size_t)samples[x] * image->planes;
        for (size_t plane = 0; plane < image->planes; plane++)
            samples[x * image->planes + plane] = color[plane];
    }
}

static void split_fields(const llim_image *image, const struct bmp *bmp, uint16_t *samples)
{
    const size_t step = bmp->bits / 8;
    for (size_t plane = 0; plane < image->planes; plane++) {
        const int shift = __builtin_ctz(bmp->masks[plane]);
        const uint32_t maxval = bmp->masks[plane] >> shift;
        for (size_t x = 0; x < image->width; x++) {
            uint32_t value = load_le32(bmp->stored.data + x * step) >> shift & maxval;
            if (maxval != image->maxval)
                value = (value * image->maxval + maxval / 2) / maxval;
            samples[x * image->planes + plane] = (uint16_t)value;
        }
    }
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct bmp *bmp = reader->state;
    const llim_image *image = &reader->image;
    TRY(read_stored_row(reader, bmp,
                        bmp->top_down ? reader->row : image->height - 1 - reader->row));
    uint16_t *samples = reserve_samples(&bmp->samples, row_samples(image));
    if (!samples)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    (bmp->colors > 0 ? look_up_colors : split_fields)(image, bmp, samples);
    llim_samples_store(row, samples, image);
    return LLIM_OK;
}

static void free_state(struct reader *reader)
{
    struct bmp *bmp = reader->state;
    llim_buffer_free(&bmp->indices);
    llim_buffer_free(&bmp->stored);
    llim_buffer_free(&bmp->samples);
}

const struct reader_type llim_bmp_reader = {.name = "bmp",
                                            .state_bytes = sizeof(struct bmp),
                                            .recognises = recognises,
                                            .next_image = next_image,
                                            .read_row = read_row,
                                            .free = free_state};
