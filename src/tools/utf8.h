/* Telling printable text from what must be escaped. */
#ifndef LLIM_TOOLS_UTF8_H
#define LLIM_TOOLS_UTF8_H

#include "util.h"

/* The length of the printable character that `text` begins with, in UTF-8; 0 if there is none. */
static inline size_t printable_length(const unsigned char *text)
{
    if (text[0] < 0x80)
        return text[0] >= ' ' && text[0] <= '~';
    if (text[0] < 0xc0 || text[0] >= 0xf8)
        return 0;
    /* By length: below these are the C1 controls, and spellings that are too long. */
    static const uint32_t min[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    const size_t length = 2U + (text[0] >= 0xe0) + (text[0] >= 0xf0);
    uint32_t code = text[0] & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= min[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

#endif
