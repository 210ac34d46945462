#include "formats/text.h"

#include <ctype.h>

/* ---- Character sets ---- */

/* Takes a character of several bytes. False if it is not valid UTF-8: Unicode, table 3-7. */
static bool take_multibyte(struct cursor *in, unsigned lead)
{
    unsigned min = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned max = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    for (unsigned left = 1U + (lead >= 0xe0) + (lead >= 0xf0); left > 0; left--) {
        unsigned byte = take_u8(in);
        if (byte < min || byte > max)
            return false;
        min = 0x80;
        max = 0xbf;
    }
    return lead >= 0xc2 && lead <= 0xf4;
}

bool llim_looks_like_utf8(struct cursor bytes)
{
    bool beyond_ascii = false;
    while (bytes.left > 0) {
        unsigned lead = take_u8(&bytes);
        if (lead >= 0x80 && !take_multibyte(&bytes, lead))
            return false;
        beyond_ascii |= lead >= 0x80;
    }
    return beyond_ascii;
}

/* Many programs put UTF-8 where PNG asks for Latin-1, which hardly ever looks like it. */
static void append_latin1(struct buffer *out, struct cursor bytes)
{
    const bool is_utf8 = llim_looks_like_utf8(bytes);
    while (bytes.left > 0) {
        unsigned byte = take_u8(&bytes);
        if (byte >= 0x80 && !is_utf8) {
            llim_buffer_append_u8(out, 0xc0 | byte >> 6);
            byte = 0x80 | (byte & 0x3f);
        }
        llim_buffer_append_u8(out, byte);
    }
}

void llim_append_text(struct buffer *out, const struct text *text)
{
    if (text->flags & TEXT_IS_LATIN1)
        append_latin1(out, text->bytes);
    else
        llim_buffer_append(out, text->bytes.next, text->bytes.left);
}

void llim_append_label(struct buffer *out, const struct text *text)
{
    append_latin1(out, cursor_over(text->keyword, strlen(text->keyword)));
    llim_buffer_append(out, ": ", 2);
}

/* ---- Dates ---- */

#define TIFF_DATE "YYYY:MM:DD hh:mm:ss"
#define ISO_DATE "YYYY-MM-DDThh:mm:ss"

/* Takes the name of a month, and sets its two digits. */
static bool take_month(struct cursor *in, char *digits)
{
    static const char names[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const uint8_t *name = take_bytes(in, 3);
    for (size_t month = 1; name && month <= 12; month++) {
        if (memcmp(name, names + 3 * (month - 1), 3) == 0) {
            digits[0] = (char)('0' + month / 10);
            digits[1] = (char)('0' + month % 10);
            return true;
        }
    }
    return false;
}

/*
 * Takes a date of the form `pattern`, in which the letters of TIFF_DATE are digits, N is the name
 * of a month, and ? is any character. A field with too few letters gains leading zeros.
 */
static bool take_date(struct cursor *in, const char *pattern, char date[DATE_BYTES])
{
    memcpy(date, "0000:00:00 00:00:00", DATE_BYTES);
    for (; *pattern != '\0'; pattern++) {
        const char *last = isalpha((unsigned char)*pattern) ? strrchr(TIFF_DATE, *pattern) : NULL;
        if (*pattern == 'N') {
            if (!take_month(in, date + strcspn(TIFF_DATE, "M")))
                return false;
            continue;
        }
        const int byte = take_u8(in);
        if (in->failed || (last ? !isdigit(byte) : *pattern != '?' && byte != *pattern))
            return false;
        const size_t digits_to_come = strspn(pattern + 1, (char[]){*pattern, '\0'});
        if (last)
            date[strlen(TIFF_DATE) - strlen(last) - digits_to_come] = (char)byte;
    }
    return true;
}

enum date_match llim_date_for_tiff(struct cursor bytes, char date[DATE_BYTES])
{
    static const char *const patterns[] = {TIFF_DATE,
                                           "YYYY-MM-DD?hh:mm:ss",
                                           "???, DD N YYYY hh:mm:ss",
                                           "???, D N YYYY hh:mm:ss",
                                           "DD N YYYY hh:mm:ss",
                                           "D N YYYY hh:mm:ss"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        struct cursor in = bytes;
        if (take_date(&in, patterns[i], date))
            return in.left > 0 ? DATE_AND_MORE : ONLY_A_DATE;
    }
    return NOT_A_DATE;
}

bool llim_date_from_tiff(struct cursor bytes, char date[DATE_BYTES])
{
    if (!take_date(&bytes, TIFF_DATE, date) || bytes.left > 0)
        return false;
    for (size_t i = 0; i < DATE_BYTES - 1; i++)
        if (!isdigit((unsigned char)date[i]))
            date[i] = ISO_DATE[i];
    return true;
}
