/* Fax coding: what frames the rows, as the packer predicts it and the unpacker checks it. */
#ifndef LLIM_RECIPE_PACKINGS_FAX_H
#define LLIM_RECIPE_PACKINGS_FAX_H

#include "methods/fax/rows.h"
#include "recipe/packings/packings.h"

enum {
    FAX_MAX_WIDTH = 1 << 20,
    FAX_MAX_FILL = UINT16_MAX,           /* in bits */
    FAX_MAX_FRAMING = FAX_MAX_FILL + 32, /* all that may come before a row's codes */
    FAX_MAX_TAIL = 256                   /* in bytes */
};

enum fax_options {
    FAX_CODING_MASK = 3,
    FAX_HAS_EOLS = 1 << 2,
    FAX_HAS_END_MARK = 1 << 3,

    /* What the fill brings to a boundary: */
    FAX_START_ON_BYTE = 1 << 4,
    FAX_START_ON_WORD = 2 << 4,
    FAX_EOL_ENDS_BYTE = 3 << 4,
    FAX_EOL_ENDS_WORD = 4 << 4,
    FAX_TAG_ENDS_BYTE = 5 << 4,
    FAX_CODES_ON_BYTE = 6 << 4, /* by zeros after the EOL */
    FAX_ALIGNMENT_MASK = 7 << 4,

    FAX_CONTINUES = 1 << 7,
    FAX_HAS_TAIL = 1 << 8,
    FAX_ALL_OPTIONS = (1 << 9) - 1
};

/* An edit starts with these, plus the fill times FAX_EDIT_FILL. */
enum { FAX_EDIT_2D = 1, FAX_EDIT_EOL = 2, FAX_EDIT_VERBATIM = 4, FAX_EDIT_FILL = 8 };

struct fax_framing {
    uint32_t fill;
    bool has_eol, two_dimensional;
};

struct fax_packer {
    unsigned options;
    uint64_t position; /* in bits from the start of the stream */
    uint64_t since_1d,
        period; /* in rows: from the last one-dimensional row, and from the one before */
    struct fax_rows rows;
    struct buffer lists;
};

struct fax_state {
    struct fax_packer packer;
    bool started;

    /* For packing: */
    uint8_t last_bits; /* of an unfinished byte */

    /* For unpacking: */
    uint64_t given;
    bool lenient; /* some row has had odd codes */
    struct fax_rows rows;
    struct buffer lists, tables, window, scratch;
    struct edit_writer edits;
};

bool llim_fax_packer_start(struct fax_packer *packer, uint32_t width);

struct fax_framing llim_fax_predict_framing(const struct fax_packer *packer);

/* Writes a row, which then is the reference for the next. Does not move the position. */
void llim_fax_put_row(struct fax_packer *packer, enum cpu cpu, struct fax_framing framing,
                      const uint8_t *pixels, struct bit_writer *writer);

/* Moves past a row of so many bits. */
void llim_fax_pass_row(struct fax_packer *packer, bool two_dimensional, uint64_t bits);

/* Writes the end mark if the options ask for one, and the usual padding. */
void llim_fax_put_ending(const struct fax_packer *packer, unsigned options,
                         struct bit_writer *writer);

/* For a writer that began with no bits, or with those of an unfinished byte. */
static inline uint64_t bits_from(const uint8_t *start, const struct bit_writer *writer)
{
    return 8 * (uint64_t)(writer->next - start) + writer->count;
}

/* As the kernels' decode_row, for a two-dimensional row; but the lists may repeat a column. */
bool llim_fax_decode_leniently(struct fax_rows *rows, const struct fax_tables *tables,
                               struct bit_reader *reader, uint8_t *pixels);

llim_status llim_fax_unpack(struct unpacking *unpacking, struct buffer *raw,
                            struct buffer *corrections);

#endif
