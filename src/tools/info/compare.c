#include "info/compare.h"

#include "report.h"
#include "variants.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = LLIM_LEVEL_BEST + 1 };

struct result {
    const char *coding;
    size_t bytes;
    double encode_seconds, decode_seconds;
    int predictor; /* whose entropy bounds it, or -1 */
};

struct trial {
    const struct inspection *inspection;
    const char *format; /* of the file */
    llim_encoder *encoder;
    llim_decoder *decoder;
    struct byte_array file, decoded;
    char cause[MESSAGE_BYTES]; /* of a failure */
};

static llim_status fail(struct trial *trial, llim_status status, const char *coding,
                        const char *cause)
{
    snprintf(trial->cause, sizeof trial->cause, "%s: %s", coding, cause);
    return status;
}

static bool append_bytes(void *buffer, const void *data, size_t size)
{
    array_append(buffer, data, size);
    return array_status(buffer) == LLIM_OK;
}

/* The chunk by which img-encode --strip marks an archive, as docs/recipes.md has it. */
static llim_status name_source(struct trial *trial)
{
    enum { FIELD_BYTES = 3, NAME_BYTES = 16 }; /* its kind, "not held" and no size: all are 0 */
    char chunk[FIELD_BYTES + NAME_BYTES] = "";
    snprintf(chunk + FIELD_BYTES, NAME_BYTES, "%s", trial->format);
    return llim_encoder_add_recipe(trial->encoder, chunk,
                                   FIELD_BYTES + strlen(chunk + FIELD_BYTES));
}

static llim_status encode_images(struct trial *trial)
{
    trial->file.size = 0;
    TRY(llim_encoder_start(trial->encoder, append_bytes, &trial->file));
    for (struct kept_image kept = {0}; next_kept_image(trial->inspection, &kept);)
        TRY(llim_encoder_add_image(trial->encoder, kept.image, kept.rows, kept.stride));
    TRY(name_source(trial));
    return llim_encoder_finish(trial->encoder);
}

static llim_status decode_images(struct trial *trial)
{
    TRY(llim_decoder_start_memory(trial->decoder, trial->file.data, trial->file.size));
    for (struct kept_image kept = {0}; next_kept_image(trial->inspection, &kept);) {
        llim_image image;
        uint8_t *rows = trial->decoded.data + (kept.rows - trial->inspection->rows.data);
        TRY(llim_decoder_next_image(trial->decoder, &image));
        TRY(llim_decoder_read_image(trial->decoder, rows, kept.stride,
                                    kept.stride * kept.image->height));
    }
    return LLIM_OK;
}

/* Work that is quick is repeated, so that its first allocations do not count. */
static llim_status time_best(llim_status (*work)(struct trial *), struct trial *trial, double *best)
{
    const double enough_seconds = 0.02, first = seconds_now();
    *best = INFINITY;
    for (int run = 0; run < 3 && (run == 0 || seconds_now() - first < enough_seconds); run++) {
        double start = seconds_now();
        TRY(work(trial));
        *best = fmin(*best, fmax(seconds_now() - start, 1e-9));
    }
    return LLIM_OK;
}

static llim_status measure(struct trial *trial, struct result *result)
{
    const struct byte_array *original = &trial->inspection->rows;
    llim_status status = time_best(encode_images, trial, &result->encode_seconds);
    if (status != LLIM_OK)
        return fail(trial, status, result->coding,
                    trial->file.failed ? llim_status_message(LLIM_ERROR_MEMORY)
                                       : llim_encoder_message(trial->encoder));
    result->bytes = trial->file.size;
    memset(trial->decoded.data, 0, original->size);
    status = time_best(decode_images, trial, &result->decode_seconds);
    if (status != LLIM_OK)
        return fail(trial, status, result->coding, llim_decoder_message(trial->decoder));
    if (memcmp(trial->decoded.data, original->data, original->size) != 0)
        return fail(trial, LLIM_ERROR_VERIFY, result->coding, "the image did not come back");
    return LLIM_OK;
}

