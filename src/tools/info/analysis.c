#include "info/analysis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Samples are predicted this many at a time, since compilers vectorise a fixed count at -O2. */
enum { ROW_STEP = 16 };

const char *const predictor_names[PREDICTORS] = {"none", "1", "2", "3",      "4",
                                                 "5",    "6", "7", "linear", "frame"};

static size_t count_values(const struct analysis *analysis)
{
    return (size_t)1 << analysis->depth;
}

bool analysis_start(struct analysis *analysis, const llim_image *image, uint32_t plane)
{
    *analysis = (struct analysis){.image = *image, .plane = plane, .depth = image_depth(image)};
    const size_t values = count_values(analysis), room = image->width + ROW_STEP;
    analysis->changes = calloc((PREDICTORS + 1) * values, sizeof *analysis->changes);
    analysis->symbols = calloc(4 * room, sizeof *analysis->symbols);
    if (!analysis->changes || !analysis->symbols)
        return false;
    for (size_t i = 0; i < PREDICTORS; i++)
        analysis->counts[i] = analysis->changes + (i + 1) * values;
    analysis->samples = analysis->symbols + room;
    analysis->above = analysis->samples + room;
    analysis->earlier = analysis->above + room;
    return true;
}

void analysis_free(struct analysis *analysis)
{
    free(analysis->changes);
    free(analysis->symbols);
    *analysis = (struct analysis){0};
}

/* ---- Counting ---- */

static void load_plane(const struct analysis *analysis, uint16_t *samples, const uint8_t *row)
{
    const llim_image *image = &analysis->image;
    for (size_t x = 0, i = analysis->plane; x < image->width; x++, i += image->planes) {
        if (image->kind == LLIM_BILEVEL)
            samples[x] = row[x / 8] >> (7 - x % 8) & 1;
        else
            samples[x] = image->maxval > UINT8_MAX ? ((const uint16_t *)row)[i] : row[i];
    }
}

void analysis_load_row(struct analysis *analysis, const void *row)
{
    uint16_t *unused = analysis->above;
    analysis->above = analysis->samples;
    analysis->samples = unused;
    load_plane(analysis, analysis->samples, row);
    analysis->rows++;
}

/* Predictors 1 to 7 are those of T.81, table H.1. */
SPECIALISED int predict(unsigned predictor, int west, int north, int northwest, int max)
{
    switch (predictor) {
    case 1:
        return west;
    case 2:
    case PREDICT_FRAME:
        return north;
    case 3:
        return northwest;
    case 4:
        return west + north - northwest;
    case 5:
        return west + ((north - northwest) >> 1);
    case 6:
        return north + ((west - northwest) >> 1);
    case 7:
        return (west + north) >> 1;
    default: {
        int rounded = (3 * (west + north) - 2 * northwest + 2) >> 2;
        return MIN(MAX(rounded, 0), max);
    }
    }
}

/* `max` is 2^depth - 1. */
SPECIALISED uint16_t wrapped_symbol(int residual, int max)
{
    const int half = max / 2 + 1;
    return (uint16_t)residual_to_symbol((int16_t)(((residual + half) & max) - half));
}

/* Does all but the first sample, and overruns the row to a whole step. */
SPECIALISED void subtract_rest(uint16_t *restrict symbols, const uint16_t *restrict samples,
                               const uint16_t *restrict above, size_t width, unsigned predictor,
                               int max)
{
    for (size_t start = 1; start < width; start += ROW_STEP) {
        for (size_t i = 0; i < ROW_STEP; i++) {
            const size_t x = start + i;
            symbols[x] = wrapped_symbol(
                samples[x] - predict(predictor, samples[x - 1], above[x], above[x - 1], max), max);
        }
    }
}

/*
 * As in T.81, a first row starts from half the range and goes on from the left, and the first
 * column is predicted from above. For PREDICT_FRAME, `above` is the row of the previous image.
 */
static void subtract(struct analysis *analysis, unsigned predictor, const uint16_t *above)
{
    const uint16_t *samples = analysis->samples;
    const int max = (1 << analysis->depth) - 1;
    analysis->symbols[0] = wrapped_symbol(samples[0] - (above ? above[0] : max / 2 + 1), max);
    /* Unrolled, this makes one copy of the row loop for each constant predictor. */
#pragma GCC unroll 16
    for (unsigned constant = 1; constant < PREDICTORS; constant++)
        if (constant == (above ? predictor : 1))
            subtract_rest(analysis->symbols, samples, above ? above : samples,
                          analysis->image.width, constant, max);
}

