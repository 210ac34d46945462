#include "formats/fits/fits.h"

#include "formats/slices.h"

#include <stdlib.h>

enum { CARD_BYTES = 80, KEY_BYTES = 8, VALUE_AT = 10, BLOCK_BYTES = 2880, MAX_AXES = 999 };

struct fits {
    struct slices slices;
    uint64_t next_hdu;
    bool has_compressed_images;
};

/* What a header says of its data. */
struct hdu {
    double bitpix, axes, parameters, groups, zero, scale;
    double lengths[MAX_AXES];
    bool is_image, is_compressed, has_groups;
};

static bool recognises(struct input *input)
{
    return llim_input_matches(input, 0, "SIMPLE  =");
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *value_of(const char *card)
{
    return card + VALUE_AT - 1 + strspn(card + VALUE_AT - 1, " ");
}

/* strtod would depend on the locale, and knows no exponent with a D. Gives -1 for no number. */
static double number_of(const char *card)
{
    enum { MAX_EXPONENT = 99 };
    const char *text = value_of(card);
    const double sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    if (!is_digit(*text) && *text != '.')
        return -1;
    double value = 0, divisor = 1;
    for (; is_digit(*text); text++)
        value = value * 10 + (*text - '0');
    for (text += *text == '.'; is_digit(*text); text++) {
        value = value * 10 + (*text - '0');
        divisor *= 10;
    }
    long exponent = *text != '\0' && strchr("EeDd", *text) ? strtol(text + 1, NULL, 10) : 0;
    for (exponent = MIN(exponent, MAX_EXPONENT); exponent > 0; exponent--)
        value *= 10;
    for (exponent = MAX(exponent, -MAX_EXPONENT); exponent < 0; exponent++)
        divisor *= 10;
    return sign * value / divisor;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Of a structural keyword that is repeated, the first counts. */
static void take_card(struct hdu *hdu, const char *card)
{
    if (starts_with(card, "XTENSION=")) {
        hdu->is_image =
            starts_with(value_of(card), "'IMAGE") || starts_with(value_of(card), "'IUEIMAGE");
    } else if (starts_with(card, "BITPIX  =") && hdu->bitpix == 0) {
        hdu->bitpix = number_of(card);
    } else if (starts_with(card, "NAXIS   =") && hdu->axes < 0) {
        hdu->axes = number_of(card);
    } else if (starts_with(card, "NAXIS") && card[KEY_BYTES] == '=') {
        const long axis = strtol(card + strlen("NAXIS"), NULL, 10);
        if (axis >= 1 && axis <= MAX_AXES && hdu->lengths[axis - 1] < 0)
            hdu->lengths[axis - 1] = number_of(card);
    } else if (starts_with(card, "PCOUNT  =")) {
        hdu->parameters = number_of(card);
    } else if (starts_with(card, "GCOUNT  =")) {
        hdu->groups = number_of(card);
    } else if (starts_with(card, "BZERO   =")) {
        hdu->zero = number_of(card);
    } else if (starts_with(card, "BSCALE  =")) {
        hdu->scale = number_of(card);
    } else if (starts_with(card, "GROUPS  =")) {
        hdu->has_groups = *value_of(card) == 'T';
    } else if (starts_with(card, "ZIMAGE  =")) {
        hdu->is_compressed = *value_of(card) == 'T';
    }
}

/* Moves `offset` from the header to the data. */
static llim_status read_header(struct reader *reader, uint64_t *offset, struct hdu *hdu)
{
    *hdu = (struct hdu){.axes = -1, .groups = 1, .scale = 1, .is_image = true};
    for (size_t i = 0; i < MAX_AXES; i++)
        hdu->lengths[i] = -1;
    for (;;) {
        char block[BLOCK_BYTES], card[CARD_BYTES + 1] = "";
        const size_t size = llim_input_read_at(reader->input, *offset, block, sizeof block);
        *offset += BLOCK_BYTES;
        for (size_t at = 0; at + CARD_BYTES <= size; at += CARD_BYTES) {
            memcpy(card, block + at, CARD_BYTES);
            if (starts_with(card, "END     ") || strcmp(card, "END") == 0)
                return LLIM_OK;
            take_card(hdu, card);
        }
        if (size < BLOCK_BYTES)
            return fail_truncated(reader, "the file ends in a FITS header");
    }
}

static bool is_count(double value)
{
    return value >= 0 && value < 0x1p53 && value == (double)(uint64_t)value;
}

/* Any HDU's data is taken as slices, to learn its size. */
static llim_status describe(struct reader *reader, const struct hdu *hdu, struct slices *slices)
{
    const double bits = hdu->bitpix < 0 ? -hdu->bitpix : hdu->bitpix;
    if (hdu->bitpix != 8 && hdu->bitpix != 16 && bits != 32 && bits != 64)
        return fail_damaged(reader, "BITPIX is missing or not valid");
    if (!is_count(hdu->axes) || hdu->axes > MAX_AXES || !is_count(hdu->parameters) ||
        !is_count(hdu->groups))
        return fail_damaged(reader, "NAXIS, PCOUNT or GCOUNT is missing or not valid");
    uint64_t sides[] = {hdu->axes > 0, 1, 1};
    for (size_t i = hdu->has_groups && hdu->lengths[0] == 0; i < (size_t)hdu->axes; i++) {
        if (!is_count(hdu->lengths[i]))
            return fail_damaged(reader, "NAXIS%zu is missing or not valid", i + 1);
        sides[MIN(i, 2)] = saturating_product(sides[MIN(i, 2)], (uint64_t)hdu->lengths[i]);
    }
    *slices = (struct slices){
        .source = reader->input,
        .width = sides[0],
        .height = sides[1],
        .count = sides[2],
        .depth = hdu->axes > 3 && hdu->lengths[2] > 1 ? (uint64_t)hdu->lengths[2] : 0,
        .planes = 1,
        .bits = (unsigned)bits,
        .value_bits = (unsigned)bits,
        .big_endian = true};
    /* Bytes are unsigned and the rest signed, unless BZERO moves them by half their range. */
    const double half = (double)(UINT64_C(1) << (slices->bits - 1));
    const double excess = (bits == 8 ? -hdu->zero : hdu->zero) / half - 1;
    slices->top_bit_flipped =
        hdu->bitpix > 0 && hdu->scale == 1 && excess > -0x1p-45 && excess < 0x1p-45;
    slices->number = (bits == 8) == slices->top_bit_flipped ? NUMBER_SIGNED : NUMBER_UNSIGNED;
    if (hdu->bitpix < 0)
        slices->number = NUMBER_FLOAT;
    return LLIM_OK;
}

/* Leaves no slices unless the HDU is an image. The padding of the last may be missing. */
static llim_status read_hdu(struct reader *reader, struct fits *fits)
{
    struct hdu hdu;
    struct slices *slices = &fits->slices;
    uint64_t offset = fits->next_hdu;
    TRY(read_header(reader, &offset, &hdu));
    TRY(describe(reader, &hdu, slices));
    slices->offset = offset;
    uint64_t size = MIN(llim_slices_bytes(slices), INT64_MAX);
    if (!hdu.is_image || (hdu.has_groups && hdu.lengths[0] == 0)) {
        size = saturating_product(size + (uint64_t)hdu.parameters * (slices->bits / 8),
                                  (uint64_t)hdu.groups);
        slices->count = 0;
        reader->losses |= LOST_TABLES;
        fits->has_compressed_images |= hdu.is_compressed;
    }
    if (size > 0)
        TRY(llim_require_bytes(reader, reader->input, offset, size, "an HDU's data"));
    fits->next_hdu = offset + (size + BLOCK_BYTES - 1) / BLOCK_BYTES * BLOCK_BYTES;
    return LLIM_OK;
}

static bool has_extension(struct reader *reader, uint64_t offset)
{
    char key[KEY_BYTES];
    const size_t size = llim_input_read_at(reader->input, offset, key, sizeof key);
    if (size > 0 && memcmp(key, "XTENSION", size) == 0)
        return true;
    reader->losses |= size > 0 ? LOST_TRAILING_BYTES : 0;
    return false;
}

static llim_status next_image(struct reader *reader)
{
    struct fits *fits = reader->state;
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    llim_status status;
    while ((status = llim_slices_next(reader, &fits->slices)) == LLIM_END &&
           (fits->next_hdu == 0 || has_extension(reader, fits->next_hdu)))
        TRY(read_hdu(reader, fits));
    if (status == LLIM_END && fits->has_compressed_images)
        return fail_unsupported(reader, "tile-compressed FITS images");
    return status;
}

static llim_status read_rows(struct reader *reader, void *rows, uint32_t count)
{
    return llim_slices_read_rows(reader, &((struct fits *)reader->state)->slices, rows, count);
}

const struct reader_type llim_fits_reader = {.name = "fits",
                                             .state_bytes = sizeof(struct fits),
                                             .recognises = recognises,
                                             .next_image = next_image,
                                             .read_rows = read_rows};
