/*
 * Group 3 and Group 4 fax coding (ITU-T T.4 and T.6).
 *
 * mh codes each row's runs in fixed Huffman codes. mmr codes where the colour changes, relative to
 * the row above: in print most changes are within three columns of one there, and take one to seven
 * bits. mr is mmr with an mh row every k, so that an error on the line does not spread.
 *
 * The work goes by changes and not by pixels, so it is quick on documents; but a halftone changes
 * so often that it expands. After its scheme byte, a block is what a TIFF strip would hold, and the
 * image formats share the row coders of rows.h.
 */
#include "methods/fax/rows.h"
#include "methods/method.h"

enum { KEY_SCHEME, KEY_K };
enum scheme { SCHEME_MH, SCHEME_MR, SCHEME_MMR };
enum { UNSET = -1, DEFAULT_K = 4 /* T.4's, at fine resolution */ };

enum { EOFB_BITS = 2 * FAX_EOL_BITS };

static llim_status allocate_rows(struct fax_rows *rows, const struct plane *plane,
                                 struct workspace *workspace)
{
    void *memory = llim_scratch(workspace, llim_fax_rows_bytes(plane->width), 1);
    if (!memory)
        return LLIM_ERROR_MEMORY;
    llim_fax_rows_init(rows, plane->width, memory);
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    enum scheme scheme = values[KEY_SCHEME] == UNSET ? SCHEME_MMR : (enum scheme)values[KEY_SCHEME];
    uint32_t k = values[KEY_K] == UNSET ? DEFAULT_K : (uint32_t)values[KEY_K];
    struct fax_rows rows;
    TRY(allocate_rows(&rows, plane, workspace));
    llim_buffer_append_u8(out, scheme);
    struct bit_writer writer;
    uint64_t row_bits = FAX_EOL_BITS + 1 + fax_row_max_bits(plane->width);
    if (!begin_bits(&writer, out, row_bits * plane->height + EOFB_BITS))
        return LLIM_ERROR_MEMORY;

    const struct fax_encode_kernels *kernels = fax_encode_kernels_for(workspace->cpu);
    for (uint32_t y = 0; y < plane->height; y++) {
        bool two_dimensional = scheme == SCHEME_MMR || (scheme == SCHEME_MR && y % k != 0);
        if (scheme != SCHEME_MMR)
            write_bits(&writer, FAX_EOL, FAX_EOL_BITS);
        if (scheme == SCHEME_MR)
            write_bits(&writer, !two_dimensional, 1);
        kernels->encode_row(&rows, plane_row(plane, y), two_dimensional, &writer);
    }
    if (scheme == SCHEME_MMR)
        write_bits(&writer, FAX_EOFB, EOFB_BITS);
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    unsigned scheme = take_u8(&in);
    if (in.failed || scheme > SCHEME_MMR)
        return LLIM_ERROR_DAMAGED;
    struct fax_rows rows;
    TRY(allocate_rows(&rows, plane, workspace));
    struct fax_tables *tables = llim_scratch(workspace, 1, sizeof *tables);
    if (!tables)
        return LLIM_ERROR_MEMORY;
    llim_fax_tables_init(tables);

    const struct fax_decode_kernels *kernels = fax_decode_kernels_for(workspace->cpu);
    struct bit_reader reader = bit_reader_over(in);
    for (uint32_t y = 0; y < plane->height; y++) {
        if (scheme != SCHEME_MMR && read_bits(&reader, FAX_EOL_BITS) != FAX_EOL)
            return LLIM_ERROR_DAMAGED;
        bool two_dimensional = scheme == SCHEME_MR ? !read_bits(&reader, 1) : scheme == SCHEME_MMR;
        if (!kernels->decode_row(&rows, tables, two_dimensional, &reader, plane_row(plane, y)))
            return LLIM_ERROR_DAMAGED;
    }
    if (scheme == SCHEME_MMR && read_bits(&reader, EOFB_BITS) != FAX_EOFB)
        return LLIM_ERROR_DAMAGED;
    return bits_finished(&reader) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

static const char *resolve_keys(int32_t *values)
{
    if (values[KEY_K] == UNSET)
        return NULL;
    if (values[KEY_SCHEME] == UNSET)
        values[KEY_SCHEME] = SCHEME_MR;
    return values[KEY_SCHEME] == SCHEME_MR ? NULL : "k applies only to scheme=mr";
}

static const char *const scheme_words[] = {"mh", "mr", "mmr", NULL};

const struct method llim_method_fax = {
    .id = METHOD_FAX,
    .name = "fax",
    .summary = "Group 3 and Group 4 fax coding, for bilevel images",
    .takes = TAKES_BITS,
    .keys = {[KEY_SCHEME] = {"scheme", scheme_words, 0, 0, UNSET, 0},
             [KEY_K] = {"k", NULL, 1, INT32_MAX, UNSET, 0}},
    .resolve_keys = resolve_keys,
    .encode = encode,
    .decode = decode,
};