void analysis_predict(struct analysis *analysis, unsigned predictor)
{
    if (predictor == PREDICT_NONE)
        memcpy(analysis->symbols, analysis->samples, analysis->image.width * sizeof(uint16_t));
    else
        subtract(analysis, predictor, analysis->rows > 1 ? analysis->above : NULL);
}

static void count_symbols(const struct analysis *analysis, uint64_t *counts)
{
    const uint16_t *symbols = analysis->symbols;
    for (size_t x = 0, width = analysis->image.width; x < width; x++)
        counts[symbols[x]]++;
}

void analysis_add_row(struct analysis *analysis, const void *row, const void *earlier)
{
    analysis_load_row(analysis, row);
    for (unsigned predictor = 0; predictor < PREDICT_FRAME; predictor++) {
        analysis_predict(analysis, predictor);
        count_symbols(analysis, analysis->counts[predictor]);
    }
    analysis->has_frame = earlier != NULL;
    if (earlier) {
        load_plane(analysis, analysis->earlier, earlier);
        subtract(analysis, PREDICT_FRAME, analysis->earlier);
        count_symbols(analysis, analysis->counts[PREDICT_FRAME]);
    }
    const uint16_t *samples = analysis->samples;
    const size_t width = analysis->image.width;
    unsigned before = analysis->rows > 1 ? analysis->above[width - 1] : samples[0];
    for (size_t x = 0; x < width; before = samples[x++])
        analysis->changes[samples[x] ^ before]++;
}

/* ---- Results ---- */

double analysis_entropy(const struct analysis *analysis, unsigned predictor)
{
    if (predictor == PREDICT_FRAME && !analysis->has_frame)
        predictor = PREDICT_LINEAR;
    const uint64_t *counts = analysis->counts[predictor];
    const double total = (double)analysis->image.width * analysis->image.height;
    double bits = 0;
    for (size_t i = 0; i < count_values(analysis); i++)
        if (counts[i] > 0)
            bits += (double)counts[i] * log2(total / (double)counts[i]);
    return bits / total;
}

static void say_values(struct printer *printer, const struct analysis *analysis)
{
    size_t used = 0, least = 0, most = 0;
    for (size_t value = 0; value < count_values(analysis); value++) {
        if (analysis->counts[PREDICT_NONE][value] == 0)
            continue;
        least = used++ == 0 ? value : least;
        most = value;
    }
    say(printer, "    plane %" PRIu32 ": %zu values used, from %ld to %ld; entropy %.4f bits\n",
        "{\"plane\":%" PRIu32 ",\"values_used\":%zu,\"least\":%ld,\"most\":%ld,\"entropy\":%.6g",
        analysis->plane, used, (long)least - analysis->offset, (long)most - analysis->offset,
        analysis_entropy(analysis, PREDICT_NONE));
}

static void say_predictors(struct printer *printer, const struct analysis *analysis)
{
    static const char *const formulas[PREDICTORS] = {
        "",
        "W",
        "N",
        "NW",
        "W + N - NW",
        "W + (N - NW) / 2",
        "N + (W - NW) / 2",
        "(W + N) / 2",
        ".75 W - .5 NW + .75 N",
        "the previous image",
    };
    say_fixed(printer, "      predictor  entropy of residuals\n", "\"predictors\":[");
    for (unsigned i = 1; i < (analysis->has_frame ? PREDICTORS : PREDICT_FRAME); i++)
        say(printer, "      %-9s  %7.4f  %s\n",
            "{\"predictor\":\"%s\",\"entropy\":%.6g,\"formula\":\"%s\"}", predictor_names[i],
            analysis_entropy(analysis, i), formulas[i]);
    say_fixed(printer, "", "]");
}

/* The Gray code of two samples' XOR is the XOR of their Gray codes, so one count serves both. */
static void say_runs(struct printer *printer, const struct analysis *analysis)
{
    say_fixed(printer, "      bit  runs in binary  in Gray code\n", "\"bit_planes\":[");
    for (unsigned bit = analysis->depth; bit-- > 0;) {
        uint64_t binary = 1, gray = 1;
        for (size_t change = 0; change < count_values(analysis); change++) {
            binary += analysis->changes[change] * (change >> bit & 1);
            gray += analysis->changes[change] * ((change ^ change >> 1) >> bit & 1);
        }
        say(printer, "      %3u  %14" PRIu64 "  %12" PRIu64 "\n",
            "{\"bit\":%u,\"binary_runs\":%" PRIu64 ",\"gray_runs\":%" PRIu64 "}", bit, binary,
            gray);
    }
    say_fixed(printer, "", "]");
}

void say_analysis(struct printer *printer, const struct analysis *analysis)
{
    say_values(printer, analysis);
    say_predictors(printer, analysis);
    say_runs(printer, analysis);
    say_fixed(printer, "", "}");
}
