#include "formats/ljpeg/frame.h"

#include "entropy/category.h"
#include "formats/properties.h"
#include "formats/unsupported.h"
#include "methods/ljpeg/predict.h"

#include <inttypes.h>
#include <stdlib.h>

enum { TABLES = 4, WINDOW_BYTES = 1 << 17, MARKER_BYTES = 2 };

enum { ADOBE_TRANSFORM_PLACE = 5, JFIF_THUMBNAIL_SIDES = 2 };

struct walk {
    struct reader *reader;
    struct frame *frame;
    uint8_t ids[MAX_COMPONENTS];
    bool scanned[MAX_COMPONENTS];
    struct huffman_code tables[TABLES];
    uint32_t restart_interval;
    struct buffer profile;
    bool has_table, has_jfif, has_adobe, adobe_transforms, is_leadtools;
    bool met_stray_marker;

    uint64_t offset; /* of `left` in the input */
    struct cursor left;
    uint8_t window[WINDOW_BYTES];
};

/* `size` is at most the window's. */
static const uint8_t *take(struct walk *walk, size_t size)
{
    if (walk->left.left < size)
        walk->left = cursor_over(walk->window, llim_input_read_at(walk->reader->input, walk->offset,
                                                                  walk->window, WINDOW_BYTES));
    walk->offset += size;
    return take_bytes(&walk->left, size);
}

/* Passes coded data, with its restarts, and fill. Returns the next marker, or 0 at the end. */
static unsigned next_marker(struct walk *walk)
{
    for (bool escaped = false;;) {
        const uint8_t *byte = take(walk, 1);
        if (!byte)
            return 0;
        if (escaped && *byte != 0xff && *byte > TEM && (*byte < RST0 || *byte > RST7))
            return *byte;
        escaped = *byte == 0xff;
    }
}

/* ---- Segments that describe the pixels. Each leaves `in` failed if it is malformed. ---- */

static llim_status take_frame_header(struct walk *walk, struct cursor *in)
{
    struct frame *frame = walk->frame;
    in->failed = frame->component_count > 0;
    frame->precision = take_u8(in);
    frame->height = take_be16(in);
    frame->width = take_be16(in);
    size_t count = take_u8(in);
    if (count > MAX_COMPONENTS)
        return fail_unsupported(walk->reader, "lossless JPEG of %zu components is not read", count);
    frame->component_count = count;
    for (size_t i = 0; i < count; i++) {
        walk->ids[i] = take_u8(in);
        if (take_u8(in) != 0x11 && count > 1 && !in->failed)
            return fail_unsupported(walk->reader,
                                    "lossless JPEG with subsampled components is not read");
        take_u8(in);
    }
    in->failed |= count == 0 || frame->precision < 2 || frame->precision > 16 || frame->width == 0;
    return LLIM_OK;
}

/* Codes count up in the order listed. Symbols that no difference has are left without one. */
static void take_table(struct walk *walk, struct cursor *in)
{
    unsigned number = take_u8(in);
    struct cursor counts = take_span(in, HUFFMAN_MAX_LENGTH);
    struct huffman_code code = {.symbols = CATEGORIES};
    uint32_t next = 0;
    for (uint8_t length = 1; length <= HUFFMAN_MAX_LENGTH; length++, next *= 2) {
        for (unsigned count = take_u8(&counts); count > 0; count--, next++) {
            unsigned symbol = take_u8(in);
            if (symbol < CATEGORIES && code.lengths[symbol] == 0) {
                code.lengths[symbol] = length;
                code.codes[symbol] = (uint16_t)next;
            }
        }
        in->failed |= next > 1U << length;
    }
    walk->has_table = true;
    if (number < TABLES)
        walk->tables[number] = code;
}

static void take_scan_component(struct walk *walk, struct scan *scan, struct cursor *in)
{
    unsigned id = take_u8(in), table = take_u8(in) >> 4;
    size_t place = 0;
    while (place < walk->frame->component_count && (walk->ids[place] != id || walk->scanned[place]))
        place++;
    in->failed |= place == walk->frame->component_count || table >= TABLES ||
                  walk->tables[table].symbols == 0;
    if (in->failed)
        return;
    walk->scanned[place] = true;
    scan->components[scan->count] = place;
    scan->codes[scan->count++] = walk->tables[table];
}

