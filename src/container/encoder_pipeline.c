/* Cuts images into strips for the pool, and writes the chunks in order. */
#include "container/encoder.h"

#include <inttypes.h>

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

llim_status llim_encoder_reset(llim_encoder *encoder)
{
    static const struct job_type job_type = {sizeof(struct job), run_job, free_job, abandon_job};
    const llim_status status =
        llim_pool_prepare(&encoder->pool, &job_type, encoder->settings.threads);
    encoder->active = encoder->settings;
    encoder->error.status = LLIM_OK;
    encoder->cpu = llim_cpu_select();
    encoder->images = encoder->headers = 0;
    encoder->group.is_open = encoder->is_filling_candidate = false;
    encoder->is_last_image = encoder->is_recipe_only = false;
    encoder->metadata_usage = (struct metadata_usage){0};
    encoder->methods = 0;
    reference_image_reset(&encoder->reference);
    buffer_clear(&encoder->queued);
    buffer_clear(&encoder->metadata);
    return llim_record(&encoder->error, status);
}

/* ---- Writing ---- */

static llim_status fail_at_strip(llim_encoder *encoder, const struct strip *strip)
{
    const struct error *error = &strip->error;
    if (strip->header.number > 0)
        return llim_fail(&encoder->error, error->status, "image %" PRIu64 ": %s",
                         strip->header.number, error->message);
    return llim_fail(&encoder->error, error->status, "%s", error->message);
}

static llim_status write_oldest_job(llim_encoder *encoder)
{
    const struct job *job = llim_pool_collect(encoder->pool);
    const struct strip *strip = &job->strip;
    if (strip->error.status != LLIM_OK)
        return fail_at_strip(encoder, strip);
    TRY(llim_write_chunks(&encoder->out, &job->prefix, &encoder->error));
    encoder->methods |= llim_strip_inspect(&strip->chunk, &strip->header).methods;
    TRY(llim_write_chunk(&encoder->out, &strip->chunk, &encoder->error));
    return progress_advance(&encoder->active.progress, strip_pixel_count(strip), &encoder->error);
}

llim_status llim_encoder_write_jobs(llim_encoder *encoder)
{
    while (llim_pool_oldest(encoder->pool))
        TRY(write_oldest_job(encoder));
    return LLIM_OK;
}

static llim_status write_all(llim_encoder *encoder)
{
    TRY(llim_encoder_write_jobs(encoder));
    TRY(llim_write_chunks(&encoder->out, &encoder->queued, &encoder->error));
    buffer_clear(&encoder->queued);
    return LLIM_OK;
}

/* ---- Cutting images into strips ---- */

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

static llim_status start_job(llim_encoder *encoder, const struct header *header, uint32_t number,
                             struct job **started)
{
    while (!llim_pool_vacant(encoder->pool) || llim_pool_ready(encoder->pool))
        TRY(write_oldest_job(encoder));
    struct job *job = *started = llim_pool_vacant(encoder->pool);
    job->settings = &encoder->active;
    buffer_clear(&job->prefix);
    llim_strip_start(&job->strip, header, number);
    encoder->headers += number == 0;
    if (header->number == 0 && number == 0 && header_version(header) == BASIC_VERSION)
        encoder->out.preamble = PREAMBLE;
    return LLIM_OK;
}

static llim_status submit_job(llim_encoder *encoder, struct job *job)
{
    TRY(buffer_status(&job->prefix));
    TRY(llim_reference_image_fetch(&encoder->reference, &job->strip));
    if (!encoder->is_last_image)
        TRY(llim_reference_image_store(&encoder->reference, &job->strip));
    llim_pool_submit(encoder->pool);
    return LLIM_OK;
}

static void forget_waiting_chunks(llim_encoder *encoder)
{
    buffer_clear(&encoder->queued);
    buffer_clear(&encoder->metadata);
    encoder->metadata_usage.unpacked = 0;
}

static llim_status submit_strip(llim_encoder *encoder, const struct header *header, uint32_t number,
                                const struct row_source *source)
{
    struct job *job;
    TRY(start_job(encoder, header, number, &job));
    TRY(llim_record(
        &encoder->error,
        llim_header_write(header, number == 0 ? CHUNK_IMAGE : CHUNK_SPARE, &encoder->queued)));
    TRY(get_rows(encoder, &job->strip, source));
    llim_buffer_append(&job->prefix, encoder->queued.data, encoder->queued.size);
    llim_buffer_append(&job->prefix, encoder->metadata.data, encoder->metadata.size);
    forget_waiting_chunks(encoder);
    return llim_record(&encoder->error, submit_job(encoder, job));
}

/* Like a video's key frames: reaching any image of a stack decodes no more than this many. */
enum { KEY_IMAGE_INTERVAL = 8 };

/* Most files hold one image, so a level keeps a larger one only once another like it has come. */
enum { MAX_SPECULATIVE_BYTES = 2 << 20 };

