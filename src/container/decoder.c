/*
 * The public decoder: reads strips ahead for the pool, across the ends of images, and delivers
 * them in order. A failure met in reading ahead is held back until all before it is delivered.
 */
#include "container/history.h"
#include "container/scanner.h"
#include "core/pool.h"

#include <inttypes.h>
#include <stdlib.h>

struct settings {
    unsigned threads;
    struct limits limits;
    llim_metadata_fn take_metadata;
    void *metadata_context;
};

enum state { STATE_IDLE, STATE_BETWEEN_IMAGES, STATE_AT_IMAGE };

struct llim_decoder {
    struct settings settings; /* for the next file */
    struct settings active;
    enum state state;
    llim_status failure; /* of the open file */
    struct error error;  /* the latest, which may be a setter's */
    struct scanner scanner;
    struct pool *pool;
    bool holding; /* the pool's vacant job has been read, and waits for the previous image */
    struct history history;
    bool is_last_image;   /* that will be read, so that no history is needed */
    uint64_t images;      /* that the caller has been told of */
    struct header header; /* of the last of them */
    struct buffer value;  /* of the metadata being delivered */
    method_set methods;
    char method_names[METHOD_NAMES_BYTES];
};

struct job {
    uint64_t image;         /* counted from 1, as `images` is */
    struct buffer metadata; /* the chunks that came before the strip */
    struct strip strip;
};

static void run_job(void *argument, struct workspace *workspace)
{
    struct job *job = argument;
    llim_strip_decode(&job->strip, workspace);
}

static void free_job(void *argument)
{
    struct job *job = argument;
    llim_buffer_free(&job->metadata);
    llim_strip_free(&job->strip);
}

static const struct job_type job_type = {sizeof(struct job), run_job, free_job};

/* ---- Life and settings ---- */

llim_decoder *llim_decoder_new(void)
{
    llim_decoder *decoder = calloc(1, sizeof *decoder);
    if (decoder)
        decoder->settings = (struct settings){.threads = 1, .limits = llim_format_limits};
    return decoder;
}

void llim_decoder_free(llim_decoder *decoder)
{
    if (!decoder)
        return;
    llim_pool_free(decoder->pool);
    llim_scanner_free(&decoder->scanner);
    llim_buffer_free(&decoder->history.rows);
    llim_buffer_free(&decoder->value);
    free(decoder);
}

