/* The metadata that more than one format can hold. docs/format.md gives each key's layout. */
#ifndef LLIM_FORMATS_PROPERTIES_H
#define LLIM_FORMATS_PROPERTIES_H

#include "formats/metadata_queue.h"
#include "formats/reader.h"

#define KEY_RESOLUTION "resolution"
#define KEY_PROFILE "icc"
#define KEY_TEXT "text"
#define KEY_PLANES "planes"

enum resolution_unit { NO_UNIT, PER_INCH, PER_CENTIMETRE, RESOLUTION_UNITS };

/* With no unit, only the ratio has a meaning. */
struct resolution {
    enum resolution_unit unit;
    double x, y;
};

/* In pixels a metre, rounded, or as they are without a unit; within 1 to 2^31 - 1. */
uint32_t llim_per_metre(struct resolution resolution, double value);

struct profile {
    const char *name;
    struct cursor bytes;
};

/* TIFF and JPEG do not state their character set, so their text is neither UTF-8 nor Latin-1. */
enum text_flags { TEXT_IS_UTF8 = 1, TEXT_WAS_COMPRESSED = 2, TEXT_IS_LATIN1 = 4 };

struct text {
    unsigned flags;
    const char *keyword, *language, *translated_keyword;
    struct cursor bytes;
};

/* The bytes of KEY_PLANES, one for each plane. */
enum plane_meaning {
    PLANE_UNSTATED,
    PLANE_GRAY,
    PLANE_RED,
    PLANE_GREEN,
    PLANE_BLUE,
    PLANE_ALPHA,
    PLANE_PREMULTIPLIED_ALPHA,
    PLANE_INVERTED_GRAY, /* the least is white */
    PLANE_CYAN,
    PLANE_MAGENTA,
    PLANE_YELLOW,
    PLANE_BLACK,
    PLANE_LUMA,
    PLANE_BLUE_CHROMA,
    PLANE_RED_CHROMA,
    PLANE_LIGHTNESS, /* L*, which TIFF has three ways to follow with a* and b* */
    PLANE_CIE_A,
    PLANE_CIE_B,
    PLANE_ICC_A,
    PLANE_ICC_B,
    PLANE_ITU_A,
    PLANE_ITU_B
};

/* For readers. A resolution that makes no sense is dropped. */
llim_status llim_emit_resolution(struct reader *reader, struct resolution resolution);
llim_status llim_emit_profile(struct reader *reader, struct profile profile);
llim_status llim_emit_text(struct reader *reader, const struct text *text);

/* For writers: whether the item is of that kind, and well formed. The result points into it. */
bool llim_as_resolution(const struct item *item, struct resolution *resolution);
bool llim_as_profile(const struct item *item, struct profile *profile);
bool llim_as_text(const struct item *item, struct text *text);

/* What each plane stands for, by the image's kind or else by its `items`. */
void llim_plane_meanings(uint8_t meanings[LLIM_MAX_PLANES], const llim_image *image,
                         const struct buffer *items);

/* Takes up to and including a NUL; "" and a failed cursor if there is none. */
const char *llim_take_string(struct cursor *in);

#endif
