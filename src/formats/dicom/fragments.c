#include "formats/dicom/fragments.h"

#include "formats/ljpeg/ljpeg.h"
#include "formats/samples.h"

enum { RLE_HEADER_BYTES = 64, MAX_RLE_SEGMENTS = 15, MAX_RLE_EXPANSION = 64 };

/* Takes one fragment a frame; but all for a lone frame, and for JPEG all up to the next SOI. */
static llim_status collect(struct reader *reader, const struct data_set *set, bool is_jpeg,
                           struct fragments *fragments)
{
    struct buffer *packed = &fragments->packed;
    buffer_clear(packed);
    buffer_clear(&fragments->extents);
    bool is_offset_table = fragments->next == 0;
    fragments->next = MAX(fragments->next, set->pixels.offset);
    for (; fragments->next < set->pixels.offset + set->pixels.size; is_offset_table = false) {
        uint8_t head[ITEM_HEADER_BYTES + 2];
        TRY(llim_read_bytes(reader, set->source, fragments->next, head, sizeof head, "the pixels"));
        const bool starts_frame = !is_jpeg || load_be16(head + ITEM_HEADER_BYTES) == (0xff00 | SOI);
        if (packed->size > 0 && set->frames > 1 && starts_frame)
            break;
        const struct extent extent = {fragments->next + ITEM_HEADER_BYTES, load_le32(head + 4)};
        fragments->next = extent.offset + extent.size;
        if (is_offset_table || extent.size == 0)
            continue;
        if (packed->size + extent.size > MAX_UNPACKED_IMAGE_BYTES)
            return fail_unsupported(reader, "a compressed frame of over 256 MiB");
        llim_buffer_append(&fragments->extents, &extent, sizeof extent);
        uint8_t *bytes = llim_buffer_extend(packed, (size_t)extent.size);
        if (!bytes || fragments->extents.failed)
            return llim_record(&reader->error, LLIM_ERROR_MEMORY);
        TRY(llim_read_bytes(reader, set->source, extent.offset, bytes, (size_t)extent.size,
                            "the pixels"));
    }
    return packed->size > 0 ? LLIM_OK : fail_damaged(reader, "a frame has no fragment");
}

/* Adds the bytes of the frame from `start` up to `end` to the located stream. */
static void locate_span(struct locator *locator, const struct fragments *fragments, uint64_t start,
                        uint64_t end)
{
    const struct extent *extents = (const struct extent *)fragments->extents.data;
    uint64_t at = 0;
    for (size_t i = 0; i < fragments->extents.size / sizeof *extents; at += extents[i++].size) {
        const uint64_t from = MAX(start, at), to = MIN(end, at + extents[i].size);
        if (from < to)
            llim_locate_extent(locator, extents[i].offset + from - at, to - from);
    }
}

/* A segment holds one byte of one plane's samples, the high byte first. */
static llim_status decode_segment(struct reader *reader, struct fragments *fragments, size_t index,
                                  size_t count)
{
    const llim_image *image = &reader->image;
    const struct buffer *packed = &fragments->packed;
    const size_t area = (size_t)image->width * image->height, size = count / image->planes;
    const size_t start = load_le32(packed->data + 4 * (index + 1));
    const size_t end = index + 1 < count ? load_le32(packed->data + 4 * (index + 2)) : packed->size;
    if (start < RLE_HEADER_BYTES || start > end || end > packed->size)
        return fail_damaged(reader, "an RLE segment lies outside its frame");
    const struct packing_hints hints = {.raw_size = area, .row_bytes = image->width};
    struct input input = {0};
    llim_input_start_memory(&input, packed->data + start, end - start);
    buffer_clear(&fragments->scratch);
    TRY(llim_unpack_image(reader, PACKING_PACKBITS, &input, &hints, &fragments->scratch));
    const size_t plane = index / size, byte = size - 1 - index % size;
    const uint8_t *from = fragments->scratch.data;
    uint8_t *to = fragments->samples.data + plane * size + byte;
    for (size_t i = 0; i < area; i++)
        to[i * count] = from[i];

    struct pixel_layout layout = plain_layout((unsigned)plane, 1, 8, true);
    layout.fields[0].shift = (uint8_t)(8 * byte);
    llim_locate_layout(reader->locator, &layout);
    llim_locate_stream(reader->locator, PACKING_PACKBITS, &hints, false);
    locate_span(reader->locator, fragments, start, end);
    llim_locate_pixels(reader->locator, 0,
                       upright_grid(0, 0, image->width, image->height, image->width));
    return LLIM_OK;
}

static llim_status decode_rle(struct reader *reader, struct fragments *fragments)
{
    const struct slices *frame = &fragments->frame;
    const size_t count = (size_t)frame->planes * frame->bits / 8;
    const size_t size = (size_t)llim_slices_bytes(frame);
    if (fragments->packed.size < MAX(RLE_HEADER_BYTES, size / MAX_RLE_EXPANSION))
        return fail_damaged(reader, "an RLE frame is too short");
    if (count > MAX_RLE_SEGMENTS || load_le32(fragments->packed.data) != count)
        return fail_damaged(reader, "an RLE frame has the wrong number of segments");
    if (!llim_buffer_extend(&fragments->samples, size))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    for (size_t i = 0; i < count; i++)
        TRY(decode_segment(reader, fragments, i, count));
    return LLIM_OK;
}