static llim_status take_scan_header(struct walk *walk, struct cursor *in)
{
    struct frame *frame = walk->frame;
    struct scan scan = {.offset = walk->offset};
    if (!walk->has_table && frame->component_count > 0)
        return fail_unsupported(walk->reader, "lossless JPEG whose Huffman tables are elsewhere");
    for (unsigned count = take_u8(in); count > 0 && !in->failed; count--)
        take_scan_component(walk, &scan, in);
    scan.predictor = take_u8(in);
    take_u8(in);
    scan.point_transform = take_u8(in) % 16;
    in->failed |= scan.count == 0 || scan.predictor < 1 || scan.predictor > LJPEG_PREDICTORS ||
                  scan.point_transform >= frame->precision;
    if (in->failed)
        return LLIM_OK;
    if (walk->restart_interval % frame->width != 0)
        return fail_unsupported(walk->reader,
                                "a JPEG restart interval, %" PRIu32
                                ", that is not whole rows of %" PRIu32,
                                walk->restart_interval, frame->width);
    scan.restart_rows = walk->restart_interval / frame->width;
    frame->scans[frame->scan_count++] = scan;
    return LLIM_OK;
}

/* ---- Metadata, in which faults are ignored ---- */

/* Leaves `in` as it was unless the name is there. */
static bool take_name(struct cursor *in, const char *name)
{
    struct cursor rest = *in;
    if (strcmp(llim_take_string(&rest), name) != 0)
        return false;
    *in = rest;
    return true;
}

static bool begins_with(struct cursor in, const char *text)
{
    return in.left >= strlen(text) && memcmp(in.next, text, strlen(text)) == 0;
}

static llim_status take_comment(struct walk *walk, struct cursor in)
{
    walk->is_leadtools |= begins_with(in, "LEAD Technologies");
    const size_t length = strnlen((const char *)in.next, in.left);
    for (size_t i = length; i < in.left; i++)
        if (in.next[i] != 0)
            walk->reader->losses |= LOST_COMMENTS;
    in.left = length;
    return llim_emit_text(walk->reader, &(struct text){.keyword = "Comment", .bytes = in});
}

static llim_status take_jfif(struct walk *walk, struct cursor in)
{
    walk->has_jfif = true;
    take_be16(&in); /* the version */
    struct resolution resolution = {.unit = take_u8(&in)};
    resolution.x = take_be16(&in);
    resolution.y = take_be16(&in);
    if (in.left > JFIF_THUMBNAIL_SIDES)
        walk->reader->losses |= LOST_OVERVIEWS;
    bool says_nothing = resolution.unit == NO_UNIT && resolution.x == resolution.y;
    return says_nothing ? LLIM_OK : llim_emit_resolution(walk->reader, resolution);
}

static enum loss loss_of_segment(unsigned marker, struct cursor in)
{
    if (marker == APP_JFIF && begins_with(in, "JFXX"))
        return LOST_OVERVIEWS;
    if (marker == APP_EXIF && begins_with(in, "Exif"))
        return LOST_EXIF;
    if (marker == APP_EXIF && begins_with(in, "http://ns.adobe.com/x"))
        return LOST_XMP;
    if (marker == APP_PHOTOSHOP && begins_with(in, "Photoshop"))
        return LOST_IPTC;
    return LOST_JPEG_SEGMENTS;
}

static llim_status take_metadata(struct walk *walk, unsigned marker, struct cursor in)
{
    if (marker == COM)
        return take_comment(walk, in);
    if (marker == APP_JFIF && take_name(&in, JFIF_NAME))
        return take_jfif(walk, in);
    if (marker == APP_ICC && take_name(&in, ICC_NAME) && take_bytes(&in, 2)) {
        if (walk->profile.size <= LLIM_MAX_METADATA_BYTES)
            llim_buffer_append(&walk->profile, in.next, in.left);
    } else if (marker == APP_LLIM && take_name(&in, MAXVAL_NAME)) {
        walk->frame->noted_maxval = take_be16(&in);
    } else if (marker == APP_ADOBE && take_name(&in, "Adobe") && in.left > ADOBE_TRANSFORM_PLACE) {
        walk->has_adobe = true;
        walk->adobe_transforms = in.next[ADOBE_TRANSFORM_PLACE] != 0;
    } else if (marker != DQT) {
        walk->frame->lists_images |= marker == APP_ICC && begins_with(in, "MPF");
        walk->reader->losses |= loss_of_segment(marker, in);
    }
    return LLIM_OK;
}

