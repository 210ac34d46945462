#include "formats/dicom/data_set.h"

#include "formats/inflated.h"
#include "formats/slices.h"

#include <stdlib.h>

#define UNDEFINED_LENGTH UINT32_MAX
#define ITEM 0xfffee000U
#define SEQUENCE_END 0xfffee0ddU
#define TRAILING_PADDING 0xfffcfffcU

enum { META_GROUP = 2, IDENTIFYING_GROUP = 8, LAST_PRIVATE_GROUP = 0x7fe1, ITEM_GROUP = 0xfffe };

enum {
    TRANSFER_SYNTAX = 0x00020010,
    SAMPLES_PER_PIXEL = 0x00280002,
    PHOTOMETRIC = 0x00280004,
    PLANAR_CONFIGURATION = 0x00280006,
    NUMBER_OF_FRAMES = 0x00280008,
    ROWS = 0x00280010,
    COLUMNS = 0x00280011,
    BITS_ALLOCATED = 0x00280100,
    BITS_STORED = 0x00280101,
    HIGH_BIT = 0x00280102,
    PIXEL_REPRESENTATION = 0x00280103,
    FLOAT_PIXELS = 0x7fe00008,
    DOUBLE_PIXELS = 0x7fe00009,
    PIXELS = 0x7fe00010
};

struct element {
    uint32_t tag, length;
    char type[3];    /* its VR; empty if implicit */
    uint64_t offset; /* of its value */
};

struct walk {
    struct reader *reader;
    struct input *source;
    uint64_t offset;
    bool big_endian, is_explicit;
};

static bool is_type(const uint8_t *bytes)
{
    return bytes[0] >= 'A' && bytes[0] <= 'Z' && bytes[1] >= 'A' && bytes[1] <= 'Z';
}

bool llim_dicom_is_bare(struct input *input)
{
    enum { LAST_EARLY_ELEMENT = 0x20, LONGEST_EARLY_VALUE = 0xff };
    if (!llim_input_fill(input, ITEM_HEADER_BYTES))
        return false;
    const uint8_t *head = input->next;
    uint16_t (*load)(const uint8_t *) = head[0] == 0 ? load_be16 : load_le16;
    return (load(head) == META_GROUP || load(head) == IDENTIFYING_GROUP) &&
           load(head + 2) <= LAST_EARLY_ELEMENT &&
           (is_type(head + 4) || (head[0] != 0 && load_le32(head + 4) <= LONGEST_EARLY_VALUE));
}

static uint32_t load_tag(const uint8_t *head, bool big_endian)
{
    return (uint32_t)(llim_load_number(head, 2, big_endian) << 16 |
                      llim_load_number(head + 2, 2, big_endian));
}

/* Zeros past the end. */
static uint32_t peek_tag(const struct walk *walk)
{
    uint8_t head[4] = {0};
    llim_input_read_at(walk->source, walk->offset, head, sizeof head);
    return load_tag(head, walk->big_endian);
}

/* Passes the value too, unless its length is undefined. Some writers mix in implicit elements. */
static llim_status next_element(struct walk *walk, struct element *element)
{
    uint8_t head[ITEM_HEADER_BYTES + 4] = {0};
    llim_input_read_at(walk->source, walk->offset, head, sizeof head);
    *element = (struct element){.tag = load_tag(head, walk->big_endian)};
    size_t length_at = 4, length_bytes = 4;
    if (walk->is_explicit && element->tag >> 16 != ITEM_GROUP && is_type(head + 4)) {
        memcpy(element->type, head + 4, 2);
        const bool is_long = strstr("OB OD OF OL OV OW SQ SV UC UN UR UT UV", element->type);
        length_at = is_long ? 8 : 6;
        length_bytes = is_long ? 4 : 2;
    }
    element->length = (uint32_t)llim_load_number(head + length_at, length_bytes, walk->big_endian);
    element->offset = walk->offset + length_at + length_bytes;
    const uint32_t size = element->length == UNDEFINED_LENGTH ? 0 : element->length;
    walk->offset = element->offset + size;
    return llim_require_bytes(walk->reader, walk->source, element->offset, size,
                              element->tag == PIXELS ? "the pixels" : "a DICOM element");
}

/* Passes the items of an element of undefined length. Within one of type UN, all is implicit. */
static llim_status skip_items(struct walk *walk, struct element element)
{
    struct walk inner = *walk;
    uint64_t depth = 0, unknown_depth = 0;
    for (;;) {
        if (element.length == UNDEFINED_LENGTH && element.tag >> 16 != ITEM_GROUP) {
            depth++;
            if (strcmp(element.type, "UN") == 0) {
                unknown_depth = depth;
                inner.big_endian = inner.is_explicit = false;
            }
        } else if (element.tag == SEQUENCE_END && depth-- == unknown_depth) {
            unknown_depth = 0;
            inner.big_endian = walk->big_endian;
            inner.is_explicit = walk->is_explicit;
        }
        if (depth == 0)
            break;
        TRY(next_element(&inner, &element));
    }
    walk->offset = inner.offset;
    return LLIM_OK;
}