/* The methods that have a key "predictor" name their predictors alike, and as the analysis does. */
static int find_predictor(const char *coding)
{
    if (strcmp(coding, "stored") == 0)
        return PREDICT_NONE;
    const size_t length = strcspn(coding, ":");
    char usual[METHOD_TEXT_BYTES] = "";
    for (size_t i = 0; llim_method_name(i); i++) {
        const char *name = llim_method_name(i), *key = llim_method_key_name(i, 0);
        if (strlen(name) == length && strncmp(name, coding, length) == 0 && key &&
            strcmp(key, "predictor") == 0)
            llim_method_key_default(i, 0, usual, sizeof usual);
    }
    const char *given = strstr(coding, ":predictor=");
    for (int i = 0; i < PREDICTORS; i++)
        if (strcmp(given ? strchr(given, '=') + 1 : usual, predictor_names[i]) == 0)
            return i;
    return -1;
}

static llim_status measure_all(struct trial *trial, const struct variants *variants,
                               struct result *results, size_t *count)
{
    static const char *const levels[LEVELS] = {[LLIM_LEVEL_DEFAULT] = "default",
                                               [LLIM_LEVEL_FAST] = "--fast",
                                               [LLIM_LEVEL_BEST] = "--best"};
    for (size_t i = 0; i < LEVELS + variants->count; i++) {
        const char *coding = i < LEVELS ? levels[i] : variants->texts[i - LEVELS];
        llim_status status = i < LEVELS ? llim_encoder_set_level(trial->encoder, (llim_level)i)
                                        : llim_encoder_set_method(trial->encoder, coding);
        if (status != LLIM_OK)
            return fail(trial, status, coding, llim_encoder_message(trial->encoder));
        results[*count] = (struct result){.coding = coding, .predictor = find_predictor(coding)};
        status = measure(trial, &results[*count]);
        if (status == LLIM_ERROR_METHOD) /* a bilevel method, and a gray image */
            continue;
        TRY(status);
        ++*count;
    }
    return LLIM_OK;
}

static int by_size(const void *left, const void *right)
{
    const struct result *a = left, *b = right;
    return a->bytes != b->bytes ? (a->bytes > b->bytes ? 1 : -1) : strcmp(a->coding, b->coding);
}

static void say_result(struct printer *printer, const struct result *result,
                       const struct inspection *inspection)
{
    const double pixels = (double)inspection->amount.pixels, bytes = (double)result->bytes;
    say(printer, "  %-30s %10zu %8.3f %10.3f",
        "{\"method\":\"%s\",\"bytes\":%zu,\"ratio\":%.6g,\"bits_per_pixel\":%.6g", result->coding,
        result->bytes, (double)inspection->amount.raw_bytes / bytes, 8 * bytes / pixels);
    if (result->predictor >= 0)
        say(printer, " %8.3f", "\"entropy\":%.6g", inspection->bits[result->predictor] / pixels);
    else
        say_fixed(printer, "        -", "\"entropy\":null");
    say(printer, " %8.1f %8.1f\n",
        "\"encode_mpixels_per_second\":%.4g,\"decode_mpixels_per_second\":%.4g}",
        pixels / 1e6 / result->encode_seconds, pixels / 1e6 / result->decode_seconds);
}

bool compare_codings(struct task *task, struct printer *printer,
                     const struct inspection *inspection)
{
    struct variants variants;
    struct result results[LEVELS + MAX_VARIANTS];
    size_t count = 0;
    list_variants(&variants);
    struct trial trial = {.inspection = inspection,
                          .format = llim_io_reader_format(task->reader),
                          .encoder = llim_encoder_new(),
                          .decoder = llim_decoder_new()};
    llim_status status = LLIM_ERROR_MEMORY;
    array_append(&trial.decoded, inspection->rows.data, inspection->rows.size);
    if (trial.encoder && trial.decoder && !trial.decoded.failed) {
        llim_encoder_set_verify(trial.encoder, false);
        llim_encoder_set_threads(trial.encoder, task->threads);
        llim_decoder_set_threads(trial.decoder, task->threads);
        status = measure_all(&trial, &variants, results, &count);
    }
    llim_encoder_free(trial.encoder);
    llim_decoder_free(trial.decoder);
    array_free(&trial.file);
    array_free(&trial.decoded);
    if (status != LLIM_OK)
        return task_fail(task, trial.cause[0] ? trial.cause : llim_status_message(status));

    qsort(results, count, sizeof *results, by_size);
    say(printer,
        "\n  %73s Mpixel/s, -T %u\n  method                              bytes    ratio bits/pixel "
        " entropy   encode   decode\n",
        "%s\"threads\":%u,\"compare\":[", "", task->threads);
    for (size_t i = 0; i < count; i++)
        say_result(printer, &results[i], inspection);
    say_fixed(printer, "", "]");
    return true;
}
