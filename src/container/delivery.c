/*
 * Reads strips ahead for the pool, across the ends of images, and delivers them in order. A failure
 * met in reading ahead is held back until all before it is delivered.
 */
#include "container/decoder.h"

#include <inttypes.h>

struct job {
    struct buffer metadata; /* the chunks that came before the strip */
    struct strip strip;
    uint64_t coded_bytes; /* of the strip and of those chunks */
    bool after_damage;
};

/* Counted from 1, as decoder->images is. */
static uint64_t image_of(const struct job *job)
{
    return job->strip.header.sequence + 1;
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

llim_status llim_delivery_start(llim_decoder *decoder)
{
    static const struct job_type job_type = {sizeof(struct job), run_job, free_job, NULL};
    decoder->error.status = LLIM_OK;
    TRY(llim_record(&decoder->error,
                    llim_pool_prepare(&decoder->pool, &job_type, decoder->active.threads)));
    decoder->state = BETWEEN_IMAGES;
    decoder->images = 0;
    decoder->holding = decoder->told_of_damage = false;
    decoder->is_last_image = decoder->has_scanned = false;
    decoder->summary = (struct image_summary){0};
    history_forget(&decoder->history);
    return LLIM_OK;
}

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

static llim_status advance(llim_decoder *decoder, uint64_t pixels)
{
    return progress_advance(&decoder->active.progress, pixels, &decoder->error);
}

/* ---- Reading ahead ---- */

/* Failures stay in the scanner. */
static bool read_strip(llim_decoder *decoder, struct job *job)
{
    struct finder *finder = &decoder->finder;
    if (!llim_finder_has_strips(finder) &&
        (finder->scanner.images >= decoder->horizon || llim_finder_next_image(finder) != LLIM_OK))
        return false;
    buffer_clear(&job->metadata);
    const bool keep_metadata = decoder->active.take_metadata || allows_scanning(&decoder->active);
    const uint64_t start = finder->scanner.source.offset;
    llim_status status =
        llim_finder_next_strip(finder, keep_metadata ? &job->metadata : NULL, &job->strip);
    job->coded_bytes = finder->scanner.source.offset - start;
    job->after_damage = finder->salvaging;
    return status == LLIM_OK;
}

/* Submits the next strip of the file, if it can go yet. */
static bool submit_strip(llim_decoder *decoder, struct job *job, const struct row_sink *sink)
{
    struct strip *strip = &job->strip;
    if (!decoder->holding && !read_strip(decoder, job))
        return false;
    llim_status status = LLIM_OK;
    if (strip->chunk.size > 0 &&
        llim_strip_outline(&strip->chunk, strip->header.image.planes).refers_back) {
        status = llim_history_lend(&decoder->history, strip);
        /* With nothing left to wait for, the strip goes without, and is found damaged. */
        decoder->holding =
            status == LLIM_OK && strip->earlier.size == 0 && llim_pool_oldest(decoder->pool);
        if (decoder->holding)
            return false;
    }
    if (sink->pixels && image_of(job) == decoder->images && !is_cropping(&decoder->active.crop))
        llim_strip_borrow_rows(strip, sink->pixels, sink->stride);
    else if (status == LLIM_OK)
        status = llim_strip_own_rows(strip);
    if (llim_record(&decoder->finder.scanner.error, status) != LLIM_OK)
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

/* ---- Telling of damage, in salvage ---- */

static llim_status tell(llim_decoder *decoder, uint32_t first_row, uint32_t rows, const char *cause)
{
    if (decoder->active.take_damage(decoder->active.damage_context, first_row, rows, cause))
        return LLIM_OK;
    return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the damage callback failed");
}

/* Once a file. */
static llim_status tell_first_cause(llim_decoder *decoder)
{
    if (decoder->told_of_damage)
        return LLIM_OK;
    decoder->told_of_damage = true;
    return tell(decoder, 0, 0, decoder->finder.salvage.cause.message);
}

static llim_status tell_lost_images(llim_decoder *decoder, uint64_t first, uint64_t end)
{
    struct error loss;
    if (end - first == 1)
        llim_fail(&loss, LLIM_ERROR_DAMAGED, "image %" PRIu64 " is lost", first);
    else
        llim_fail(&loss, LLIM_ERROR_DAMAGED, "images %" PRIu64 " to %" PRIu64 " are lost", first,
                  end - 1);
    TRY(tell_first_cause(decoder));
    return tell(decoder, 0, 0, loss.message);
}

/* ---- Delivering ---- */

/* Steps through chunks that the scanner has checked. */
static bool next_item(struct cursor *chunks, struct metadata_item *item)
{
    return chunks->left > 0 && llim_metadata_parse(llim_chunk_take(chunks).payload, item);
}

static llim_status fail_metadata_callback(llim_decoder *decoder)
{
    return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the metadata callback failed");
}

static llim_status deliver_item(llim_decoder *decoder, const struct metadata_item *item)
{
    const uint8_t *value;
    llim_status status = llim_metadata_unpack(item, &decoder->value, &value);
    if (status == LLIM_ERROR_DAMAGED) {
        llim_fail(&decoder->error, status, "damaged: metadata '%s' does not unpack", item->key);
        return decoder->active.take_damage ? tell(decoder, 0, 0, decoder->error.message) : status;
    }
    TRY(llim_record(&decoder->error, status));
    if (decoder->active.take_metadata(decoder->active.metadata_context, item->key, value,
                                      item->size))
        return LLIM_OK;
    return fail_metadata_callback(decoder);
}

static llim_status deliver_metadata(llim_decoder *decoder, const struct buffer *chunks)
{
    struct cursor in = cursor_over(chunks->data, chunks->size);
    for (struct metadata_item item; decoder->active.take_metadata && next_item(&in, &item);)
        TRY(deliver_item(decoder, &item));
    return LLIM_OK;
}

static llim_status deliver_rows(llim_decoder *decoder, struct job *job, const struct row_sink *sink)
{
    const struct strip *strip = &job->strip;
    const struct crop *crop = &decoder->active.crop;
    const uint32_t first_row =
        MAX(header_first_row(&strip->header, strip->number), crop->y) - crop->y;
    struct plane rows = llim_crop_rows(crop, strip), target = rows;
    if (job->after_damage)
        TRY(tell_first_cause(decoder));
    if (strip->error.status != LLIM_OK)
        TRY(tell(decoder, first_row, rows.height, strip->error.message));
    else
        decoder->methods |= llim_strip_outline(&strip->chunk, strip->header.image.planes).methods;
    TRY(deliver_metadata(decoder, &job->metadata));
    if (sink->take && !sink->take(sink->context, rows.data, rows.height))
        return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the row callback failed");
    if (!sink->take && rows.data == strip->samples.data) {
        /* It is cropped, or was read ahead before the caller had said where this image goes. */
        target.data = (uint8_t *)sink->pixels + first_row * sink->stride;
        target.stride = sink->stride;
        llim_plane_copy(&target, &rows);
    }
    const uint32_t width = is_cropping(crop) ? crop->width : strip->header.image.width;
    return advance(decoder, (uint64_t)width * rows.height);
}

static llim_status deliver_strip(llim_decoder *decoder, const struct row_sink *sink)
{
    read_ahead(decoder, sink);
    if (!llim_pool_oldest(decoder->pool))
        return report(decoder, &decoder->finder.scanner.error, decoder->images);
    struct job *job = llim_pool_collect(decoder->pool);
    struct strip *strip = &job->strip;
    if (strip->error.status == LLIM_ERROR_DAMAGED && decoder->active.take_damage) {
        for (size_t y = 0; y < strip->rows.height; y++)
            memset(plane_row(&strip->rows, y), 0, plane_row_bytes(&strip->rows));
    } else if (strip->error.status != LLIM_OK) {
        return report(decoder, &strip->error, image_of(job));
    }
    if (!decoder->is_last_image)
        TRY(llim_record(&decoder->error, llim_history_record(&decoder->history, strip)));
    return sink->take || sink->pixels ? deliver_rows(decoder, job, sink) : advance(decoder, 0);
}

llim_status llim_delivery_read_image(llim_decoder *decoder, const struct row_sink *sink)
{
    decoder->state = BETWEEN_IMAGES;
    struct strip_range strips = llim_crop_strips(&decoder->active.crop, &decoder->header);
    for (uint32_t i = strips.first; i < strips.end; i++)
        TRY(deliver_strip(decoder, sink));
    return LLIM_OK;
}

/* ---- Scanning ---- */

/* The next strip, which need not be decoded. NULL after a failure, which stays in the scanner. */
static struct job *take_strip(llim_decoder *decoder)
{
    if (llim_pool_oldest(decoder->pool))
        return llim_pool_collect(decoder->pool);
    struct job *job = llim_pool_vacant(decoder->pool);
    const bool is_read = decoder->holding || read_strip(decoder, job);
    decoder->holding = false;
    return is_read ? job : NULL;
}

llim_status llim_delivery_scan_image(llim_decoder *decoder, llim_metadata_fn take, void *context)
{
    const struct header *header = &decoder->header;
    struct image_summary summary = {.strip_rows = header->strip_rows};
    decoder->state = BETWEEN_IMAGES;
    decoder->has_scanned = true;
    for (; summary.strips < header_strips(header); summary.strips++) {
        const struct job *job = take_strip(decoder);
        if (!job)
            return report(decoder, &decoder->finder.scanner.error, 0);
        assert(job->strip.header.sequence == header->sequence);
        summary.coded_bytes += job->coded_bytes;
        summary.methods |= llim_strip_outline(&job->strip.chunk, header->image.planes).methods;
        struct cursor in = cursor_over(job->metadata.data, job->metadata.size);
        for (struct metadata_item item; take && next_item(&in, &item);)
            if (!take(context, item.key, NULL, item.size))
                return fail_metadata_callback(decoder);
        TRY(advance(decoder, strip_pixel_count(&job->strip)));
    }
    decoder->summary = summary;
    return LLIM_OK;
}

/* ---- Moving between images ---- */

/* Leaves an image unread, unless the one wanted, `distance` further on, may depend on it. */
static llim_status pass_image(llim_decoder *decoder, uint64_t distance)
{
    if (decoder->header.lineage >= distance && !decoder->has_scanned)
        return llim_delivery_read_image(decoder, &(struct row_sink){0});
    const struct job *job;
    while ((job = llim_pool_oldest(decoder->pool)) != NULL && image_of(job) == decoder->images)
        llim_pool_collect(decoder->pool);
    if (decoder->finder.scanner.images == decoder->images)
        decoder->holding = false;
    return advance(decoder, 0);
}

static llim_status step_to_image(llim_decoder *decoder, uint64_t index)
{
    if (decoder->state == AT_IMAGE)
        TRY(pass_image(decoder, MIN(index - decoder->images, MAX_LINEAGE) + 1));
    const struct job *job = llim_pool_oldest(decoder->pool);
    struct finder *finder = &decoder->finder;
    if (!job && finder->scanner.images == decoder->images &&
        llim_finder_next_image(finder) != LLIM_OK) {
        if (finder->salvaging && finder->scanner.error.status == LLIM_END)
            TRY(tell_first_cause(decoder));
        return report(decoder, &finder->scanner.error, 0);
    }
    decoder->header = job ? job->strip.header : finder->scanner.header;
    if (decoder->header.sequence > index)
        TRY(tell_lost_images(decoder, index, decoder->header.sequence));
    decoder->images = decoder->header.sequence + 1;
    decoder->state = AT_IMAGE;
    return LLIM_OK;
}

static llim_status jump_toward(llim_decoder *decoder, uint64_t index)
{
    struct finder *finder = &decoder->finder;
    uint64_t first;
    if (llim_finder_trace(finder, index, decoder->images, &first) != LLIM_OK)
        return report(decoder, &finder->scanner.error, 0);
    if (first == decoder->images)
        return LLIM_OK;
    llim_pool_cancel(decoder->pool);
    decoder->holding = false;
    decoder->images = first;
    decoder->state = BETWEEN_IMAGES;
    return llim_finder_jump(finder, first) == LLIM_OK
               ? LLIM_OK
               : report(decoder, &finder->scanner.error, first + 1);
}

llim_status llim_delivery_find_image(llim_decoder *decoder, uint64_t index)
{
    if (index > decoder->images)
        TRY(jump_toward(decoder, index));
    while (decoder->images <= index)
        TRY(step_to_image(decoder, index));
    return LLIM_OK;
}
