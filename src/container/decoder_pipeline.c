/*
 * Reads strips ahead for the pool, across the ends of images, and delivers them in order. A failure
 * met in reading ahead is held back until all before it is delivered.
 */
#include "container/decoder_delivery.h"

#include <inttypes.h>

static bool is_of_current_image(const llim_decoder *decoder, const struct job *job)
{
    return job->strip.header.stream_index == decoder->header.stream_index;
}

static void run_job(void *argument, struct workspace *workspace)
{
    struct job *job = argument;
    if (job->strip.chunk.size > 0)
        llim_strip_decode(&job->strip, workspace);
    else
        llim_record(&job->strip.error, LLIM_ERROR_DAMAGED);
}

static void free_job(void *argument)
{
    struct job *job = argument;
    llim_buffer_free(&job->metadata);
    llim_strip_free(&job->strip);
}

/* ---- Recipe chunks ---- */

static llim_status deliver_recipes(llim_decoder *decoder, struct stream_position limit,
                                   struct error *error)
{
    for (struct cursor payload; llim_recipe_queue_pop(&decoder->recipes, limit, &payload);)
        TRY(llim_deliver_recipe(decoder, payload, error));
    return LLIM_OK;
}

static llim_status deliver_recipes_before(llim_decoder *decoder, const struct strip *strip)
{
    const struct stream_position position = {header_stream_end(&strip->header), strip->number};
    return deliver_recipes(decoder, position, &decoder->error);
}

/* The parser's hook. With no strip in the pool, the parser is not ahead of the caller. */
static llim_status take_recipe(void *context, struct cursor payload)
{
    llim_decoder *decoder = context;
    struct chunk_parser *parser = &decoder->locator.parser;
    if (!llim_pool_oldest(decoder->pool)) {
        TRY(deliver_recipes(decoder, END_OF_STREAM, &parser->error));
        return llim_deliver_recipe(decoder, payload, &parser->error);
    }
    const struct stream_position position = {parser->images, parser->next_strip};
    TRY(llim_record(&parser->error, llim_recipe_queue_push(&decoder->recipes, position, payload)));
    return recipe_queue_is_full(&decoder->recipes) ? PARSER_PAUSED : LLIM_OK;
}

/* ---- Starting, and failing ---- */

llim_status llim_pipeline_reset(llim_decoder *decoder)
{
    static const struct job_type job_type = {sizeof(struct job), run_job, free_job, NULL};
    decoder->error.status = LLIM_OK;
    TRY(llim_record(&decoder->error,
                    llim_pool_prepare(&decoder->pool, &job_type, decoder->active.threads)));
    decoder->state = BETWEEN_IMAGES;
    decoder->images = 0;
    decoder->group.job = NULL;
    decoder->has_stalled_job = decoder->has_paused_job = false;
    decoder->reported_damage = decoder->drops_recipes = false;
    recipe_queue_clear(&decoder->recipes);
    decoder->locator.parser.recipe_hook =
        (struct recipe_hook){decoder->active.take_recipe ? take_recipe : NULL, decoder};
    decoder->is_last_image = decoder->has_scanned = false;
    decoder->summary = (struct image_summary){0};
    reference_image_reset(&decoder->reference);
    return LLIM_OK;
}

/* Passes a failure on to the caller. The message names the image, unless its index is 0. */
static llim_status fail_at_image(llim_decoder *decoder, const struct error *error, uint64_t index)
{
    if (error->status == LLIM_END)
        return LLIM_END;
    if (index > 0)
        return llim_fail(&decoder->error, error->status, "image %" PRIu64 ": %s", index,
                         error->message);
    return llim_fail(&decoder->error, error->status, "%s", error->message);
}

static llim_status report_progress(llim_decoder *decoder, uint64_t pixels)
{
    return progress_advance(&decoder->active.progress, pixels, &decoder->error);
}

/* ---- Reading ahead ---- */

static bool may_read_ahead(llim_decoder *decoder)
{
    const struct strip_locator *locator = &decoder->locator;
    if (recipe_queue_is_full(&decoder->recipes) || locator->parser.error.status != LLIM_OK)
        return false;
    return locator->salvaging || llim_lookahead_has_strip(&decoder->lookahead);
}

