#include "info/metadata.h"

#include "utf8.h"

#include <string.h>

/* The values are laid out as docs/format.md says. One that is malformed is said by its size alone.
 */
struct value {
    const uint8_t *next;
    size_t left;
    bool malformed;
};

static const uint8_t *take_bytes(struct value *value, size_t size)
{
    value->malformed |= size > value->left;
    if (value->malformed)
        return NULL;
    value->next += size;
    value->left -= size;
    return value->next - size;
}

static unsigned take_byte(struct value *value)
{
    const uint8_t *byte = take_bytes(value, 1);
    return byte ? *byte : 0;
}

static uint64_t take_varint(struct value *value)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        const unsigned byte = take_byte(value);
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    value->malformed = true;
    return 0;
}

static struct value take_string(struct value *value)
{
    const size_t length = value->next ? strnlen((const char *)value->next, value->left) : 0;
    return (struct value){take_bytes(value, length + 1), length, false};
}

/* ---- Text ---- */

enum { TEXT_IS_LATIN_1 = 4, MAX_SHOWN_BYTES = 200 };

static bool is_utf8(const struct byte_array *text)
{
    for (size_t at = 0, length; at + 1 < text->size; at += length)
        if ((length = text->data[at] < 0x80 ? 1 : printable_length(text->data + at)) == 0)
            return false;
    return true;
}

/* As UTF-8, with a zero byte after it. Any zero byte within it becomes a space. */
static struct byte_array copy_text(struct value text, bool is_latin_1)
{
    struct byte_array copy = {0};
    for (size_t i = 0; i < text.left; i++) {
        const uint8_t byte = text.next[i] != 0 ? text.next[i] : ' ';
        const uint8_t pair[] = {(uint8_t)(0xc0 | byte >> 6), (uint8_t)(0x80 | (byte & 0x3f))};
        array_append(&copy, is_latin_1 && byte >= 0x80 ? pair : &byte,
                     is_latin_1 && byte >= 0x80 ? sizeof pair : 1);
    }
    array_append(&copy, "", 1);
    return copy;
}

/* JSON gets it all. A terminal is spared most of a long one, such as XML. */
static void say_text(struct printer *printer, struct value text, bool is_latin_1)
{
    struct byte_array copy = copy_text(text, is_latin_1);
    if (!copy.failed && !is_latin_1 && !is_utf8(&copy)) {
        array_free(&copy);
        copy = copy_text(text, true);
    }
    printer->text.failed |= copy.failed;
    if (!copy.failed) {
        const bool is_cut = !printer->json && copy.size > MAX_SHOWN_BYTES + 1;
        size_t end = is_cut ? MAX_SHOWN_BYTES : copy.size - 1;
        while (end > 0 && (copy.data[end] & 0xc0) == 0x80)
            end--;
        copy.data[end] = '\0';
        say_string(printer, (const char *)copy.data);
        say_fixed(printer, is_cut ? "..." : "", "");
    }
    array_free(&copy);
}

static void say_text_item(struct printer *printer, struct value value)
{
    const unsigned flags = take_byte(&value);
    const struct value keyword = take_string(&value);
    take_string(&value); /* the language, */
    take_string(&value); /* and the keyword in it */
    if (value.malformed)
        return;
    say_fixed(printer, ": ", "\"keyword\":");
    say_text(printer, keyword, false);
    say_fixed(printer, " = ", "\"text\":");
    say_text(printer, value, flags & TEXT_IS_LATIN_1);
}

/* ---- Resolution ---- */

static void say_resolution(struct printer *printer, struct value value)
{
    static const char *const units[] = {"none", "inch", "centimetre"};
    static const double MILLIONTH = 1e-6;
    const unsigned unit = take_byte(&value);
    const double across = (double)take_varint(&value) * MILLIONTH;
    const double down = (double)take_varint(&value) * MILLIONTH;
    if (value.malformed || unit >= COUNT_OF(units))
        return;
    say(printer, ": %.7g x %.7g", "\"x\":%.10g,\"y\":%.10g", across, down);
    if (unit == 0 && !printer->json)
        print_part(printer, ", with no unit");
    else
        say(printer, " pixels per %s", "\"unit\":\"%s\"", units[unit]);
}

/* ---- Colour profiles, as ICC.1 lays them out ---- */

