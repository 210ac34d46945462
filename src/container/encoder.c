/* The public encoder: cuts images into strips for the pool, and writes the chunks in order. */
#include "container/index.h"
#include "container/metadata.h"
#include "container/progress.h"
#include "container/reference_image.h"
#include "container/strip.h"
#include "core/pool.h"

#include <inttypes.h>
#include <stdlib.h>

struct encoder_settings {
    struct strategy strategy;
    unsigned threads;
    bool verify;
    struct progress progress;
};

enum encoder_state { ENCODER_IDLE, ENCODER_OPEN, ENCODER_IN_ROW_CALLBACK };

struct llim_encoder {
    struct encoder_settings settings; /* for the next file */
    struct encoder_settings active;
    llim_sample_type sample_type; /* of the next image */
    enum encoder_state state;
    llim_status failure; /* of the open file */
    struct error error;  /* the latest, which may be a setter's */
    llim_write_fn write;
    void *context;
    struct pool *pool;
    enum cpu cpu;
    struct index index;
    const char *preamble; /* of the file, until it is written */
    uint64_t images;
    bool is_recipe_only;  /* a recipe chunk came before any image */
    struct buffer queued; /* header and recipe chunks that follow the last strip submitted */
    struct reference_image reference;
    bool is_last_image;     /* so that no reference image is needed */
    struct buffer metadata; /* chunks that wait for their strip */
    struct metadata_usage metadata_usage;
    struct buffer file; /* llim_encode's result */
    method_set methods;
    char method_names[METHOD_NAMES_BYTES];
};

struct job {
    const struct encoder_settings *settings;
    struct buffer prefix; /* the chunks that go before the strip */
    struct strip strip;
};

static void run_job(void *argument, struct workspace *workspace)
{
    struct job *job = argument;
    llim_strip_encode(&job->strip, &job->settings->strategy, job->settings->verify, workspace);
}

static void free_job(void *argument)
{
    struct job *job = argument;
    llim_buffer_free(&job->prefix);
    llim_strip_free(&job->strip);
}

static void abandon_job(void *argument)
{
    struct job *job = argument;
    job->strip.coded = (struct buffer){0};
}

static const struct job_type job_type = {sizeof(struct job), run_job, free_job, abandon_job};

/* ---- Life and settings ---- */

llim_encoder *llim_encoder_new(void)
{
    llim_encoder *encoder = calloc(1, sizeof *encoder);
    if (encoder)
        encoder->settings = (struct encoder_settings){.threads = 1, .verify = true};
    return encoder;
}

void llim_encoder_free(llim_encoder *encoder)
{
    if (!encoder)
        return;
    llim_pool_free(encoder->pool);
    llim_buffer_free(&encoder->index.entries);
    llim_buffer_free(&encoder->reference.rows);
    llim_buffer_free(&encoder->queued);
    llim_buffer_free(&encoder->metadata);
    llim_buffer_free(&encoder->file);
    free(encoder);
}

