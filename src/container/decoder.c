/* The public decoder: its settings, and the order that its calls must come in. */
#include "container/decoder.h"

#include <inttypes.h>
#include <stdlib.h>

/* ---- Life and settings ---- */

llim_decoder *llim_decoder_new(void)
{
    llim_decoder *decoder = calloc(1, sizeof *decoder);
    if (decoder)
        decoder->settings = (struct decoder_settings){.threads = 1, .limits = llim_format_limits};
    return decoder;
}

void llim_decoder_free(llim_decoder *decoder)
{
    if (!decoder)
        return;
    llim_pool_free(decoder->pool);
    llim_strip_locator_free(&decoder->locator);
    llim_buffer_free(&decoder->lookahead.bytes);
    llim_buffer_free(&decoder->reference.rows);
    llim_buffer_free(&decoder->group.attachments);
    llim_buffer_free(&decoder->metadata_value);
    llim_buffer_free(&decoder->recipes.entries);
    free(decoder);
}

static llim_status fail_argument(llim_decoder *decoder, const char *cause)
{
    return llim_fail(&decoder->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

llim_status llim_decoder_set_threads(llim_decoder *decoder, unsigned threads)
{
    return llim_set_thread_count(threads, &decoder->settings.threads, &decoder->error);
}

llim_status llim_decoder_set_limit(llim_decoder *decoder, llim_limit limit, uint64_t max)
{
    if ((unsigned)limit >= LIMIT_COUNT)
        return fail_argument(decoder, "unknown limit");
    decoder->settings.limits.max[limit] = MIN(max, llim_format_limits.max[limit]);
    return LLIM_OK;
}

llim_status llim_decoder_set_metadata_handler(llim_decoder *decoder, llim_metadata_fn take,
                                              void *context)
{
    decoder->settings.take_metadata = take;
    decoder->settings.metadata_context = context;
    return LLIM_OK;
}

llim_status llim_decoder_set_recipe_handler(llim_decoder *decoder, llim_write_fn take,
                                            void *context)
{
    decoder->settings.take_recipe = take;
    decoder->settings.recipe_context = context;
    return LLIM_OK;
}

llim_status llim_decoder_set_any_sample_type(llim_decoder *decoder, bool any)
{
    decoder->settings.any_sample_type = any;
    return LLIM_OK;
}

llim_status llim_decoder_set_crop(llim_decoder *decoder, uint32_t x, uint32_t y, uint32_t width,
                                  uint32_t height)
{
    if ((width == 0 || height == 0) && (x | y | width | height) != 0)
        return fail_argument(decoder, "the crop is empty");
    decoder->settings.crop = (struct crop){x, y, width, height};
    return LLIM_OK;
}

llim_status llim_decoder_set_salvage(llim_decoder *decoder, llim_damage_fn take, void *context)
{
    decoder->settings.take_damage = take;
    decoder->settings.damage_context = context;
    return LLIM_OK;
}

llim_status llim_decoder_set_progress(llim_decoder *decoder, llim_progress_fn progress,
                                      void *context)
{
    decoder->settings.progress = (struct progress){.callback = progress, .context = context};
    return LLIM_OK;
}

llim_status llim_decoder_set_ready_check(llim_decoder *decoder, llim_ready_fn is_ready,
                                         void *context)
{
    decoder->settings.is_ready = is_ready;
    decoder->settings.ready_context = context;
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

/* ---- The calls that read a file ---- */

/* Makes a failure stick, and stops the threads from touching the caller's memory. */
static llim_status latch_status(llim_decoder *decoder, llim_status status)
{
    decoder->failure = status;
    if (status != LLIM_OK && decoder->pool)
        llim_pool_cancel(decoder->pool);
    return status;
}

static llim_status start(llim_decoder *decoder, struct source source)
{
    decoder->state = DECODER_IDLE;
    if (!source.read && !source.read_at && !source.memory)
        return fail_argument(decoder, "the input is NULL");
    const struct decoder_settings *active = &decoder->active;
    decoder->active = decoder->settings;
    TRY(llim_pipeline_reset(decoder));
    decoder->methods = 0;
    source.cpu = llim_cpu_select();
    llim_lookahead_start(&decoder->lookahead, &source, active->is_ready, active->ready_context);
    llim_strip_locator_start(&decoder->locator, source, &active->limits, active->crop,
                             active->take_damage != NULL);
    return LLIM_OK;
}

llim_status llim_decoder_start(llim_decoder *decoder, llim_read_fn read, void *context)
{
    return latch_status(decoder, start(decoder, (struct source){.read = read, .context = context}));
}

llim_status llim_decoder_start_seekable(llim_decoder *decoder, llim_read_at_fn read_at,
                                        void *context, uint64_t size)
{
    struct source source = {.read_at = read_at, .context = context, .size = size};
    return latch_status(decoder, start(decoder, source));
}

llim_status llim_decoder_start_memory(llim_decoder *decoder, const void *data, size_t size)
{
    return latch_status(decoder, start(decoder, (struct source){.memory = data, .size = size}));
}

/* With `exactly`, the images after it may never be wanted, so they are not read ahead. */
static llim_status find_image(llim_decoder *decoder, uint64_t index, bool exactly,
                              llim_image *image)
{
    if (decoder->state == DECODER_IDLE || !image)
        return fail_argument(decoder, "no file has been started, or the image is NULL");
    if (index < decoder->images)
        return fail_argument(decoder, "that image has already been passed");
    decoder->summary = (struct image_summary){0};
    decoder->read_ahead_limit = exactly && index < UINT64_MAX ? index + 1 : UINT64_MAX;
    TRY(llim_pipeline_find_image(decoder, index));
    if (exactly && decoder->images - 1 != index)
        return llim_fail(&decoder->error, LLIM_ERROR_DAMAGED,
                         "nothing of image %" PRIu64 " can be salvaged", index);
    if (decoder->header.sample_type != LLIM_UNSIGNED && !decoder->active.any_sample_type)
        return llim_fail(&decoder->error, LLIM_ERROR_TOO_NEW,
                         "the image has %s samples, which this program does not read",
                         llim_sample_type_name(decoder->header.sample_type));
    *image = header_member(&decoder->header);
    return llim_crop_image(&decoder->active.crop, image, &decoder->error);
}

llim_status llim_decoder_next_image(llim_decoder *decoder, llim_image *image)
{
    TRY(decoder->failure);
    return latch_status(decoder, find_image(decoder, decoder->images, false, image));
}

llim_status llim_decoder_find_image(llim_decoder *decoder, uint64_t index, llim_image *image)
{
    TRY(decoder->failure);
    return latch_status(decoder, find_image(decoder, index, true, image));
}

static bool has_random_access(const llim_decoder *decoder)
{
    return decoder->state != DECODER_IDLE && !decoder->locator.parser.source.read;
}

static llim_status seek_image(llim_decoder *decoder, uint64_t index, llim_image *image)
{
    if (decoder->failure != LLIM_OK || index < decoder->images || decoder->has_scanned) {
        TRY(llim_pipeline_reset(decoder));
        llim_strip_locator_rewind(&decoder->locator);
    }
    llim_strip_locator_allow_jumps(&decoder->locator);
    return find_image(decoder, index, true, image);
}

llim_status llim_decoder_seek_image(llim_decoder *decoder, uint64_t index, llim_image *image)
{
    return has_random_access(decoder) ? latch_status(decoder, seek_image(decoder, index, image))
                                      : llim_decoder_find_image(decoder, index, image);
}

llim_status llim_decoder_count_images(llim_decoder *decoder, uint64_t *count)
{
    if (!has_random_access(decoder) || !count)
        return fail_argument(decoder,
                             "counting needs a seekable file or one in memory, and a count");
    return llim_strip_locator_count_images(&decoder->locator, count, &decoder->error);
}

llim_sample_type llim_decoder_sample_type(const llim_decoder *decoder)
{
    return decoder->images > 0 ? decoder->header.sample_type : LLIM_UNSIGNED;
}

uint64_t llim_decoder_image_index(const llim_decoder *decoder)
{
    return decoder->images > 0 ? decoder->images - 1 : 0;
}

static llim_status check_at_image(llim_decoder *decoder)
{
    if (decoder->state == AT_IMAGE)
        return LLIM_OK;
    return fail_argument(decoder, "an image can be read only once, after llim_decoder_next_image");
}

static llim_status read_image(llim_decoder *decoder, const struct row_sink *sink, size_t capacity)
{
    TRY(check_at_image(decoder));
    if (decoder->has_scanned)
        return fail_argument(decoder, "after a scan, decoding needs llim_decoder_seek_image");
    llim_image image = header_member(&decoder->header);
    TRY(llim_crop_image(&decoder->active.crop, &image, &decoder->error));
    if (!sink->take)
        TRY(llim_check_typed_pixels(&image, decoder->header.sample_type, sink->pixels, sink->stride,
                                    capacity, &decoder->error));
    return llim_pipeline_read_image(decoder, sink);
}

llim_status llim_decoder_read_image(llim_decoder *decoder, void *pixels, size_t stride,
                                    size_t capacity)
{
    TRY(decoder->failure);
    struct row_sink sink = {.pixels = pixels, .stride = stride};
    return latch_status(decoder, read_image(decoder, &sink, capacity));
}

llim_status llim_decoder_read_rows(llim_decoder *decoder, llim_take_rows_fn take, void *context)
{
    TRY(decoder->failure);
    struct row_sink sink = {.take = take, .context = context};
    return latch_status(decoder, read_image(decoder, &sink, 0));
}

/* ---- Describing an image without decoding it ---- */

static llim_status scan_image(llim_decoder *decoder, struct metadata_sink sink)
{
    TRY(check_at_image(decoder));
    if (!allows_scanning(&decoder->active))
        return fail_argument(decoder, "an image cannot be scanned with a crop or in salvage");
    return llim_pipeline_scan_image(decoder, sink);
}

llim_status llim_decoder_scan_image(llim_decoder *decoder, llim_metadata_fn take, void *context)
{
    TRY(decoder->failure);
    return latch_status(decoder, scan_image(decoder, (struct metadata_sink){take, context, false}));
}

llim_status llim_decoder_scan_metadata(llim_decoder *decoder, llim_metadata_fn take, void *context)
{
    TRY(decoder->failure);
    return latch_status(decoder, scan_image(decoder, (struct metadata_sink){take, context, true}));
}

uint32_t llim_decoder_image_strips(const llim_decoder *decoder)
{
    return decoder->summary.strips;
}

uint32_t llim_decoder_image_strip_rows(const llim_decoder *decoder)
{
    return decoder->summary.strip_rows;
}

uint64_t llim_decoder_image_coded_bytes(const llim_decoder *decoder)
{
    return decoder->summary.coded_bytes;
}

const char *llim_decoder_image_method(const llim_decoder *decoder, size_t index)
{
    for (unsigned id = 0; id < METHOD_IDS; id++) {
        if (decoder->summary.methods >> id & 1 && index-- == 0) {
            const struct method *method = llim_method_by_id(id);
            return method ? method->name : "unknown";
        }
    }
    return NULL;
}

/* ---- Whole files in memory ---- */

llim_status llim_decode(llim_decoder *decoder, const void *data, size_t size, void *pixels,
                        size_t stride, size_t capacity)
{
    llim_image image;
    TRY(llim_decoder_start_memory(decoder, data, size));
    llim_status status = llim_decoder_next_image(decoder, &image);
    if (status == LLIM_END)
        return latch_status(decoder, fail_argument(decoder, "the file holds no image"));
    TRY(status);
    decoder->is_last_image = true;
    TRY(llim_decoder_read_image(decoder, pixels, stride, capacity));
    status = llim_decoder_find_image(decoder, UINT64_MAX, &image);
    return status == LLIM_END ? LLIM_OK : status;
}

llim_status llim_read_header(const void *data, size_t size, llim_image *image)
{
    if (!data || !image)
        return LLIM_ERROR_ARGUMENT;
    struct chunk_parser parser = {0};
    llim_chunk_parser_start(&parser, (struct source){.memory = data, .size = size},
                            &llim_format_limits);
    llim_status status = llim_chunk_parser_next_image(&parser);
    if (status == LLIM_END)
        status = LLIM_ERROR_ARGUMENT;
    else if (status == LLIM_OK && parser.header.sample_type != LLIM_UNSIGNED)
        status = LLIM_ERROR_TOO_NEW;
    else if (status == LLIM_OK)
        *image = header_member(&parser.header);
    llim_chunk_parser_free(&parser);
    return status;
}