static llim_status misuse(llim_decoder *decoder, const char *cause)
{
    return llim_fail(&decoder->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

llim_status llim_decoder_set_threads(llim_decoder *decoder, unsigned threads)
{
    return llim_count_threads(threads, &decoder->settings.threads, &decoder->error);
}

llim_status llim_decoder_set_limit(llim_decoder *decoder, llim_limit limit, uint64_t most)
{
    if ((unsigned)limit >= LIMIT_COUNT)
        return misuse(decoder, "unknown limit");
    decoder->settings.limits.most[limit] = MIN(most, llim_format_limits.most[limit]);
    return LLIM_OK;
}

llim_status llim_decoder_set_metadata_handler(llim_decoder *decoder, llim_metadata_fn take,
                                              void *context)
{
    decoder->settings.take_metadata = take;
    decoder->settings.metadata_context = context;
    return LLIM_OK;
}

const char *llim_decoder_message(const llim_decoder *decoder)
{
    return decoder->error.status ? decoder->error.message : llim_status_message(LLIM_OK);
}

const char *llim_decoder_methods(llim_decoder *decoder)
{
    return llim_method_names(decoder->methods, "+", decoder->method_names);
}

/* ---- Reading ahead, and delivering ---- */

/* Where an image's rows go: to `take`, to `pixels`, or with neither, only into the history. */
struct row_sink {
    void *pixels;
    size_t stride;
    llim_take_rows_fn take;
    void *context;
};

/* Reports a failure met at or after image `image`, counted from 1. */
static llim_status report(llim_decoder *decoder, const struct error *error, uint64_t image)
{
    if (error->status == LLIM_END)
        return LLIM_END;
    if (image > 1)
        return llim_fail(&decoder->error, error->status, "image %" PRIu64 ": %s", image - 1,
                         error->message);
    return llim_fail(&decoder->error, error->status, "%s", error->message);
}

/* Failures stay in the scanner. */
static llim_status read_strip(llim_decoder *decoder, struct job *job)
{
    struct scanner *scanner = &decoder->scanner;
    if (!scanner_has_strips(scanner))
        TRY(llim_scanner_next_image(scanner));
    job->image = scanner->images;
    buffer_clear(&job->metadata);
    llim_strip_start(&job->strip, &scanner->header, scanner->next_strip);
    return llim_scanner_next_strip(scanner, decoder->active.take_metadata ? &job->metadata : NULL,
                                   &job->strip.coded, &job->strip.chunk);
}

/* Submits the next strip of the file, if it can go yet. */
static bool submit_strip(llim_decoder *decoder, struct job *job, const struct row_sink *sink)
{
    struct strip *strip = &job->strip;
    if (!decoder->holding && read_strip(decoder, job) != LLIM_OK)
        return false;
    llim_status status = LLIM_OK;
    if (llim_strip_outline(strip).refers_back) {
        status = llim_history_lend(&decoder->history, strip);
        /* With nothing left to wait for, the strip goes without, and is found damaged. */
        decoder->holding =
            status == LLIM_OK && strip->earlier.size == 0 && llim_pool_oldest(decoder->pool);
        if (decoder->holding)
            return false;
    }
    if (sink->pixels && job->image == decoder->images)
        llim_strip_borrow_rows(strip, sink->pixels, sink->stride);
    else if (status == LLIM_OK)
        status = llim_strip_own_rows(strip);
    if (llim_record(&decoder->scanner.error, status) != LLIM_OK)
        return false;
    llim_pool_submit(decoder->pool);
    return true;
}

/* Stops once the oldest strip is ready, since on a pipe the next may be long in coming. */
static void read_ahead(llim_decoder *decoder, const struct row_sink *sink)
{
    struct job *job = llim_pool_vacant(decoder->pool);
    while (job && !llim_pool_ready(decoder->pool) && submit_strip(decoder, job, sink))
        job = llim_pool_vacant(decoder->pool);
}

static llim_status deliver_metadata(llim_decoder *decoder, const struct buffer *chunks)
{
    for (struct cursor in = cursor_over(chunks->data, chunks->size); in.left > 0;) {
        struct metadata_item item;
        llim_metadata_parse(llim_chunk_take(&in).payload, &item); /* the scanner has checked it */
        const uint8_t *value;
        llim_status status = llim_metadata_unpack(&item, &decoder->value, &value);
        if (status == LLIM_ERROR_DAMAGED)
            return llim_fail(&decoder->error, status, "damaged: metadata '%s' does not unpack",
                             item.key);
        TRY(llim_record(&decoder->error, status));
        if (!decoder->active.take_metadata(decoder->active.metadata_context, item.key, value,
                                           item.size))
            return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the metadata callback failed");
    }
    return LLIM_OK;
}

static llim_status deliver_strip(llim_decoder *decoder, const struct row_sink *sink)
{
    read_ahead(decoder, sink);
    if (!llim_pool_oldest(decoder->pool))
        return report(decoder, &decoder->scanner.error, decoder->images);
    struct job *job = llim_pool_collect(decoder->pool);
    struct strip *strip = &job->strip;
    if (strip->error.status != LLIM_OK)
        return report(decoder, &strip->error, job->image);
    if (!decoder->is_last_image)
        TRY(llim_record(&decoder->error, llim_history_record(&decoder->history, strip)));
    if (!sink->take && !sink->pixels)
        return LLIM_OK;
    decoder->methods |= llim_strip_outline(strip).methods;
    TRY(deliver_metadata(decoder, &job->metadata));

    struct plane decoded = strip->rows;
    if (sink->take && !sink->take(sink->context, decoded.data, decoded.height))
        return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the row callback failed");
    if (!sink->take && decoded.data == strip->samples.data) {
        /* It was read ahead before the caller had said where this image goes. */
        llim_strip_borrow_rows(strip, sink->pixels, sink->stride);
        llim_plane_copy(&strip->rows, &decoded);
    }
    return LLIM_OK;
}

static llim_status deliver_image(llim_decoder *decoder, const struct row_sink *sink)
{
    decoder->state = STATE_BETWEEN_IMAGES;
    for (uint32_t left = header_strips(&decoder->header); left > 0; left--)
        TRY(deliver_strip(decoder, sink));
    return LLIM_OK;
}

static llim_status read_image(llim_decoder *decoder, const struct row_sink *sink, size_t capacity)
{
    if (decoder->state != STATE_AT_IMAGE)
        return misuse(decoder, "an image can be read only once, after llim_decoder_next_image");
    if (!sink->take)
        TRY(llim_check_pixels(&decoder->header.image, sink->pixels, sink->stride, capacity,
                              &decoder->error));
    return deliver_image(decoder, sink);
}

/* Leaves an image unread, unless the one wanted, `distance` further on, may depend on it. */
static llim_status pass_image(llim_decoder *decoder, uint64_t distance)
{
    if (decoder->header.lineage >= distance)
        return deliver_image(decoder, &(struct row_sink){0});
    const struct job *job;
    while ((job = llim_pool_oldest(decoder->pool)) != NULL && job->image == decoder->images)
        llim_pool_collect(decoder->pool);
    if (decoder->scanner.images == decoder->images)
        decoder->holding = false;
    return LLIM_OK;
}

static llim_status step_to_image(llim_decoder *decoder, uint64_t distance)
{
    if (decoder->state == STATE_AT_IMAGE)
        TRY(pass_image(decoder, distance));
    const struct job *job = llim_pool_oldest(decoder->pool);
    struct scanner *scanner = &decoder->scanner;
    if (!job && scanner->images == decoder->images && llim_scanner_next_image(scanner) != LLIM_OK)
        return report(decoder, &scanner->error, 0);
    decoder->header = job ? job->strip.header : scanner->header;
    decoder->images++;
    decoder->state = STATE_AT_IMAGE;
    return LLIM_OK;
}

static llim_status find_image(llim_decoder *decoder, uint64_t index, llim_image *image)
{
    if (decoder->state == STATE_IDLE || !image)
        return misuse(decoder, "no file has been started, or the image is NULL");
    if (index < decoder->images)
        return misuse(decoder, "that image has already been passed");
    while (decoder->images <= index)
        TRY(step_to_image(decoder, MIN(index - decoder->images, MOST_LINEAGE) + 1));
    *image = decoder->header.image;
    return LLIM_OK;
}

/* ---- The calls that read a file ---- */

/* Makes a failure stick, and stops the threads from touching the caller's memory. */
static llim_status conclude(llim_decoder *decoder, llim_status status)
{
    decoder->failure = status;
    if (status != LLIM_OK && decoder->pool)
        llim_pool_cancel(decoder->pool);
    return status;
}

static llim_status start(llim_decoder *decoder, struct source source)
{
    if (!source.read && !source.memory.next)
        return misuse(decoder, "the input is NULL");
    decoder->error.status = LLIM_OK;
    TRY(llim_record(&decoder->error,
                    llim_pool_prepare(&decoder->pool, &job_type, decoder->settings.threads)));
    decoder->active = decoder->settings;
    decoder->state = STATE_BETWEEN_IMAGES;
    decoder->images = 0;
    decoder->methods = 0;
    decoder->holding = decoder->is_last_image = false;
    history_forget(&decoder->history);
    source.cpu = llim_cpu_select();
    llim_scanner_start(&decoder->scanner, source, &decoder->active.limits);
    return LLIM_OK;
}

llim_status llim_decoder_start(llim_decoder *decoder, llim_read_fn read, void *context)
{
    return conclude(decoder, start(decoder, (struct source){.read = read, .context = context}));
}

llim_status llim_decoder_start_memory(llim_decoder *decoder, const void *data, size_t size)
{
    return conclude(decoder, start(decoder, (struct source){.memory = cursor_over(data, size)}));
}

llim_status llim_decoder_next_image(llim_decoder *decoder, llim_image *image)
{
    return llim_decoder_find_image(decoder, decoder->images, image);
}

llim_status llim_decoder_find_image(llim_decoder *decoder, uint64_t index, llim_image *image)
{
    TRY(decoder->failure);
    return conclude(decoder, find_image(decoder, index, image));
}

llim_status llim_decoder_read_image(llim_decoder *decoder, void *pixels, size_t stride,
                                    size_t capacity)
{
    TRY(decoder->failure);
    struct row_sink sink = {.pixels = pixels, .stride = stride};
    return conclude(decoder, read_image(decoder, &sink, capacity));
}

llim_status llim_decoder_read_rows(llim_decoder *decoder, llim_take_rows_fn take, void *context)
{
    TRY(decoder->failure);
    struct row_sink sink = {.take = take, .context = context};
    return conclude(decoder, read_image(decoder, &sink, 0));
}

llim_status llim_decode(llim_decoder *decoder, const void *data, size_t size, void *pixels,
                        size_t stride, size_t capacity)
{
    llim_image image;
    TRY(llim_decoder_start_memory(decoder, data, size));
    TRY(llim_decoder_next_image(decoder, &image));
    decoder->is_last_image = true;
    TRY(llim_decoder_read_image(decoder, pixels, stride, capacity));
    llim_status status = llim_decoder_find_image(decoder, UINT64_MAX, &image);
    return status == LLIM_END ? LLIM_OK : status;
}

llim_status llim_read_header(const void *data, size_t size, llim_image *image)
{
    if (!data || !image)
        return LLIM_ERROR_ARGUMENT;
    struct scanner scanner = {0};
    llim_scanner_start(&scanner, (struct source){.memory = cursor_over(data, size)},
                       &llim_format_limits);
    llim_status status = llim_scanner_next_image(&scanner);
    if (status == LLIM_OK)
        *image = scanner.header.image;
    llim_scanner_free(&scanner);
    return status;
}
