/* The interface that every coding method implements, and the table that lists them. */
#ifndef LLIM_METHODS_METHOD_H
#define LLIM_METHODS_METHOD_H

#include "core/bytes.h"
#include "core/plane.h"

/* These are written in files: a number is never reused, and its bitstream never changes. */
enum method_id {
    METHOD_STORED = 0,
    METHOD_LJPEG = 1,
    METHOD_BITPLANE = 2,
    METHOD_FAX = 3,
    METHOD_WAVE = 4,
    METHOD_RIPPLE = 5,
    METHOD_RECALL = 6,
    METHOD_LZ = 7,
    METHOD_CONTEXT = 8,
    METHOD_GLYPH = 9,
    METHOD_SCREEN = 10,
    METHOD_NEURAL = 11,
    METHOD_DPCM = 12,
    METHOD_INDEXED = 13,
    METHOD_EDDY = 14,
    METHOD_DCT = 15,
    METHOD_MIX = 16,
    METHOD_PATCH = 17,
    /* These are no methods, but marks, which a decoder that lacks them thus calls too new. */
    METHOD_YCBCR = 29,
    METHOD_RESHAPED = 30,
    METHOD_PALETTE = 31,
    METHOD_IDS = 32 /* a block has five bits for the number */
};

/* A set of methods, with bit `id` for each. */
typedef uint64_t method_set;

enum { METHOD_MAX_KEYS = 6 };

/* A key's value is the index of one of its words, or else a number in its range. */
struct method_key {
    const char *name;
    const char *const *words; /* ends with NULL; may itself be NULL */
    int32_t min, max;         /* both 0 if the key takes no number */
    int32_t default_value;
    unsigned fraction_bits; /* of all those numbers; if not 0, the key takes a decimal */
};

/* A method with a value for each of its keys. */
struct method_choice {
    const struct method *method;
    int32_t values[METHOD_MAX_KEYS];
};

enum method_input {
    TAKES_BITS = 1,     /* gets any plane of maxval 1 as SAMPLE_BIT; without it, none */
    TAKES_SAMPLES = 2,  /* SAMPLE_U8 and SAMPLE_U16 */
    TAKES_REFERENCE = 4 /* makes use of plane->reference */
};

struct method {
    enum method_id id;
    const char *name;
    const char *summary;
    unsigned takes;     /* of enum method_input */
    bool adapts_slowly; /* its model takes long to learn, so it wants tall strips */
    struct method_key keys[METHOD_MAX_KEYS];

    /* Optional. Fills in values that depend on others, or says why they do not go together. */
    const char *(*resolve_keys)(int32_t *values);

    /* Optional. Whether, when asked for by name, it takes the previous image as reference. */
    bool (*wants_previous_image)(const int32_t *values);

    /* Appends the plane's code, with the parameters that its decoder needs. */
    llim_status (*encode)(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out);

    /* Fills the plane from the whole of `in`, which is untrusted and has BUFFER_SLACK after it. */
    llim_status (*decode)(struct cursor in, const struct plane *plane, struct workspace *workspace);
};

static inline size_t count_keys(const struct method *method)
{
    size_t count = 0;
    while (count < METHOD_MAX_KEYS && method->keys[count].name)
        count++;
    return count;
}

extern const struct method llim_method_stored, llim_method_ljpeg, llim_method_bitplane,
    llim_method_fax, llim_method_wave, llim_method_ripple, llim_method_recall, llim_method_context,
    llim_method_glyph, llim_method_screen, llim_method_neural, llim_method_lz, llim_method_dpcm,
    llim_method_indexed, llim_method_eddy, llim_method_dct, llim_method_mix, llim_method_patch;

/* NULL past the last, and for an unknown identifier. */
const struct method *llim_method_at(size_t index);
const struct method *llim_method_by_id(unsigned id);

enum { METHOD_NAMES_BYTES = 128 };

/* Writes the names in `set`, with `separator` between them, and returns `text`. */
const char *llim_method_names(method_set set, const char *separator, char text[METHOD_NAMES_BYTES]);

/* The method with its keys at their default values. */
struct method_choice llim_method_defaults(const struct method *method);

/* Parses "NAME[:KEY=VALUE,...]". */
llim_status llim_method_parse(const char *text, struct method_choice *choice, struct error *error);

#endif
