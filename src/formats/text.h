/* Carries text between formats that differ in their character sets and dates. */
#ifndef LLIM_FORMATS_TEXT_H
#define LLIM_FORMATS_TEXT_H

#include "formats/properties.h"

#define KEYWORD_DATE "Creation Time"

/* Of "2018:10:23 10:20:30" and of "2018-10-23T10:20:30", with the terminator. */
enum { DATE_BYTES = 20 };

/* Whether the bytes are valid UTF-8, and not just ASCII. */
bool llim_looks_like_utf8(struct cursor bytes);

/* Appends the text as UTF-8 if it is known to be Latin-1, and otherwise as it is. */
void llim_append_text(struct buffer *out, const struct text *text);

/* The same for its keyword, with a colon and a space, for formats that have no keywords. */
void llim_append_label(struct buffer *out, const struct text *text);

enum date_match { NOT_A_DATE, DATE_AND_MORE /* such as a time zone */, ONLY_A_DATE };

/* Reads a date and time as TIFF, ISO 8601 or RFC 1123 gives it, and writes it as TIFF does. */
enum date_match llim_date_for_tiff(struct cursor bytes, char date[DATE_BYTES]);

/* Turns TIFF's form into that of ISO 8601. False if the bytes are anything else. */
bool llim_date_from_tiff(struct cursor bytes, char date[DATE_BYTES]);

#endif
