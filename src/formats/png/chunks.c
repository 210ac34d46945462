#include "formats/png/chunks.h"

#include "formats/text.h"

#include <ctype.h>
#define ZLIB_CONST
#include <zlib.h>

enum { MAX_KEYWORD_BYTES = 79 };

static bool is_type(const char *type, const char *name)
{
    return memcmp(type, name, CHUNK_TYPE_BYTES) == 0;
}

/* A chunk says that it is ancillary, and that it is safe to copy, by the case of its letters. */
static bool may_be_copied(const char *type)
{
    static const char *const about_the_samples[] = {"gAMA", "cHRM", "sRGB", "cICP", "iCCP",
                                                    "sBIT", "sCAL", "pCAL", "tIME"};
    for (size_t i = 0; i < COUNT_OF(about_the_samples); i++)
        if (is_type(type, about_the_samples[i]))
            return true;
    const unsigned char *letters = (const unsigned char *)type;
    return islower(letters[0]) && isalpha(letters[1]) && isupper(letters[2]) && islower(letters[3]);
}

/* ---- Reading ---- */

/* Points *data at its inflated form, in `room`, or fails it. */
static void inflate_data(struct cursor *data, struct buffer *room)
{
    enum { STEP = 1 << 16 };
    z_stream stream = {.next_in = data->next, .avail_in = (uInt)data->left};
    int result = inflateInit(&stream);
    while (result == Z_OK && room->size <= LLIM_MAX_METADATA_BYTES &&
           llim_buffer_reserve(room, STEP)) {
        stream.next_out = room->data + room->size;
        stream.avail_out = STEP;
        result = inflate(&stream, Z_NO_FLUSH);
        room->size += STEP - stream.avail_out;
    }
    inflateEnd(&stream);
    room->failed |= result == Z_MEM_ERROR;
    *data = (struct cursor){room->data, room->size, data->failed || result != Z_STREAM_END};
}

/* These three return LLIM_END if the chunk is malformed. */
static llim_status emit_text(struct reader *reader, const char *type, struct cursor data,
                             struct buffer *room)
{
    struct text text = {.keyword = llim_take_string(&data)};
    if (is_type(type, "zTXt"))
        text.flags = TEXT_WAS_COMPRESSED;
    if (is_type(type, "iTXt"))
        text.flags = TEXT_IS_UTF8 | (take_u8(&data) ? TEXT_WAS_COMPRESSED : 0);
    if (text.flags != 0)
        take_u8(&data); /* the method of compression, of which there is one */
    if (text.flags & TEXT_IS_UTF8) {
        text.language = llim_take_string(&data);
        text.translated_keyword = llim_take_string(&data);
    }
    if (text.flags & TEXT_WAS_COMPRESSED)
        inflate_data(&data, room);
    if (!(text.flags & TEXT_IS_UTF8))
        text.flags |= TEXT_IS_LATIN1;
    text.bytes = data;
    return data.failed ? LLIM_END : llim_emit_text(reader, &text);
}

static llim_status emit_profile(struct reader *reader, struct cursor data, struct buffer *room)
{
    const char *name = llim_take_string(&data);
    take_u8(&data);
    inflate_data(&data, room);
    return data.failed ? LLIM_END : llim_emit_profile(reader, (struct profile){name, data});
}

static llim_status emit_resolution(struct reader *reader, struct cursor data)
{
    double x = __builtin_bswap32(take_le32(&data)), y = __builtin_bswap32(take_le32(&data));
    unsigned per_metre = take_u8(&data);
    if (!cursor_finished(&data) || per_metre > 1)
        return LLIM_END;
    return llim_emit_resolution(reader, per_metre
                                            ? (struct resolution){PER_CENTIMETRE, x / 100, y / 100}
                                            : (struct resolution){NO_UNIT, x, y});
}

static llim_status emit_chunk(struct reader *reader, const char *type, struct cursor data,
                              struct buffer *room)
{
    llim_status status = LLIM_END;
    if (is_type(type, "tEXt") || is_type(type, "zTXt") || is_type(type, "iTXt"))
        status = emit_text(reader, type, data, room);
    else if (is_type(type, "iCCP"))
        status = emit_profile(reader, data, room);
    else if (is_type(type, "pHYs"))
        status = emit_resolution(reader, data);
    if (status != LLIM_END)
        return status;
    room->size = 0;
    llim_buffer_append(room, type, CHUNK_TYPE_BYTES);
    llim_buffer_append(room, data.next, data.left);
    TRY(llim_record(&reader->error, buffer_status(room)));
    return llim_reader_emit(reader, KEY_PNG_CHUNK, room->data, room->size);
}

