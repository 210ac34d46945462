/* The public encoder: its settings, and the order that its calls must come in. */
#include "container/encoder.h"

#include <stdlib.h>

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
    llim_chunk_writer_free(&encoder->out);
    llim_buffer_free(&encoder->reference.rows);
    llim_buffer_free(&encoder->queued);
    llim_buffer_free(&encoder->metadata);
    llim_group_free(&encoder->group);
    llim_strip_free(&encoder->candidate);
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

llim_level llim_encoder_level(const llim_encoder *encoder)
{
    return encoder->settings.strategy.level;
}

llim_status llim_encoder_set_method(llim_encoder *encoder, const char *method)
{
    if (!method)
        return fail_argument(encoder, "the method is NULL");
    return llim_method_parse(method, &encoder->settings.strategy.named, &encoder->error);
}

llim_status llim_encoder_set_threads(llim_encoder *encoder, unsigned threads)
{
    return llim_set_thread_count(threads, &encoder->settings.threads, &encoder->error);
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

llim_status llim_encoder_set_group_size(llim_encoder *encoder, uint32_t images)
{
    encoder->group_size = images;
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

/* ---- The calls that make a file ---- */

/* Makes a failure stick, and stops the threads from touching the caller's memory. */
static llim_status latch_status(llim_encoder *encoder, llim_status status)
{
    encoder->failure = status;
    if (status != LLIM_OK && encoder->pool)
        llim_pool_cancel(encoder->pool);
    return status;
}

static llim_status start(llim_encoder *encoder, struct sink sink)
{
    if (!sink.write || encoder->state == ENCODER_IN_ROW_CALLBACK)
        return latch_status(
            encoder, fail_argument(encoder, "a file cannot be started here or without output"));
    encoder->state = ENCODER_OPEN;
    llim_chunk_writer_start(&encoder->out, &sink);
    return latch_status(encoder, llim_encoder_reset(encoder));
}

llim_status llim_encoder_start(llim_encoder *encoder, llim_write_fn write, void *context)
{
    return start(encoder, llim_callback_sink(write, context));
}

static llim_status add_image(llim_encoder *encoder, const llim_image *image,
                             const struct row_source *source)
{
    if (encoder->state != ENCODER_OPEN)
        return fail_argument(encoder, "an image can be added only between start and finish");
    if (encoder->is_recipe_only)
        return fail_argument(encoder, "a file that begins with a recipe can have no image");
    const llim_sample_type type = encoder->sample_type;
    TRY(llim_check_image(image, &llim_format_limits, &encoder->error));
    TRY(llim_check_sample_type(image, type, &encoder->error));
    TRY(llim_check_limit(&llim_format_limits, LLIM_LIMIT_STRIP_BYTES,
                         llim_typed_row_bytes(image, type), &encoder->error));
    if (!source->fill)
        TRY(llim_check_typed_pixels(image, type, source->pixels, source->stride, SIZE_MAX,
                                    &encoder->error));
    TRY(llim_strategy_check(&encoder->active.strategy, image, &encoder->error));
    return llim_encoder_queue_image(encoder, image, source);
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
    return llim_encoder_queue_recipe(encoder, data, size);
}

llim_status llim_encoder_add_recipe(llim_encoder *encoder, const void *data, size_t size)
{
    TRY(encoder->failure);
    return latch_status(encoder, add_recipe(encoder, data, size));
}

llim_status llim_encoder_flush(llim_encoder *encoder)
{
    TRY(encoder->failure);
    return latch_status(encoder, encoder->state == ENCODER_IDLE
                                     ? fail_argument(encoder, "no file has been started")
                                     : llim_encoder_write_jobs(encoder));
}

static llim_status finish(llim_encoder *encoder)
{
    if (encoder->state != ENCODER_OPEN || (encoder->images == 0 && !encoder->is_recipe_only))
        return fail_argument(encoder, "a file needs at least one whole image");
    if (encoder->metadata.size > 0)
        return fail_argument(encoder, "metadata was added, but no image followed it");
    TRY(llim_encoder_write_queue(encoder));
    encoder->state = ENCODER_IDLE;
    return llim_chunk_writer_finish(&encoder->out, &encoder->error);
}

llim_status llim_encoder_finish(llim_encoder *encoder)
{
    TRY(encoder->failure);
    return latch_status(encoder, finish(encoder));
}

static llim_status encode_one_image(llim_encoder *encoder, const llim_image *image,
                                    const void *pixels, size_t stride, struct sink sink)
{
    TRY(start(encoder, sink));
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
    TRY(encode_one_image(encoder, image, pixels, stride, llim_buffer_sink(&encoder->file)));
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
    struct fixed_memory out = {.data = data, .capacity = capacity};
    TRY(encode_one_image(encoder, image, pixels, stride, llim_fixed_sink(&out)));
    *size = out.size;
    return LLIM_OK;
}
