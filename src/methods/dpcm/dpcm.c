/*
 * Differential coding as the textbooks have it: any predictor, then any coder.
 *
 * It is for teaching and comparison, so the two halves know nothing of each other. residuals.c
 * turns the whole plane into a list of symbols, and a coder from entropy/coders/ takes that list
 * with no context. A difference in size between two coders is then due to the coders alone.
 */
#include "entropy/coders/coder.h"
#include "methods/dpcm/residuals.h"
#include "methods/method.h"

enum { KEY_PREDICTOR, KEY_CODER, KEY_A, KEY_B, KEY_C };
enum { NO_WEIGHT = MAX_WEIGHT + 1 }; /* of a key that was not given */

/* Both lists are in the order that files number them. */
static const struct symbol_coder *const coders[] = {
    &llim_coder_huffman,
    &llim_coder_shannon_fano,
    &llim_coder_extended_huffman,
    &llim_coder_adaptive_huffman,
    &llim_coder_rice,
    &llim_coder_arithmetic,
    &llim_coder_rle,
    &llim_coder_lz78,
    &llim_coder_lzw,
};
static const char *const coder_names[COUNT_OF(coders) + 1] = {
    "huffman",
    "shannon-fano",
    "extended-huffman",
    "adaptive-huffman",
    "rice",
    "arithmetic",
    "rle",
    "lz78",
    "lzw",
    NULL,
};

static const char *resolve_keys(int32_t *values)
{
    bool weighted = false;
    for (size_t key = KEY_A; key <= KEY_C; key++)
        weighted |= values[key] != NO_WEIGHT;
    for (size_t key = KEY_A; weighted && key <= KEY_C; key++)
        values[key] = values[key] == NO_WEIGHT ? 0 : values[key];
    return weighted && values[KEY_PREDICTOR] != PREDICT_LINEAR
               ? "a, b and c apply only to predictor=linear"
               : NULL;
}

static bool wants_previous_image(const int32_t *values)
{
    return values[KEY_PREDICTOR] == PREDICT_FRAME;
}

static void load_row(uint16_t *samples, const struct plane *plane, size_t y)
{
    const void *row = plane_row(plane, y);
    for (size_t x = 0; x < plane->width; x++)
        samples[x] = (uint16_t)get_sample(row, x, plane->type == SAMPLE_U16);
}

static void store_row(const struct plane *plane, size_t y, const uint16_t *samples)
{
    void *row = plane_row(plane, y);
    const bool wide = plane->type == SAMPLE_U16;
    for (size_t x = 0, width = plane->width; x < width; x++)
        set_sample(row, x, samples[x], wide);
}

/* From the plane to its symbols, or back. */
static llim_status predict_plane(const struct plane *plane, const struct predictor *predictor,
                                 uint16_t *symbols, struct workspace *workspace, bool decoding)
{
    const size_t width = plane->width;
    uint16_t *rows = llim_scratch(workspace, 2 * width, sizeof *rows);
    if (!rows)
        return LLIM_ERROR_MEMORY;
    for (size_t y = 0; y < plane->height; y++) {
        uint16_t *other = rows + (y + 1) % 2 * width;
        struct dpcm_row row = {rows + y % 2 * width, y > 0 ? other : NULL, symbols + y * width,
                               plane->width};
        if (predictor->kind == PREDICT_FRAME) {
            load_row(other, plane->reference, y);
            row.reference = other;
        }
        if (decoding) {
            llim_dpcm_add(predictor, row);
            store_row(plane, y, row.samples);
        } else {
            load_row(row.samples, plane, y);
            llim_dpcm_subtract(predictor, row);
        }
    }
    return LLIM_OK;
}

static llim_status allocate_symbols(struct symbols *symbols, const struct plane *plane,
                                    struct workspace *workspace)
{
    size_t count = plane_samples(plane);
    *symbols = (struct symbols){llim_scratch(workspace, count, sizeof(uint16_t)), count,
                                plane_depth(plane)};
    return symbols->values ? LLIM_OK : LLIM_ERROR_MEMORY;
}

static struct predictor choose_predictor(const struct plane *plane, const int32_t *values,
                                         enum cpu cpu)
{
    struct predictor predictor =
        usual_predictor((unsigned)values[KEY_PREDICTOR], plane_depth(plane), cpu);
    /* As in video, an image with none before it is predicted from itself. */
    if (predictor.kind == PREDICT_FRAME && !plane->reference)
        predictor.kind = PREDICT_LINEAR;
    if (values[KEY_A] != NO_WEIGHT) {
        predictor.west = values[KEY_A];
        predictor.northwest = values[KEY_B];
        predictor.north = values[KEY_C];
    }
    return predictor;
}

static void append_weight(struct buffer *out, int32_t weight)
{
    llim_buffer_append_varint(out, (uint64_t)weight + MAX_WEIGHT);
}

static int32_t take_weight(struct cursor *in)
{
    return (int32_t)take_varint(in, 2 * MAX_WEIGHT) - MAX_WEIGHT;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    struct predictor predictor = choose_predictor(plane, values, workspace->cpu);
    llim_buffer_append_u8(out, (unsigned)values[KEY_CODER]);
    llim_buffer_append_u8(out, predictor.kind);
    if (predictor.kind == PREDICT_LINEAR) {
        append_weight(out, predictor.west);
        append_weight(out, predictor.northwest);
        append_weight(out, predictor.north);
    }
    struct symbols symbols;
    TRY(allocate_symbols(&symbols, plane, workspace));
    TRY(predict_plane(plane, &predictor, symbols.values, workspace, false));
    return coders[values[KEY_CODER]]->encode(symbols, workspace, out);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    unsigned coder = take_u8(&in);
    struct predictor predictor = usual_predictor(take_u8(&in), plane_depth(plane), workspace->cpu);
    if (predictor.kind == PREDICT_LINEAR) {
        predictor.west = take_weight(&in);
        predictor.northwest = take_weight(&in);
        predictor.north = take_weight(&in);
    }
    if (in.failed || coder >= COUNT_OF(coders) || predictor.kind >= PREDICTORS ||
        (predictor.kind == PREDICT_FRAME) != (plane->reference != NULL))
        return LLIM_ERROR_DAMAGED;
    struct symbols symbols;
    TRY(allocate_symbols(&symbols, plane, workspace));
    TRY(coders[coder]->decode(in, symbols, workspace));
    return predict_plane(plane, &predictor, symbols.values, workspace, true);
}

const struct method llim_method_dpcm = {
    .id = METHOD_DPCM,
    .name = "dpcm",
    .summary = "a textbook predictor, then a textbook coder",
    .takes = TAKES_SAMPLES | TAKES_REFERENCE,
    .keys = {[KEY_PREDICTOR] = {"predictor", llim_predictor_names, 0, 0, PREDICT_LINEAR, 0},
             [KEY_CODER] = {"coder", coder_names, 0, 0, 0, 0},
             [KEY_A] = {"a", NULL, -MAX_WEIGHT, MAX_WEIGHT, NO_WEIGHT, WEIGHT_BITS},
             [KEY_B] = {"b", NULL, -MAX_WEIGHT, MAX_WEIGHT, NO_WEIGHT, WEIGHT_BITS},
             [KEY_C] = {"c", NULL, -MAX_WEIGHT, MAX_WEIGHT, NO_WEIGHT, WEIGHT_BITS}},
    .resolve_keys = resolve_keys,
    .wants_previous_image = wants_previous_image,
    .encode = encode,
    .decode = decode,
};