/* Some writers end the file without the delimiter, after the offset table and every frame. */
static llim_status skip_fragments(struct walk *walk, struct data_set *set)
{
    for (uint64_t items = 0;; items++) {
        struct element item;
        set->pixels.size = walk->offset - set->pixels.offset;
        if (walk->offset == walk->source->size && items > set->frames)
            return LLIM_OK;
        TRY(next_element(walk, &item));
        if (item.tag == SEQUENCE_END) {
            walk->offset = item.offset;
            return LLIM_OK;
        }
        if (item.tag != ITEM || item.length == UNDEFINED_LENGTH)
            return fail_damaged(walk->reader, "the pixel data holds something but fragments");
    }
}

/* Without the padding at its end. */
static void read_text(const struct walk *walk, const struct element *element,
                      char text[MAX_TEXT_BYTES + 1])
{
    size_t size = llim_input_read_at(walk->source, element->offset, text,
                                     MIN(element->length, MAX_TEXT_BYTES));
    while (size > 0 && (text[size - 1] == ' ' || text[size - 1] == '\0'))
        size--;
    text[size] = '\0';
}

static void take_attribute(const struct walk *walk, const struct element *element,
                           struct data_set *set)
{
    const struct {
        uint32_t tag;
        unsigned *value;
    } numbers[] = {{SAMPLES_PER_PIXEL, &set->samples},
                   {PLANAR_CONFIGURATION, &set->planar},
                   {ROWS, &set->rows},
                   {COLUMNS, &set->columns},
                   {BITS_ALLOCATED, &set->bits_allocated},
                   {BITS_STORED, &set->bits_stored},
                   {HIGH_BIT, &set->high_bit},
                   {PIXEL_REPRESENTATION, &set->is_signed}};
    uint8_t bytes[2];
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (element->tag == numbers[i].tag && element->length >= sizeof bytes &&
            llim_input_read_at(walk->source, element->offset, bytes, sizeof bytes) == sizeof bytes)
            *numbers[i].value = (unsigned)llim_load_number(bytes, sizeof bytes, walk->big_endian);
    if (element->tag == TRANSFER_SYNTAX)
        read_text(walk, element, set->syntax);
    if (element->tag == PHOTOMETRIC)
        read_text(walk, element, set->photometric);
    if (element->tag == NUMBER_OF_FRAMES) {
        char text[MAX_TEXT_BYTES + 1];
        read_text(walk, element, text);
        const long long frames = strtoll(text, NULL, 10);
        set->frames = (uint64_t)MAX(frames, 1);
    }
}

static llim_status take_pixels(struct walk *walk, const struct element *element,
                               struct data_set *set)
{
    set->is_encapsulated = element->length == UNDEFINED_LENGTH;
    set->is_float = element->tag != PIXELS;
    set->is_in_words = strcmp(element->type, "OW") == 0;
    if (set->is_float)
        set->bits_allocated = element->tag == FLOAT_PIXELS ? 32 : 64;
    set->pixels = (struct extent){element->offset, element->length};
    return set->is_encapsulated ? skip_fragments(walk, set) : LLIM_OK;
}

static llim_status take_element(struct walk *walk, struct data_set *set)
{
    struct element element;
    TRY(next_element(walk, &element));
    if (element.tag == PIXELS || element.tag == FLOAT_PIXELS || element.tag == DOUBLE_PIXELS)
        return take_pixels(walk, &element, set);
    if (element.length == UNDEFINED_LENGTH)
        return skip_items(walk, element);
    take_attribute(walk, &element, set);
    return LLIM_OK;
}

/* The first element is a better witness than the transfer syntax, which may be absent or wrong. */
static void detect_encoding(struct walk *walk, const char *syntax)
{
    uint8_t head[ITEM_HEADER_BYTES] = {0};
    llim_input_read_at(walk->source, walk->offset, head, sizeof head);
    walk->is_explicit = is_type(head + 4);
    walk->big_endian = load_be16(head) == load_le16(head)
                           ? strcmp(syntax, "1.2.840.10008.1.2.2") == 0
                           : walk->is_explicit && load_be16(head) < load_le16(head);
}

/* Writers leave all sorts of bytes after the pixels, so only these are taken for elements there. */
static bool may_follow_pixels(uint32_t tag)
{
    return tag == TRAILING_PADDING || tag >> 16 == LAST_PRIVATE_GROUP;
}

llim_status llim_dicom_read_data_set(struct reader *reader, struct data_set *set)
{
    struct walk walk = {.reader = reader, .source = reader->input, .is_explicit = true};
    if (llim_input_matches(reader->input, DICOM_MAGIC_AT, "DICM"))
        walk.offset = DICOM_MAGIC_AT + strlen("DICM");
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    set->frames = set->samples = 1;
    while (peek_tag(&walk) >> 16 == META_GROUP)
        TRY(take_element(&walk, set));
    if (strcmp(set->syntax, "1.2.840.10008.1.2.1.99") == 0 ||
        strcmp(set->syntax, "1.2.840.10008.1.2.4.95") == 0) {
        TRY(llim_inflate_input(reader, walk.offset, false, &set->inflated));
        walk.source = &set->inflated;
        walk.offset = 0;
    }
    detect_encoding(&walk, set->syntax);
    set->source = walk.source;
    set->big_endian = walk.big_endian;
    do
        TRY(take_element(&walk, set));
    while (set->pixels.size > 0 ? may_follow_pixels(peek_tag(&walk))
                                : walk.offset < walk.source->size);
    return LLIM_OK;
}