llim_status llim_png_emit_chunk(struct reader *reader, const char *type, struct cursor data)
{
    if (!may_be_copied(type))
        reader->losses |= LOST_PNG_CHUNKS;
    if (!reader->take_metadata || !may_be_copied(type))
        return LLIM_OK;
    struct buffer room = {0};
    llim_status status = emit_chunk(reader, type, data, &room);
    llim_buffer_free(&room);
    return status;
}

/* ---- Writing ---- */

static void append_deflated(struct buffer *chunk, struct cursor data)
{
    uLongf size = compressBound(data.left);
    uint8_t *room = llim_buffer_reserve(chunk, size);
    if (room && compress(room, &size, data.next, data.left) == Z_OK)
        chunk->size += size;
    else
        chunk->failed = true;
}

static void append_keyword(struct buffer *chunk, const char *keyword, const char *if_empty)
{
    keyword = keyword[0] != '\0' ? keyword : if_empty;
    llim_buffer_append(chunk, keyword, strnlen(keyword, MAX_KEYWORD_BYTES));
    llim_buffer_append_u8(chunk, 0);
}

static void make_text(struct buffer *chunk, const struct text *text)
{
    bool international = text->flags & TEXT_IS_UTF8, compressed = text->flags & TEXT_WAS_COMPRESSED;
    llim_buffer_append(chunk,
                       international ? "iTXt"
                       : compressed  ? "zTXt"
                                     : "tEXt",
                       CHUNK_TYPE_BYTES);
    append_keyword(chunk, text->keyword, "Comment");
    if (international)
        llim_buffer_append_u8(chunk, compressed);
    if (international || compressed)
        llim_buffer_append_u8(chunk, 0);
    if (international) {
        llim_buffer_append(chunk, text->language, strlen(text->language) + 1);
        llim_buffer_append(chunk, text->translated_keyword, strlen(text->translated_keyword) + 1);
    }
    if (compressed)
        append_deflated(chunk, text->bytes);
    else
        llim_buffer_append(chunk, text->bytes.next, text->bytes.left);
}

/* Text from a format that does not state its character set, and has its own form of date. */
static void make_unlabelled_text(struct buffer *chunk, struct text text)
{
    char date[DATE_BYTES];
    if (llim_looks_like_utf8(text.bytes))
        text.flags |= TEXT_IS_UTF8;
    if (strcmp(text.keyword, KEYWORD_DATE) == 0 && llim_date_from_tiff(text.bytes, date))
        text.bytes = cursor_over(date, strlen(date));
    make_text(chunk, &text);
}

void llim_png_make_chunk(struct buffer *chunk, const struct item *item)
{
    struct text text;
    struct profile profile;
    struct resolution resolution;
    buffer_clear(chunk);
    if (llim_as_text(item, &text)) {
        if (text.flags & (TEXT_IS_UTF8 | TEXT_IS_LATIN1))
            make_text(chunk, &text);
        else
            make_unlabelled_text(chunk, text);
    } else if (llim_as_profile(item, &profile)) {
        llim_buffer_append(chunk, "iCCP", CHUNK_TYPE_BYTES);
        append_keyword(chunk, profile.name, "ICC profile");
        llim_buffer_append_u8(chunk, 0);
        append_deflated(chunk, profile.bytes);
    } else if (llim_as_resolution(item, &resolution)) {
        llim_buffer_append(chunk, "pHYs", CHUNK_TYPE_BYTES);
        llim_buffer_append_le32(chunk, __builtin_bswap32(llim_per_metre(resolution, resolution.x)));
        llim_buffer_append_le32(chunk, __builtin_bswap32(llim_per_metre(resolution, resolution.y)));
        llim_buffer_append_u8(chunk, resolution.unit != NO_UNIT);
    } else if (strcmp(item->key, KEY_PNG_CHUNK) == 0 && item->value.left >= CHUNK_TYPE_BYTES &&
               may_be_copied((const char *)item->value.next)) {
        llim_buffer_append(chunk, item->value.next, item->value.left);
    }
}