static llim_status fail_argument(llim_encoder *encoder, const char *cause)
{
    return llim_fail(&encoder->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

llim_status llim_encoder_set_level(llim_encoder *encoder, llim_level level)
{
    if ((unsigned)level > LLIM_LEVEL_BEST)
        return fail_argument(encoder, "unknown level");
    encoder->settings.strategy = (struct strategy){.level = level};
    return LLIM_OK;
}

llim_status llim_encoder_set_method(llim_encoder *encoder, const char *method)
{
    if (!method)
        return fail_argument(encoder, "the method is NULL");
    return llim_method_parse(method, &encoder->settings.strategy.named, &encoder->error);
}

llim_status llim_encoder_set_threads(llim_encoder *encoder, unsigned threads)
{
    return llim_count_threads(threads, &encoder->settings.threads, &encoder->error);
}

llim_status llim_encoder_set_verify(llim_encoder *encoder, bool verify)
{
    encoder->settings.verify = verify;
    return LLIM_OK;
}

llim_status llim_encoder_set_sample_type(llim_encoder *encoder, llim_sample_type type)
{
    if (!llim_sample_type_name(type))
        return fail_argument(encoder, "unknown sample type");
    encoder->sample_type = type;
    return LLIM_OK;
}

llim_status llim_encoder_set_progress(llim_encoder *encoder, llim_progress_fn progress,
                                      void *context)
{
    encoder->settings.progress = (struct progress){.callback = progress, .context = context};
    return LLIM_OK;
}

const char *llim_encoder_message(const llim_encoder *encoder)
{
    return encoder->error.status ? encoder->error.message : llim_status_message(LLIM_OK);
}

const char *llim_encoder_methods(llim_encoder *encoder)
{
    return llim_method_names(encoder->methods, "+", encoder->method_names);
}

/* ---- Writing chunks ---- */

static bool write_to_buffer(void *buffer, const void *data, size_t size)
{
    llim_buffer_append(buffer, data, size);
    return buffer_status(buffer) == LLIM_OK;
}

/* The caller's memory, which cannot grow. */
struct fixed_output {
    uint8_t *data;
    size_t size, capacity;
};

static bool write_to_fixed_output(void *context, const void *data, size_t size)
{
    struct fixed_output *out = context;
    if (size > out->capacity - out->size)
        return false;
    memcpy(out->data + out->size, data, size);
    out->size += size;
    return true;
}

static llim_status write_bytes(llim_encoder *encoder, const void *data, size_t size)
{
    if (encoder->write(encoder->context, data, size))
        return LLIM_OK;
    if (encoder->write == write_to_buffer)
        return llim_record(&encoder->error, LLIM_ERROR_MEMORY);
    if (encoder->write == write_to_fixed_output)
        return llim_fail(&encoder->error, LLIM_ERROR_LIMIT, "the file does not fit in %zu bytes",
                         ((const struct fixed_output *)encoder->context)->capacity);
    return llim_fail(&encoder->error, LLIM_ERROR_CALLBACK, "the write callback failed");
}

static llim_status write_index(llim_encoder *encoder, enum chunk_type type)
{
    struct chunk chunk;
    TRY(llim_record(&encoder->error, llim_index_close(&encoder->index, type, &chunk)));
    return write_bytes(encoder, chunk.start, chunk.size);
}

static llim_status write_chunk(llim_encoder *encoder, const struct chunk *chunk)
{
    if (index_is_full(&encoder->index))
        TRY(write_index(encoder, CHUNK_INDEX));
    llim_index_add(&encoder->index, chunk);
    return write_bytes(encoder, chunk->start, chunk->size);
}

/* The signature waits for the first chunks, so that nothing is written if the first strip fails. */
static llim_status write_chunks(llim_encoder *encoder, const struct buffer *chunks)
{
    if (encoder->preamble)
        TRY(write_bytes(encoder, encoder->preamble, PREAMBLE_BYTES));
    encoder->preamble = NULL;
    for (struct cursor in = cursor_over(chunks->data, chunks->size); in.left > 0;) {
        struct chunk chunk = llim_chunk_take(&in);
        TRY(write_chunk(encoder, &chunk));
    }
    return LLIM_OK;
}

static llim_status write_oldest_job(llim_encoder *encoder)
{
    const struct job *job = llim_pool_collect(encoder->pool);
    const struct strip *strip = &job->strip;
    const struct error *error = &strip->error;
    if (error->status != LLIM_OK && strip->header.number > 0)
        return llim_fail(&encoder->error, error->status, "image %" PRIu64 ": %s",
                         strip->header.number, error->message);
    if (error->status != LLIM_OK)
        return llim_fail(&encoder->error, error->status, "%s", error->message);

    TRY(write_chunks(encoder, &job->prefix));
    encoder->methods |= llim_strip_inspect(&strip->chunk, &strip->header).methods;
    TRY(write_chunk(encoder, &strip->chunk));
    return progress_advance(&encoder->active.progress, strip_pixel_count(strip), &encoder->error);
}

/* Writes all the strips submitted, and the chunks queued behind them. */
static llim_status flush(llim_encoder *encoder)
{
    while (llim_pool_oldest(encoder->pool))
        TRY(write_oldest_job(encoder));
    TRY(write_chunks(encoder, &encoder->queued));
    buffer_clear(&encoder->queued);
    return LLIM_OK;
}

/* Less than this waits for the next strip, so that the threads need not stop for it. */
enum { MAX_QUEUED_BYTES = 16 << 20 };

static llim_status add_recipe(llim_encoder *encoder, const void *data, size_t size)
{
    if (encoder->state == ENCODER_IDLE)
        return fail_argument(encoder, "no file has been started");
    if (!data && size > 0)
        return fail_argument(encoder, "the recipe is NULL");
    if (size > LLIM_MAX_RECIPE_BYTES)
        return llim_fail(&encoder->error, LLIM_ERROR_LIMIT,
                         "too large: %zu bytes in a recipe chunk; the limit is %d", size,
                         LLIM_MAX_RECIPE_BYTES);
    encoder->is_recipe_only = encoder->images == 0;
    struct buffer *out = &encoder->queued;
    const size_t chunk_start = llim_chunk_begin(out);
    llim_buffer_append(out, data, size);
    TRY(llim_record(&encoder->error,
                    llim_chunk_end_in_place(out, chunk_start, CHUNK_RECIPE, encoder->cpu)));
    return out->size < MAX_QUEUED_BYTES ? LLIM_OK : flush(encoder);
}

/* ---- Cutting images into strips ---- */

/* Where an image's rows come from: `fill` if it is set, or else memory. */
struct row_source {
    const void *pixels;
    size_t stride;
    llim_fill_rows_fn fill;
    void *context;
};

static llim_status get_rows(llim_encoder *encoder, struct strip *strip,
                            const struct row_source *source)
{
    if (!source->fill) {
        llim_strip_borrow_rows(strip, source->pixels, source->stride);
        return LLIM_OK;
    }
    TRY(llim_record(&encoder->error, llim_strip_allocate_rows(strip)));
    encoder->state = ENCODER_IN_ROW_CALLBACK;
    bool filled = source->fill(source->context, strip->rows.data, strip->rows.height);
    encoder->state = ENCODER_OPEN;
    TRY(encoder->failure); /* of a call that the callback made */
    return filled ? LLIM_OK
                  : llim_fail(&encoder->error, LLIM_ERROR_CALLBACK, "the row callback failed");
}

static llim_status submit_strip(llim_encoder *encoder, const struct header *header, uint32_t number,
                                const struct row_source *source)
{
    while (!llim_pool_vacant(encoder->pool) || llim_pool_ready(encoder->pool))
        TRY(write_oldest_job(encoder));
    struct job *job = llim_pool_vacant(encoder->pool);
    job->settings = &encoder->active;
    llim_strip_start(&job->strip, header, number);
    TRY(llim_record(
        &encoder->error,
        llim_header_write(header, number == 0 ? CHUNK_IMAGE : CHUNK_SPARE, &encoder->queued)));
    TRY(get_rows(encoder, &job->strip, source));
    TRY(llim_record(&encoder->error, llim_reference_image_fetch(&encoder->reference, &job->strip)));
    if (!encoder->is_last_image)
        TRY(llim_record(&encoder->error,
                        llim_reference_image_store(&encoder->reference, &job->strip)));

    buffer_clear(&job->prefix);
    llim_buffer_append(&job->prefix, encoder->queued.data, encoder->queued.size);
    llim_buffer_append(&job->prefix, encoder->metadata.data, encoder->metadata.size);
    TRY(llim_record(&encoder->error, buffer_status(&job->prefix)));
    buffer_clear(&encoder->queued);
    buffer_clear(&encoder->metadata);
    encoder->metadata_usage.unpacked = 0;
    llim_pool_submit(encoder->pool);
    return LLIM_OK;
}

/* Like a video's key frames: reaching any image of a stack decodes no more than this many. */
enum { KEY_IMAGE_INTERVAL = 8 };

/* Most files hold one image, so a level keeps a larger one only once another like it has come. */
enum { MAX_SPECULATIVE_BYTES = 2 << 20 };

static uint32_t choose_lineage(const llim_encoder *encoder, const struct header *header)
{
    bool in_stack = encoder->active.strategy.named.method ||
                    (encoder->images > 0 && headers_alike(header, &encoder->reference.header));
    if (header->image.kind == LLIM_BILEVEL ||
        !llim_strategy_refers_back(&encoder->active.strategy) ||
        header_image_bytes(header) > (in_stack ? MAX_KEPT_BYTES : MAX_SPECULATIVE_BYTES))
        return 0;
    return KEY_IMAGE_INTERVAL - 1 - (uint32_t)(encoder->images % KEY_IMAGE_INTERVAL);
}

/* The strategy reckons with samples of 16 bits, so wider ones may need shorter strips. */
static uint32_t choose_strip_rows(const struct strategy *strategy, const struct header *header)
{
    enum { MAX_WIDE_STRIP_BYTES = 8 << 20 };
    const uint32_t rows = llim_strategy_strip_rows(strategy, &header->image);
    const size_t row_bytes = header_row_bytes(header);
    if ((uint64_t)rows * row_bytes <= MAX_WIDE_STRIP_BYTES)
        return rows;
    return (uint32_t)divide_up(rows, row_bytes / llim_row_bytes(&header->image));
}

static llim_status add_image(llim_encoder *encoder, const llim_image *image,
                             const struct row_source *source)
{
    if (encoder->state != ENCODER_OPEN)
        return fail_argument(encoder, "an image can be added only between start and finish");
    if (encoder->is_recipe_only)
        return fail_argument(encoder, "a file that begins with a recipe can have no image");
    const struct strategy *strategy = &encoder->active.strategy;
    const llim_sample_type type = encoder->sample_type;
    TRY(llim_check_image(image, &llim_format_limits, &encoder->error));
    TRY(llim_check_sample_type(image, type, &encoder->error));
    TRY(llim_check_limit(&llim_format_limits, LLIM_LIMIT_STRIP_BYTES,
                         llim_typed_row_bytes(image, type), &encoder->error));
    if (!source->fill)
        TRY(llim_check_typed_pixels(image, type, source->pixels, source->stride, SIZE_MAX,
                                    &encoder->error));
    TRY(llim_strategy_check(strategy, image, &encoder->error));

    struct header header = {.number = encoder->images,
                            .stream_index = encoder->images,
                            .image = *image,
                            .sample_type = type};
    header.strip_rows = choose_strip_rows(strategy, &header);
    header.lineage = choose_lineage(encoder, &header);
    if (encoder->images == 0 && header_version(&header) == BASIC_VERSION)
        encoder->preamble = PREAMBLE;
    encoder->images++;
    for (uint32_t number = 0; number < header_strips(&header); number++)
        TRY(submit_strip(encoder, &header, number, source));
    encoder->metadata_usage.stored = 0;
    /* The caller may free borrowed pixels as soon as this returns. */
    while (!source->fill && llim_pool_oldest(encoder->pool))
        TRY(write_oldest_job(encoder));
    return LLIM_OK;
}

static llim_status finish(llim_encoder *encoder)
{
    if (encoder->state != ENCODER_OPEN || (encoder->images == 0 && !encoder->is_recipe_only))
        return fail_argument(encoder, "a file needs at least one whole image");
    if (encoder->metadata.size > 0)
        return fail_argument(encoder, "metadata was added, but no image followed it");
    TRY(flush(encoder));
    encoder->state = ENCODER_IDLE;
    return write_index(encoder, CHUNK_END);
}

/* ---- The calls that make a file ---- */

/* Makes a failure stick, and stops the threads from touching the caller's memory. */
static llim_status latch_status(llim_encoder *encoder, llim_status status)
{
    encoder->failure = status;
    if (status != LLIM_OK && encoder->pool)
        llim_pool_cancel(encoder->pool);
    return status;
}

llim_status llim_encoder_start(llim_encoder *encoder, llim_write_fn write, void *context)
{
    if (!write || encoder->state == ENCODER_IN_ROW_CALLBACK)
        return latch_status(
            encoder, fail_argument(encoder, "a file cannot be started here or without output"));
    llim_status status = llim_pool_prepare(&encoder->pool, &job_type, encoder->settings.threads);
    encoder->active = encoder->settings;
    encoder->state = ENCODER_OPEN;
    encoder->error.status = LLIM_OK;
    encoder->write = write;
    encoder->context = context;
    encoder->cpu = llim_cpu_select();
    encoder->preamble = EXTENDED_PREAMBLE;
    encoder->images = 0;
    encoder->is_last_image = encoder->is_recipe_only = false;
    encoder->metadata_usage = (struct metadata_usage){0};
    encoder->methods = 0;
    llim_index_reset(&encoder->index);
    reference_image_reset(&encoder->reference);
    buffer_clear(&encoder->queued);
    buffer_clear(&encoder->metadata);
    return latch_status(encoder, llim_record(&encoder->error, status));
}

llim_status llim_encoder_add_image(llim_encoder *encoder, const llim_image *image,
                                   const void *pixels, size_t stride)
{
    TRY(encoder->failure);
    struct row_source source = {.pixels = pixels, .stride = stride};
    return latch_status(encoder, add_image(encoder, image, &source));
}

llim_status llim_encoder_add_rows(llim_encoder *encoder, const llim_image *image,
                                  llim_fill_rows_fn fill, void *context)
{
    TRY(encoder->failure);
    struct row_source source = {.fill = fill, .context = context};
    return latch_status(encoder, add_image(encoder, image, &source));
}

llim_status llim_encoder_add_metadata(llim_encoder *encoder, const char *key, const void *data,
                                      size_t size)
{
    TRY(encoder->failure);
    if (encoder->state == ENCODER_IDLE)
        return latch_status(encoder, fail_argument(encoder, "no file has been started"));
    return latch_status(encoder, llim_metadata_write(key, data, size, &encoder->metadata_usage,
                                                     &encoder->metadata, &encoder->error));
}

llim_status llim_encoder_add_recipe(llim_encoder *encoder, const void *data, size_t size)
{
    TRY(encoder->failure);
    return latch_status(encoder, add_recipe(encoder, data, size));
}

llim_status llim_encoder_finish(llim_encoder *encoder)
{
    TRY(encoder->failure);
    return latch_status(encoder, finish(encoder));
}

static llim_status encode_one_image(llim_encoder *encoder, const llim_image *image,
                                    const void *pixels, size_t stride, llim_write_fn write,
                                    void *context)
{
    TRY(llim_encoder_start(encoder, write, context));
    encoder->is_last_image = true;
    TRY(llim_encoder_add_image(encoder, image, pixels, stride));
    return llim_encoder_finish(encoder);
}

llim_status llim_encode(llim_encoder *encoder, const llim_image *image, const void *pixels,
                        size_t stride, const void **data, size_t *size)
{
    if (!data || !size)
        return fail_argument(encoder, "there is nowhere to return the result");
    *data = NULL;
    *size = 0;
    buffer_clear(&encoder->file);
    TRY(encode_one_image(encoder, image, pixels, stride, write_to_buffer, &encoder->file));
    *data = encoder->file.data;
    *size = encoder->file.size;
    return LLIM_OK;
}

llim_status llim_encode_into(llim_encoder *encoder, const llim_image *image, const void *pixels,
                             size_t stride, void *data, size_t capacity, size_t *size)
{
    if (!data || !size)
        return fail_argument(encoder, "there is nowhere to return the result");
    *size = 0;
    struct fixed_output out = {.data = data, .capacity = capacity};
    TRY(encode_one_image(encoder, image, pixels, stride, write_to_fixed_output, &out));
    *size = out.size;
    return LLIM_OK;
}