/* Failures stay in the parser. */
static bool read_strip(llim_decoder *decoder, struct job *job)
{
    struct strip_locator *locator = &decoder->locator;
    if (llim_pool_oldest(decoder->pool) && !may_read_ahead(decoder))
        return false;
    if (!llim_strip_locator_has_strips(locator) &&
        (locator->parser.images >= decoder->read_ahead_limit ||
         llim_strip_locator_next_image(locator) != LLIM_OK))
        return false;
    if (!decoder->has_paused_job) {
        buffer_clear(&job->metadata);
        job->coded_bytes = 0;
    }
    const bool keep_metadata = decoder->active.take_metadata || allows_scanning(&decoder->active) ||
                               header_is_group(&locator->parser.header);
    const uint64_t start = locator->parser.source.offset;
    llim_status status =
        llim_strip_locator_next_strip(locator, keep_metadata ? &job->metadata : NULL, &job->strip);
    decoder->has_paused_job = status != LLIM_OK && chunk_parser_is_paused(&locator->parser);
    job->coded_bytes += locator->parser.source.offset - start;
    job->after_damage = locator->salvaging;
    return status == LLIM_OK;
}

/* Submits the next strip of the file, if it can go yet. */
static bool submit_strip(llim_decoder *decoder, struct job *job, const struct row_sink *sink)
{
    struct strip *strip = &job->strip;
    if (!decoder->has_stalled_job && !read_strip(decoder, job))
        return false;
    llim_status status = LLIM_OK;
    if (strip->chunk.size > 0 && llim_strip_inspect(&strip->chunk, &strip->header).refers_back) {
        status = llim_reference_image_fetch(&decoder->reference, strip);
        /* With nothing left to wait for, the strip goes without, and is found damaged. */
        decoder->has_stalled_job =
            status == LLIM_OK && strip->previous_rows.size == 0 && llim_pool_oldest(decoder->pool);
        if (decoder->has_stalled_job)
            return false;
    }
    if (sink->pixels && is_of_current_image(decoder, job) && !is_cropping(&decoder->active.crop) &&
        !header_is_group(&strip->header))
        llim_strip_borrow_rows(strip, sink->pixels, sink->stride);
    else if (status == LLIM_OK)
        status = llim_strip_allocate_rows(strip);
    if (llim_record(&decoder->locator.parser.error, status) != LLIM_OK)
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

/* ---- Decoding ---- */

static void hold_if_group(llim_decoder *decoder, const struct job *job)
{
    decoder->group.job = header_is_group(&job->strip.header) ? job : NULL;
    decoder->group.is_loaded = false;
}

static llim_status deliver_job(llim_decoder *decoder, const struct job *job,
                               const struct row_sink *sink)
{
    return sink->take || sink->pixels ? llim_deliver_rows(decoder, job, sink)
                                      : report_progress(decoder, 0);
}

static llim_status deliver_strip(llim_decoder *decoder, const struct row_sink *sink)
{
    if (decoder->group.job)
        return deliver_job(decoder, decoder->group.job, sink);
    read_ahead(decoder, sink);
    if (!llim_pool_oldest(decoder->pool))
        return fail_at_image(decoder, &decoder->locator.parser.error, decoder->images - 1);
    struct job *job = llim_pool_collect(decoder->pool);
    assert(is_of_current_image(decoder, job));
    struct strip *strip = &job->strip;
    TRY(deliver_recipes_before(decoder, strip));
    if (strip->error.status == LLIM_ERROR_DAMAGED && decoder->active.take_damage) {
        for (size_t y = 0; y < strip->rows.height; y++)
            memset(plane_row(&strip->rows, y), 0, plane_row_bytes(&strip->rows));
    } else if (strip->error.status != LLIM_OK) {
        return fail_at_image(decoder, &strip->error, strip->header.stream_index);
    }
    if (!decoder->is_last_image)
        TRY(llim_record(&decoder->error, llim_reference_image_store(&decoder->reference, strip)));
    hold_if_group(decoder, job);
    return deliver_job(decoder, job, sink);
}

llim_status llim_pipeline_read_image(llim_decoder *decoder, const struct row_sink *sink)
{
    assert(decoder->state == AT_IMAGE);
    decoder->state = BETWEEN_IMAGES;
    struct strip_range strips = llim_crop_strips(&decoder->active.crop, &decoder->header);
    for (uint32_t i = strips.first; i < strips.end; i++)
        TRY(deliver_strip(decoder, sink));
    return LLIM_OK;
}

/* ---- Scanning ---- */

/* The next strip, which need not be decoded. NULL after a failure, which stays in the parser. */
static const struct job *take_strip(llim_decoder *decoder)
{
    if (decoder->group.job)
        return decoder->group.job;
    if (llim_pool_oldest(decoder->pool))
        return llim_pool_collect(decoder->pool);
    struct job *job = llim_pool_vacant(decoder->pool);
    const bool is_read = decoder->has_stalled_job || read_strip(decoder, job);
    decoder->has_stalled_job = false;
    return is_read ? job : NULL;
}

llim_status llim_pipeline_scan_image(llim_decoder *decoder, struct metadata_sink sink)
{
    const struct header *header = &decoder->header;
    struct image_summary summary = {.strip_rows = header->strip_rows / header_images(header)};
    decoder->state = BETWEEN_IMAGES;
    decoder->has_scanned = true;
    for (; summary.strips < header_strips(header); summary.strips++) {
        const struct job *job = take_strip(decoder);
        if (!job)
            return fail_at_image(decoder, &decoder->locator.parser.error, 0);
        assert(is_of_current_image(decoder, job));
        if (!decoder->group.job)
            hold_if_group(decoder, job);
        TRY(deliver_recipes_before(decoder, &job->strip));
        /* A group's images have even shares, which add up. */
        summary.coded_bytes += (job->coded_bytes + current_member(decoder)) / header_images(header);
        summary.methods |= llim_strip_inspect(&job->strip.chunk, header).methods;
        TRY(llim_deliver_metadata(decoder, job, sink));
        TRY(report_progress(decoder, strip_pixel_count(&job->strip) / header_images(header)));
    }
    decoder->summary = summary;
    return LLIM_OK;
}

/* ---- Moving between images ---- */

/* Leaves an image, or a whole group, unread; unless image `index` may depend on it. */
static llim_status skip_image(llim_decoder *decoder, uint64_t index)
{
    const uint64_t distance =
        MIN((index - decoder->images) / header_images(&decoder->header), MAX_LINEAGE) + 1;
    if (decoder->header.lineage >= distance && !decoder->has_scanned)
        return llim_pipeline_read_image(decoder, &(struct row_sink){0});
    const struct job *job;
    while ((job = llim_pool_oldest(decoder->pool)) != NULL && is_of_current_image(decoder, job))
        llim_pool_collect(decoder->pool);
    if (decoder->locator.parser.images == decoder->images)
        decoder->has_stalled_job = decoder->has_paused_job = false;
    return report_progress(decoder, 0);
}

/* Whether the next image has the current header. */
static bool is_inside_group(const llim_decoder *decoder)
{
    return decoder->images > decoder->header.stream_index &&
           decoder->images < header_stream_end(&decoder->header);
}

static llim_status step_to_image(llim_decoder *decoder, uint64_t index)
{
    if (is_inside_group(decoder)) {
        decoder->images = MIN(index, header_stream_end(&decoder->header) - 1) + 1;
        decoder->state = AT_IMAGE;
        return LLIM_OK;
    }
    if (decoder->state == AT_IMAGE && !decoder->group.job)
        TRY(skip_image(decoder, index));
    decoder->group.job = NULL;
    const struct stream_position end_of_image = {decoder->images, UINT32_MAX};
    TRY(deliver_recipes(decoder, end_of_image, &decoder->error));
    const struct job *job = llim_pool_oldest(decoder->pool);
    struct strip_locator *locator = &decoder->locator;
    if (!job && locator->parser.images == decoder->images &&
        llim_strip_locator_next_image(locator) != LLIM_OK) {
        if (locator->salvaging && locator->parser.error.status == LLIM_END)
            TRY(llim_report_first_damage(decoder));
        return fail_at_image(decoder, &locator->parser.error, 0);
    }
    decoder->header = job ? job->strip.header : locator->parser.header;
    if (decoder->header.stream_index > index)
        TRY(llim_report_lost_images(decoder, index, decoder->header.stream_index));
    decoder->images = decoder->header.stream_index + 1;
    decoder->state = AT_IMAGE;
    return LLIM_OK;
}

static llim_status jump_toward(llim_decoder *decoder, uint64_t index)
{
    struct strip_locator *locator = &decoder->locator;
    uint64_t first;
    if (llim_strip_locator_first_needed(locator, index, decoder->images, &first) != LLIM_OK)
        return fail_at_image(decoder, &locator->parser.error, 0);
    if (first == decoder->images)
        return LLIM_OK;
    llim_pool_cancel(decoder->pool);
    decoder->has_stalled_job = decoder->has_paused_job = false;
    recipe_queue_clear(&decoder->recipes);
    decoder->images = first;
    decoder->group.job = NULL;
    decoder->state = BETWEEN_IMAGES;
    return llim_strip_locator_jump(locator, first) == LLIM_OK
               ? LLIM_OK
               : fail_at_image(decoder, &locator->parser.error, first);
}

llim_status llim_pipeline_find_image(llim_decoder *decoder, uint64_t index)
{
    if (index > decoder->images)
        TRY(jump_toward(decoder, index));
    while (decoder->images <= index)
        TRY(step_to_image(decoder, index));
    return LLIM_OK;
}
