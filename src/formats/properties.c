#include "formats/properties.h"

/* Resolutions are kept in millionths. */
#define PARTS 1e6
#define MAX_RESOLUTION 4294967295.0

uint32_t llim_per_metre(struct resolution resolution, double value)
{
    static const double factors[RESOLUTION_UNITS] = {1, 1 / 0.0254, 100};
    value = value * factors[resolution.unit] + 0.5;
    return (uint32_t)MIN(MAX(value, 1), INT32_MAX);
}

static llim_status emit_and_free(struct reader *reader, const char *key, struct buffer *value)
{
    llim_status status = llim_record(&reader->error, buffer_status(value));
    if (status == LLIM_OK)
        status = llim_reader_emit(reader, key, value->data, value->size);
    llim_buffer_free(value);
    return status;
}

static void append_string(struct buffer *value, const char *text)
{
    llim_buffer_append(value, text ? text : "", text ? strlen(text) + 1 : 1);
}

static bool is_valid_resolution(double value)
{
    return value >= 1 / PARTS && value <= MAX_RESOLUTION;
}

llim_status llim_emit_resolution(struct reader *reader, struct resolution resolution)
{
    if (!is_valid_resolution(resolution.x) || !is_valid_resolution(resolution.y) ||
        resolution.unit >= RESOLUTION_UNITS)
        return LLIM_OK;
    struct buffer value = {0};
    llim_buffer_append_u8(&value, resolution.unit);
    llim_buffer_append_varint(&value, (uint64_t)(resolution.x * PARTS + 0.5));
    llim_buffer_append_varint(&value, (uint64_t)(resolution.y * PARTS + 0.5));
    return emit_and_free(reader, KEY_RESOLUTION, &value);
}

llim_status llim_emit_profile(struct reader *reader, struct profile profile)
{
    struct buffer value = {0};
    append_string(&value, profile.name);
    llim_buffer_append(&value, profile.bytes.next, profile.bytes.left);
    return emit_and_free(reader, KEY_PROFILE, &value);
}

llim_status llim_emit_text(struct reader *reader, const struct text *text)
{
    struct buffer value = {0};
    llim_buffer_append_u8(&value, text->flags);
    append_string(&value, text->keyword);
    append_string(&value, text->language);
    append_string(&value, text->translated_keyword);
    llim_buffer_append(&value, text->bytes.next, text->bytes.left);
    return emit_and_free(reader, KEY_TEXT, &value);
}

const char *llim_take_string(struct cursor *in)
{
    const uint8_t *end = in->left > 0 ? memchr(in->next, '\0', in->left) : NULL;
    const uint8_t *text = take_bytes(in, end ? (uint64_t)(end - in->next) + 1 : UINT64_MAX);
    return text ? (const char *)text : "";
}

bool llim_as_resolution(const struct item *item, struct resolution *resolution)
{
    struct cursor in = item->value;
    unsigned unit = take_u8(&in);
    double x = (double)take_varint(&in, UINT64_MAX) / PARTS,
           y = (double)take_varint(&in, UINT64_MAX) / PARTS;
    if (strcmp(item->key, KEY_RESOLUTION) != 0 || !cursor_finished(&in) ||
        unit >= RESOLUTION_UNITS || !is_valid_resolution(x) || !is_valid_resolution(y))
        return false;
    *resolution = (struct resolution){(enum resolution_unit)unit, x, y};
    return true;
}

bool llim_as_profile(const struct item *item, struct profile *profile)
{
    profile->bytes = item->value;
    profile->name = llim_take_string(&profile->bytes);
    return strcmp(item->key, KEY_PROFILE) == 0 && !profile->bytes.failed && profile->bytes.left > 0;
}

bool llim_as_text(const struct item *item, struct text *text)
{
    text->bytes = item->value;
    text->flags = take_u8(&text->bytes);
    text->keyword = llim_take_string(&text->bytes);
    text->language = llim_take_string(&text->bytes);
    text->translated_keyword = llim_take_string(&text->bytes);
    return strcmp(item->key, KEY_TEXT) == 0 && !text->bytes.failed;
}

void llim_plane_meanings(uint8_t meanings[LLIM_MAX_PLANES], const llim_image *image,
                         const struct buffer *items)
{
    static const uint8_t by_kind[LLIM_OTHER + 1][LLIM_MAX_PLANES] = {
        [LLIM_GRAY] = {PLANE_GRAY},
        [LLIM_BILEVEL] = {PLANE_GRAY},
        [LLIM_GRAY_ALPHA] = {PLANE_GRAY, PLANE_ALPHA},
        [LLIM_RGB] = {PLANE_RED, PLANE_GREEN, PLANE_BLUE},
        [LLIM_RGB_ALPHA] = {PLANE_RED, PLANE_GREEN, PLANE_BLUE, PLANE_ALPHA},
    };
    memcpy(meanings, by_kind[image->kind], LLIM_MAX_PLANES);
    struct item item;
    for (struct cursor in = items_in(items);
         image->kind == LLIM_OTHER && llim_items_next(&in, &item);)
        if (strcmp(item.key, KEY_PLANES) == 0 && item.value.left == image->planes)
            memcpy(meanings, item.value.next, image->planes);
}
