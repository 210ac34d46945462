/* The text of Netpbm files. Places are distances ahead of the input's next byte. */
#ifndef LLIM_FORMATS_NETPBM_TEXT_H
#define LLIM_FORMATS_NETPBM_TEXT_H

#include "core/error.h"
#include "formats/input.h"

/* Scans stop here, since what they pass over is held in memory and kept as metadata. */
enum { TEXT_MAX_BYTES = LLIM_MAX_METADATA_BYTES };

static inline bool is_space(int byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline bool is_line_end(int byte)
{
    return byte == '\n' || byte == '\r';
}

static inline bool is_digit(int byte)
{
    return byte >= '0' && byte <= '9';
}

static inline bool ends_word(int byte)
{
    return is_space(byte) || byte == '#' || byte == INPUT_END;
}

static inline size_t find_line_end(struct input *input, size_t place)
{
    while (place <= TEXT_MAX_BYTES && !is_line_end(input_at(input, place)) &&
           input_at(input, place) != INPUT_END)
        place++;
    return place;
}

/* Passes white space and comments. */
static inline size_t skip_blanks(struct input *input, size_t place)
{
    while (place <= TEXT_MAX_BYTES) {
        int byte = input_at(input, place);
        if (byte == '#')
            place = find_line_end(input, place);
        else if (is_space(byte))
            place++;
        else
            break;
    }
    return place;
}

/* The length of the word at `place`, cut short enough to quote in a message. */
static inline int quotable_length(struct input *input, size_t place)
{
    int length = 0;
    while (length < 24 && !ends_word(input_at(input, place + (size_t)length)))
        length++;
    return length;
}

static inline llim_status check_text_length(size_t length, const char *what, struct error *error)
{
    if (length <= TEXT_MAX_BYTES)
        return LLIM_OK;
    return llim_fail(error, LLIM_ERROR_LIMIT, "%s is longer than the limit for metadata, 16 MiB",
                     what);
}

#endif