static uint32_t choose_lineage(const llim_encoder *encoder, const struct header *header)
{
    bool in_stack = encoder->active.strategy.named.method ||
                    (encoder->headers > 0 && headers_alike(header, &encoder->reference.header));
    if (header->image.kind == LLIM_BILEVEL ||
        !llim_strategy_refers_back(&encoder->active.strategy) ||
        header_image_bytes(header) > (in_stack ? MAX_KEPT_BYTES : MAX_SPECULATIVE_BYTES))
        return 0;
    return KEY_IMAGE_INTERVAL - 1 - (uint32_t)(encoder->headers % KEY_IMAGE_INTERVAL);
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

static llim_status submit_image(llim_encoder *encoder, struct header *header,
                                const struct row_source *source)
{
    header->strip_rows = choose_strip_rows(&encoder->active.strategy, header);
    header->lineage = choose_lineage(encoder, header);
    for (uint32_t number = 0; number < header_strips(header); number++)
        TRY(submit_strip(encoder, header, number, source));
    /* The caller may free borrowed pixels as soon as this returns. */
    return source->fill ? LLIM_OK : llim_encoder_write_jobs(encoder);
}

/* ---- Groups ---- */

/* As many images as the caller allows, and one strip holds. */
static uint32_t group_capacity(const llim_encoder *encoder, const struct header *header)
{
    if (encoder->group_size < 2 || !is_worth_grouping(&header->image))
        return 1;
    struct header tall = *header;
    tall.image.height = LLIM_MAX_HEIGHT;
    const uint32_t room =
        choose_strip_rows(&encoder->active.strategy, &tall) / header->image.height;
    return MIN(MIN(encoder->group_size, room), MAX_GROUP_IMAGES);
}

static llim_status submit_group(llim_encoder *encoder)
{
    struct group *group = &encoder->group;
    if (!group->is_open)
        return LLIM_OK;
    group->is_open = false;
    group->header.lineage = choose_lineage(encoder, &group->header);
    struct job *job;
    TRY(start_job(encoder, &group->header, 0, &job));
    TRY(llim_record(&encoder->error, llim_header_write(&group->header, CHUNK_IMAGE, &job->prefix)));
    TRY(llim_group_write_chunks(group, &job->prefix, &encoder->error));
    const struct buffer unused = job->strip.samples;
    job->strip.samples = group->rows;
    group->rows = unused;
    llim_strip_borrow_rows(&job->strip, job->strip.samples.data, header_row_bytes(&group->header));
    return llim_record(&encoder->error, submit_job(encoder, job));
}

/* The samples are checked here, while a fault can still be told by its own image and row. */
static llim_status fill_candidate(llim_encoder *encoder, struct header *header,
                                  const struct row_source *source)
{
    struct strip *strip = &encoder->candidate;
    header->strip_rows = header->image.height;
    llim_strip_start(strip, header, 0);
    encoder->is_filling_candidate = true;
    TRY(get_rows(encoder, strip, source));
    encoder->is_filling_candidate = false;
    if (llim_check_typed_samples(&header->image, header->sample_type, &strip->rows, 0, encoder->cpu,
                                 &strip->error) != LLIM_OK)
        return fail_at_strip(encoder, strip);
    return LLIM_OK;
}

static llim_status add_to_group(llim_encoder *encoder, struct header *header,
                                const struct row_source *source)
{
    struct group *group = &encoder->group;
    if (encoder->queued.size > 0)
        TRY(write_all(encoder));
    TRY(fill_candidate(encoder, header, source));
    const struct candidate_image image = {&encoder->candidate, &encoder->queued, &encoder->metadata,
                                          encoder->metadata_usage.unpacked};
    if (group->is_open && !llim_group_admits(group, &image))
        TRY(submit_group(encoder));
    TRY(llim_record(&encoder->error, llim_group_add(group, &image)));
    forget_waiting_chunks(encoder);
    return header_images(&group->header) < group_capacity(encoder, header) ? LLIM_OK
                                                                           : submit_group(encoder);
}

/* ---- What the public calls ask for ---- */

llim_status llim_encoder_queue_image(llim_encoder *encoder, const llim_image *image,
                                     const struct row_source *source)
{
    struct header header = {.number = encoder->images,
                            .stream_index = encoder->images,
                            .image = *image,
                            .sample_type = encoder->sample_type};
    encoder->images++;
    if (group_capacity(encoder, &header) > 1) {
        TRY(add_to_group(encoder, &header, source));
    } else {
        TRY(submit_group(encoder));
        TRY(submit_image(encoder, &header, source));
    }
    encoder->metadata_usage.stored = 0;
    return LLIM_OK;
}

/* Less than this waits for the next strip, so that the threads need not stop for it. */
enum { MAX_QUEUED_BYTES = 16 << 20 };

llim_status llim_encoder_queue_recipe(llim_encoder *encoder, const void *data, size_t size)
{
    if (!encoder->is_filling_candidate)
        TRY(submit_group(encoder));
    struct buffer *out = &encoder->queued;
    const size_t chunk_start = llim_chunk_begin(out);
    llim_buffer_append(out, data, size);
    TRY(llim_record(&encoder->error,
                    llim_chunk_end_in_place(out, chunk_start, CHUNK_RECIPE, encoder->cpu)));
    return out->size < MAX_QUEUED_BYTES || encoder->is_filling_candidate ? LLIM_OK
                                                                         : write_all(encoder);
}

llim_status llim_encoder_write_queue(llim_encoder *encoder)
{
    TRY(submit_group(encoder));
    return write_all(encoder);
}