enum {
    SIGNATURE_BYTES = 4,
    ICC_VERSION_AT = 8,
    ICC_SPACE_AT = 16,
    ICC_TAG_COUNT_AT = 128,
    ICC_TAG_BYTES = 12,
    ASCII_LENGTH_AT = 8,   /* in a tag of type "desc", followed by the text */
    UNICODE_LENGTH_AT = 20 /* in one of type "mluc", followed by the text's offset */
};

static struct value part_of(struct value whole, size_t offset, size_t size)
{
    take_bytes(&whole, offset);
    const uint8_t *start = take_bytes(&whole, size);
    return (struct value){start, start ? size : 0, !start};
}

static uint32_t number_at(struct value whole, size_t offset)
{
    struct value part = part_of(whole, offset, sizeof(uint32_t));
    uint32_t number = 0;
    while (part.left > 0)
        number = number << 8 | take_byte(&part);
    return number;
}

static bool has_signature(struct value whole, size_t offset, const char *signature)
{
    const struct value part = part_of(whole, offset, SIGNATURE_BYTES);
    return part.next && memcmp(part.next, signature, SIGNATURE_BYTES) == 0;
}

static struct value find_description_tag(struct value profile)
{
    size_t at = ICC_TAG_COUNT_AT + sizeof(uint32_t);
    for (uint32_t left = number_at(profile, ICC_TAG_COUNT_AT); left > 0 && at < profile.left;
         left--, at += ICC_TAG_BYTES)
        if (has_signature(profile, at, "desc"))
            return part_of(profile, number_at(profile, at + 4), number_at(profile, at + 8));
    return (struct value){0};
}

/* In Latin-1, with "?" for what that lacks. */
static struct value describe_profile(struct value profile, uint8_t room[MAX_SHOWN_BYTES])
{
    const struct value tag = find_description_tag(profile);
    const bool is_unicode = has_signature(tag, 0, "mluc");
    struct value text =
        is_unicode
            ? part_of(tag, number_at(tag, UNICODE_LENGTH_AT + 4), number_at(tag, UNICODE_LENGTH_AT))
            : part_of(tag, ASCII_LENGTH_AT + 4, number_at(tag, ASCII_LENGTH_AT));
    size_t length = 0;
    for (; length < MAX_SHOWN_BYTES; length++) {
        const unsigned high = is_unicode ? take_byte(&text) : 0, low = take_byte(&text);
        if (high == 0 && low == 0)
            break;
        room[length] = high == 0 ? (uint8_t)low : '?';
    }
    return (struct value){room, length, false};
}

static void say_profile(struct printer *printer, struct value value)
{
    const struct value name = take_string(&value);
    struct value version = part_of(value, ICC_VERSION_AT, 2);
    struct value space = part_of(value, ICC_SPACE_AT, SIGNATURE_BYTES);
    if (space.malformed)
        return;
    while (space.left > 0 && space.next[space.left - 1] == ' ')
        space.left--;
    uint8_t room[MAX_SHOWN_BYTES];
    const struct value description = describe_profile(value, room);
    const unsigned major = take_byte(&version), minor = take_byte(&version) >> 4;
    say_fixed(printer, ": ", "\"name\":");
    say_text(printer, description.left > 0 ? description : name, true);
    say_fixed(printer, ", ", "\"color_space\":");
    say_text(printer, space, true);
    say(printer, ", version %u.%u", "\"version\":\"%u.%u\"", major, minor);
}

/* ---- Items ---- */

static void say_chunk_type(struct printer *printer, struct value value)
{
    const struct value type = part_of(value, 0, SIGNATURE_BYTES);
    if (type.malformed)
        return;
    say_fixed(printer, ": ", "\"type\":");
    say_text(printer, type, true);
}

bool collect_item(void *items, const char *key, const void *data, size_t size)
{
    static const struct {
        const char *key;
        void (*say_value)(struct printer *printer, struct value value);
    } known[] = {{"resolution", say_resolution},
                 {"text", say_text_item},
                 {"icc", say_profile},
                 {"png.chunk", say_chunk_type}};
    struct printer *printer = items;
    say_fixed(printer, "    metadata: ", "{\"key\":");
    say_string(printer, key);
    say(printer, ", %zu bytes", "\"bytes\":%zu", size);
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(key, known[i].key) == 0)
            known[i].say_value(printer, (struct value){data, size, false});
    say_fixed(printer, "\n", "}");
    return true;
}

void say_items(struct printer *printer, struct printer *items)
{
    say_fixed(printer, "", "\"metadata\":[");
    array_append(&printer->text, items->text.data, items->text.size);
    printer->text.failed |= items->text.failed;
    say_fixed(printer, "", "]");
    items->text.size = 0;
}
