#include "formats/ljpeg/segments.h"

#include "entropy/category.h"
#include "formats/text.h"

/* `size` counts what follows the length. */
static void begin_segment(struct buffer *out, enum marker marker, size_t size)
{
    llim_buffer_append_be16(out, 0xff00 | marker);
    llim_buffer_append_be16(out, (unsigned)size + 2);
}

static void begin_named_segment(struct buffer *out, enum marker marker, const char *name,
                                size_t size)
{
    begin_segment(out, marker, strlen(name) + 1 + size);
    llim_buffer_append(out, name, strlen(name) + 1);
}

/* These two return false if JPEG cannot hold it. */
static bool append_resolution(struct buffer *out, struct resolution resolution)
{
    /* JFIF has only whole numbers, and those of an inch are finer. */
    bool whole = resolution.x == (uint32_t)resolution.x && resolution.y == (uint32_t)resolution.y;
    if (resolution.unit == PER_CENTIMETRE && !whole)
        resolution = (struct resolution){PER_INCH, resolution.x * 2.54, resolution.y * 2.54};
    if (MIN(resolution.x, resolution.y) < 1 || MAX(resolution.x, resolution.y) > UINT16_MAX)
        return false;
    begin_named_segment(out, APP_JFIF, JFIF_NAME, 9);
    llim_buffer_append_be16(out, 0x0102); /* the version */
    llim_buffer_append_u8(out, resolution.unit);
    llim_buffer_append_be16(out, (unsigned)(resolution.x + 0.5));
    llim_buffer_append_be16(out, (unsigned)(resolution.y + 0.5));
    llim_buffer_append_be16(out, 0); /* no thumbnail */
    return true;
}

static bool append_profile(struct buffer *out, struct cursor bytes)
{
    const size_t max = MAX_SEGMENT_BYTES - sizeof ICC_NAME - 2, count = divide_up(bytes.left, max);
    for (size_t i = 1; i <= count && count <= UINT8_MAX; i++) {
        size_t size = MIN(bytes.left, max);
        begin_named_segment(out, APP_ICC, ICC_NAME, 2 + size);
        llim_buffer_append_be16(out, (unsigned)(i << 8 | count));
        llim_buffer_append(out, take_bytes(&bytes, size), size);
    }
    return count <= UINT8_MAX;
}

/* A comment has no keyword of its own, so any other stands before the text. */
static void append_comment(struct buffer *out, const struct text *text)
{
    struct buffer comment = {0};
    if (strcmp(text->keyword, "Comment") != 0)
        llim_append_label(&comment, text);
    llim_append_text(&comment, text);
    for (struct cursor in = cursor_over(comment.data, comment.size); in.left > 0;) {
        size_t size = MIN(in.left, MAX_SEGMENT_BYTES);
        begin_segment(out, COM, size);
        llim_buffer_append(out, take_bytes(&in, size), size);
    }
    out->failed |= comment.failed;
    llim_buffer_free(&comment);
}

/* JFIF must come first, and would make a reader take three components for YCbCr. */
static void append_metadata(struct buffer *out, struct writer *writer)
{
    struct item item;
    struct resolution resolution;
    struct profile profile;
    struct text text;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);)
        if (llim_as_resolution(&item, &resolution) &&
            (writer->image.planes > 1 || !append_resolution(out, resolution)))
            writer->losses |= LOST_RESOLUTION;
    if (writer->image.planes == 3) {
        begin_named_segment(out, APP_ADOBE, "Adobe", 6);
        llim_buffer_append(out, "\x64\0\0\0\0\0", 6); /* version 100, and no colour transform */
    }
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);) {
        if (llim_as_profile(&item, &profile) && !append_profile(out, profile.bytes))
            writer->losses |= LOST_PROFILE;
        if (llim_as_text(&item, &text))
            append_comment(out, &text);
    }
}

static void append_table(struct buffer *out, const struct huffman_code *code)
{
    uint8_t counts[HUFFMAN_MAX_LENGTH] = {0}, symbols[CATEGORIES];
    size_t used = 0;
    for (size_t length = 1; length <= HUFFMAN_MAX_LENGTH; length++) {
        for (size_t symbol = 0; symbol < CATEGORIES; symbol++) {
            if (code->lengths[symbol] == length) {
                counts[length - 1]++;
                symbols[used++] = (uint8_t)symbol;
            }
        }
    }
    begin_segment(out, DHT, 1 + sizeof counts + used);
    llim_buffer_append_u8(out, 0);
    llim_buffer_append(out, counts, sizeof counts);
    llim_buffer_append(out, symbols, used);
}

void llim_ljpeg_append_segments(struct buffer *out, struct writer *writer,
                                const struct huffman_code *code)
{
    const llim_image *image = &writer->image;
    const uint8_t *ids = (const uint8_t *)(image->planes == 3 ? "RGB" : "\1");
    llim_buffer_append_be16(out, 0xff00 | SOI);
    append_metadata(out, writer);
    if (image->kind != LLIM_BILEVEL && image->maxval + 1 != 1U << precision_for(image)) {
        begin_named_segment(out, APP_LLIM, MAXVAL_NAME, 2);
        llim_buffer_append_be16(out, image->maxval);
    }
    begin_segment(out, SOF3, 6 + 3 * image->planes);
    llim_buffer_append_u8(out, precision_for(image));
    llim_buffer_append_be16(out, image->height);
    llim_buffer_append_be16(out, image->width);
    llim_buffer_append_u8(out, image->planes);
    for (size_t i = 0; ids[i] != 0; i++)
        llim_buffer_append(out, (uint8_t[]){ids[i], 0x11, 0}, 3);
    append_table(out, code);
    if (writer->settings.restart_rows > 0) {
        begin_segment(out, DRI, 2);
        llim_buffer_append_be16(out, writer->settings.restart_rows * image->width);
    }
    begin_segment(out, SOS, 4 + 2 * image->planes);
    llim_buffer_append_u8(out, image->planes);
    for (size_t i = 0; ids[i] != 0; i++)
        llim_buffer_append(out, (uint8_t[]){ids[i], 0}, 2);
    llim_buffer_append(out, (uint8_t[]){(uint8_t)predictor_for(writer), 0, 0}, 3);
}