/* The signs that libjpeg goes by. LEADTOOLS gives its lossless RGB those of YCbCr. */
static bool is_ycbcr(const struct walk *walk)
{
    if (walk->frame->component_count != 3 || memcmp(walk->ids, "RGB", 3) == 0 || walk->is_leadtools)
        return false;
    if (walk->has_jfif)
        return true;
    return walk->has_adobe ? walk->adobe_transforms : memcmp(walk->ids, "\1\2\3", 3) == 0;
}

/* ---- The walk ---- */

static llim_status refuse_process(struct reader *reader, unsigned marker, struct cursor in)
{
    reader->is_other_format = marker == SOF_JPEG_LS || marker % 4 != SOF3 % 4;
    if (marker == SOF_JPEG_LS)
        return llim_fail_with_advice(reader, "a JPEG-LS file", NULL);
    if (marker == DHP)
        return llim_fail_with_advice(reader, "a hierarchical JPEG file", NULL);
    if (marker % 4 == SOF3 % 4)
        return llim_fail_with_advice(reader, "arithmetic or hierarchical lossless JPEG", NULL);
    take_bytes(&in, 5); /* precision, height and width */
    const unsigned components = take_u8(&in);
    /* jpegtopnm turns CMYK into RGB. */
    return llim_fail_with_advice(reader, "a lossy JPEG file",
                                 components == 1 || components == 3 ? "jpegtopnm -multiple" : NULL);
}

static llim_status take_segment(struct walk *walk, unsigned marker, struct cursor in)
{
    uint64_t offset = walk->offset - in.left - 4;
    if (marker == SOF3)
        TRY(take_frame_header(walk, &in));
    else if (marker == SOS)
        TRY(take_scan_header(walk, &in));
    else if (marker == DRI)
        walk->restart_interval = take_be16(&in);
    else if (marker == DNL)
        walk->frame->height = take_be16(&in);
    else if (marker == SOF_JPEG_LS || marker == DHP ||
             (marker >= SOF0 && marker <= SOF15 && (marker % 4 != 0 || marker == SOF0)))
        return refuse_process(walk->reader, marker, in);
    else if (marker != DHT)
        return take_metadata(walk, marker, in);
    while (marker == DHT && in.left > 0 && !in.failed)
        take_table(walk, &in);
    return cursor_finished(&in)
               ? LLIM_OK
               : fail_damaged(walk->reader,
                              "the JPEG segment of type 0x%02x at offset %" PRIu64 " is malformed",
                              marker, offset);
}

static bool is_scanned(const struct walk *walk)
{
    for (size_t i = 0; i < walk->frame->component_count; i++)
        if (!walk->scanned[i])
            return false;
    return walk->frame->component_count > 0;
}

/* INPUT_END past the end. */
static int byte_ahead(const struct walk *walk, size_t distance)
{
    if (distance < walk->left.left)
        return walk->left.next[distance];
    uint8_t byte;
    return llim_input_read_at(walk->reader->input, walk->offset + distance, &byte, 1) ? byte
                                                                                      : INPUT_END;
}

/* Whether a marker that follows coded data can be meant, or is damage that looks like one. */
static bool is_in_place(const struct walk *walk, unsigned marker)
{
    if (marker == EOI || byte_ahead(walk, 1) == INPUT_END)
        return true;
    if (marker == SOI)
        return byte_ahead(walk, 0) == 0xff;
    const int length = byte_ahead(walk, 0) << 8 | byte_ahead(walk, 1);
    if (marker == SOS)
        return !is_scanned(walk) && length <= 6 + 2 * MAX_COMPONENTS;
    if (marker == DRI || marker == DNL)
        return length == 4;
    const int next = byte_ahead(walk, (size_t)length);
    return (next == 0xff || next == 0) && (marker == DHT || marker == DQT || marker == COM ||
                                           (marker >= APP_JFIF && marker <= APP15));
}