/* Gives 16-bit samples in the machine's order. */
static llim_status read_jpeg(struct reader *jpeg, struct input *input, struct fragments *fragments)
{
    const struct format_settings settings = {.input_format = &llim_ljpeg_reader};
    if (llim_reader_open(jpeg, input, NULL, &settings) == LLIM_ERROR_FOREIGN)
        return fail_damaged(jpeg, "a frame is not JPEG");
    TRY(jpeg->error.status);
    TRY(llim_reader_next_image(jpeg));
    const struct slices *frame = &fragments->frame;
    const size_t count = row_samples(&jpeg->image);
    if ((uint64_t)count * jpeg->image.height != frame->width * frame->height * frame->planes)
        return fail_unsupported(jpeg, "a JPEG frame whose size is not the image's");
    uint16_t *row = reserve_samples(&fragments->scratch, count);
    for (uint32_t y = 0; y < jpeg->image.height; y++) {
        uint8_t *samples = llim_buffer_extend(&fragments->samples, count * sizeof *row);
        if (!row || !samples)
            return llim_record(&jpeg->error, LLIM_ERROR_MEMORY);
        TRY(llim_reader_read_rows(jpeg, row, 1));
        llim_samples_load((uint16_t *)samples, row, &jpeg->image);
    }
    return LLIM_OK;
}

static void locate_jpeg(struct reader *reader, const struct fragments *fragments,
                        unsigned precision)
{
    const llim_image *image = &reader->image;
    struct slices stored = fragments->frame;
    stored.big_endian = false;
    struct pixel_layout layout = llim_slices_layout(&stored, 0, image->planes);
    /* A sign is extended only as far as the precision. */
    if (stored.number == NUMBER_SIGNED && layout.field_count == 1 && precision < stored.bits) {
        layout.fields[0].bits = (uint8_t)precision;
        layout.fields[layout.field_count++] =
            (struct field){.plane = FIELD_CONSTANT, .bits = (uint8_t)(stored.bits - precision)};
    }
    const struct packing_hints hints = {.raw_size = fragments->samples.size,
                                        .row_bytes = 2 * image->width * image->planes};
    llim_locate_layout(reader->locator, &layout);
    llim_locate_stream(reader->locator, PACKING_LJPEG, &hints, false);
    locate_span(reader->locator, fragments, 0, fragments->packed.size);
    llim_locate_pixels(reader->locator, 0,
                       upright_grid(0, 0, image->width, image->height, hints.row_bytes));
}

static llim_status decode_jpeg(struct reader *reader, struct fragments *fragments)
{
    struct input input = {0};
    struct reader jpeg;
    fragments->frame.bits = 16;
    fragments->frame.big_endian = BIG_ENDIAN_HOST;
    llim_input_start_memory(&input, fragments->packed.data, fragments->packed.size);
    const llim_status status = read_jpeg(&jpeg, &input, fragments);
    llim_reader_close(&jpeg);
    if (status != LLIM_OK)
        return llim_fail(&reader->error, status, "%s", jpeg.error.message);
    locate_jpeg(reader, fragments, bit_width(jpeg.image.maxval));
    return LLIM_OK;
}

llim_status llim_dicom_decode_frame(struct reader *reader, const struct data_set *set,
                                    const struct slices *native, struct fragments *fragments)
{
    const bool is_rle = strcmp(set->syntax, "1.2.840.10008.1.2.5") == 0;
    const bool is_jpeg = strcmp(set->syntax, "1.2.840.10008.1.2.4.57") == 0 ||
                         strcmp(set->syntax, "1.2.840.10008.1.2.4.70") == 0;
    if (!is_rle && !is_jpeg)
        return fail_unsupported(reader, "DICOM compressed other than by RLE or lossless JPEG");
    if (native->bits % 8 != 0 || (is_jpeg && native->bits > 16) || set->big_endian)
        return fail_unsupported(reader, "compressed DICOM samples of this size or byte order");
    struct slices *frame = &fragments->frame;
    *frame = *native;
    frame->source = &fragments->decoded;
    frame->offset = 0;
    frame->count = frame->begun = 1;
    frame->planar = false;
    if (llim_slices_bytes(frame) > MAX_UNPACKED_IMAGE_BYTES)
        return fail_unsupported(reader, "a compressed frame of over 256 MiB");
    TRY(llim_slices_describe(reader, frame));
    TRY(collect(reader, set, is_jpeg, fragments));
    buffer_clear(&fragments->samples);
    TRY(is_jpeg ? decode_jpeg(reader, fragments) : decode_rle(reader, fragments));
    llim_input_start_memory(&fragments->decoded, fragments->samples.data, fragments->samples.size);
    return LLIM_OK;
}

void llim_dicom_free_fragments(struct fragments *fragments)
{
    llim_buffer_free(&fragments->extents);
    llim_buffer_free(&fragments->packed);
    llim_buffer_free(&fragments->scratch);
    llim_buffer_free(&fragments->samples);
}