/* The next marker that is in its place; 0 at the end. */
static llim_status find_marker(struct walk *walk, unsigned *marker)
{
    struct frame *frame = walk->frame;
    while ((*marker = next_marker(walk)) != 0 && frame->scan_count > 0 &&
           !is_in_place(walk, *marker)) {
        if (!walk->met_stray_marker)
            TRY(llim_reader_tolerate(
                walk->reader,
                fail_damaged(walk->reader, "the JPEG data has a stray marker at offset %" PRIu64,
                             walk->offset - MARKER_BYTES)));
        walk->met_stray_marker = true;
    }
    if (frame->scan_count > 0 && frame->scans[frame->scan_count - 1].end == 0)
        frame->scans[frame->scan_count - 1].end = walk->offset;
    return LLIM_OK;
}

/* Stops at EOI, at the end of the input, or at another image, which follows one that was cut. */
static llim_status take_segments(struct walk *walk)
{
    struct frame *frame = walk->frame;
    for (;;) {
        unsigned marker;
        TRY(find_marker(walk, &marker));
        const bool has_length = marker != 0 && marker != EOI && marker != SOI;
        const uint8_t *length = has_length ? take(walk, 2) : NULL;
        size_t size = length ? MAX(load_be16(length), 2U) - 2 : 0;
        const uint8_t *data = length ? take(walk, size) : NULL;
        if (!data) {
            frame->is_cut = marker != EOI;
            frame->end = marker == SOI ? walk->offset - MARKER_BYTES : walk->offset;
            return LLIM_OK;
        }
        TRY(take_segment(walk, marker, cursor_over(data, size)));
    }
}

static llim_status walk_markers(struct walk *walk)
{
    struct frame *frame = walk->frame;
    TRY(take_segments(walk));
    if (frame->is_cut) {
        llim_status status =
            fail_truncated(walk->reader, "the JPEG file ends before its EOI marker");
        TRY(is_scanned(walk) && frame->height > 0 ? llim_reader_tolerate(walk->reader, status)
                                                  : status);
    }
    if (!is_scanned(walk))
        return fail_damaged(walk->reader, "the JPEG file lacks a scan");
    if (frame->height == 0)
        return fail_damaged(walk->reader, "the JPEG file does not state its height");
    frame->is_ycbcr = is_ycbcr(walk);
    TRY(llim_record(&walk->reader->error, buffer_status(&walk->profile)));
    struct profile profile = {"", cursor_over(walk->profile.data, walk->profile.size)};
    return profile.bytes.left > 0 ? llim_emit_profile(walk->reader, profile) : LLIM_OK;
}

/* Of a process that is not decoded, only the framing can be checked. */
static bool reaches_eoi(struct walk *walk)
{
    for (unsigned marker; (marker = next_marker(walk)) != 0 && marker != SOI;) {
        if (marker == EOI)
            return true;
        /* No lesser marker has a length. */
        const uint8_t *length = marker >= SOF0 ? take(walk, 2) : NULL;
        if (length && !take(walk, MAX(load_be16(length), 2U) - 2))
            break;
    }
    return false;
}

llim_status llim_ljpeg_read_frame(struct frame *frame, struct reader *reader, uint64_t offset)
{
    struct walk *walk = calloc(1, sizeof *walk);
    if (!walk)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    *frame = (struct frame){0};
    walk->reader = reader;
    walk->frame = frame;
    walk->offset = offset + MARKER_BYTES;
    llim_status status = walk_markers(walk);
    if (status == LLIM_ERROR_UNSUPPORTED && reader->locator && !reader->is_other_format &&
        !reaches_eoi(walk)) {
        reader->advice = NULL;
        status = fail_truncated(reader, "the JPEG file ends before its EOI marker");
    }
    llim_buffer_free(&walk->profile);
    free(walk);
    return status;
}
