#include "container/decoder_delivery.h"

#include "container/attachments.h"

#include <inttypes.h>

llim_status llim_deliver_recipe(llim_decoder *decoder, struct cursor payload, struct error *error)
{
    if (decoder->drops_recipes ||
        decoder->active.take_recipe(decoder->active.recipe_context, payload.next, payload.left))
        return LLIM_OK;
    return llim_fail(error, LLIM_ERROR_CALLBACK, "the recipe callback failed");
}

/* ---- Reporting damage, in salvage ---- */

static llim_status report_damage(llim_decoder *decoder, uint32_t first_row, uint32_t rows,
                                 const char *cause)
{
    decoder->drops_recipes = true;
    if (decoder->active.take_damage(decoder->active.damage_context, first_row, rows, cause))
        return LLIM_OK;
    return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the damage callback failed");
}

llim_status llim_report_first_damage(llim_decoder *decoder)
{
    if (decoder->reported_damage)
        return LLIM_OK;
    decoder->reported_damage = true;
    return report_damage(decoder, 0, 0, decoder->locator.salvage.cause.message);
}

llim_status llim_report_lost_images(llim_decoder *decoder, uint64_t first, uint64_t end)
{
    struct error loss;
    if (end - first == 1)
        llim_fail(&loss, LLIM_ERROR_DAMAGED, "image %" PRIu64 " is lost", first);
    else
        llim_fail(&loss, LLIM_ERROR_DAMAGED, "images %" PRIu64 " to %" PRIu64 " are lost", first,
                  end - 1);
    TRY(llim_report_first_damage(decoder));
    return report_damage(decoder, 0, 0, loss.message);
}

/* ---- Delivering ---- */

static llim_status load_attachments(llim_decoder *decoder)
{
    struct current_group *group = &decoder->group;
    const llim_status status = llim_attachments_load(&group->attachments, &group->job->metadata,
                                                     header_images(&group->job->strip.header),
                                                     &decoder->active.limits, &decoder->error);
    group->is_loaded = true;
    group->unread = cursor_over(group->attachments.data, group->attachments.size);
    group->passed = 0;
    return status == LLIM_ERROR_DAMAGED && decoder->active.take_damage
               ? report_damage(decoder, 0, 0, decoder->error.message)
               : status;
}

/* Whole chunks; or in a group, the current image's attachments. All have been checked. */
struct items {
    struct cursor in;
    bool are_attachments;
};

/* Hands over the recipe chunks among them. */
static llim_status find_items(llim_decoder *decoder, const struct job *job, struct items *items)
{
    struct current_group *group = &decoder->group;
    *items = (struct items){cursor_over(job->metadata.data, job->metadata.size), job == group->job};
    if (!items->are_attachments)
        return LLIM_OK;
    TRY(group->is_loaded ? LLIM_OK : load_attachments(decoder));
    for (; group->passed <= current_member(decoder); group->passed++)
        items->in = take_attachments(&group->unread);
    for (struct cursor in = items->in; decoder->active.take_recipe && in.left > 0;) {
        const struct chunk chunk = take_attachment(&in);
        if (chunk.type == CHUNK_RECIPE)
            TRY(llim_deliver_recipe(decoder, chunk.payload, &decoder->error));
    }
    return LLIM_OK;
}

static bool next_item(struct items *items, struct metadata_item *item)
{
    while (items->in.left > 0) {
        const struct chunk chunk =
            items->are_attachments ? take_attachment(&items->in) : llim_chunk_take(&items->in);
        if (chunk.type == CHUNK_METADATA)
            return llim_metadata_parse(chunk.payload, item);
    }
    return false;
}

static llim_status deliver_item(llim_decoder *decoder, const struct metadata_item *item,
                                struct metadata_sink sink)
{
    const uint8_t *value = NULL;
    const llim_status status =
        sink.wants_data ? llim_metadata_unpack(item, &decoder->metadata_value, &value) : LLIM_OK;
    if (status == LLIM_ERROR_DAMAGED) {
        llim_fail(&decoder->error, status, "damaged: metadata '%s' does not unpack", item->key);
        return decoder->active.take_damage ? report_damage(decoder, 0, 0, decoder->error.message)
                                           : status;
    }
    TRY(llim_record(&decoder->error, status));
    if (sink.take(sink.context, item->key, value, item->size))
        return LLIM_OK;
    return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the metadata callback failed");
}

llim_status llim_deliver_metadata(llim_decoder *decoder, const struct job *job,
                                  struct metadata_sink sink)
{
    struct items in;
    TRY(find_items(decoder, job, &in));
    for (struct metadata_item item; sink.take && next_item(&in, &item);)
        TRY(deliver_item(decoder, &item, sink));
    return LLIM_OK;
}

/* Of a group's strip, only the rows of the current image. */
static struct strip current_rows(const llim_decoder *decoder, const struct strip *whole)
{
    struct strip strip = *whole;
    strip.rows.height /= header_images(&strip.header);
    strip.rows.data = plane_row(&strip.rows, (size_t)current_member(decoder) * strip.rows.height);
    return strip;
}

llim_status llim_deliver_rows(llim_decoder *decoder, const struct job *job,
                              const struct row_sink *sink)
{
    const struct strip *strip = &job->strip;
    const struct strip current = current_rows(decoder, strip);
    const struct crop *crop = &decoder->active.crop;
    const uint32_t first_row =
        MAX(header_first_row(&strip->header, strip->number), crop->y) - crop->y;
    struct plane rows = llim_crop_rows(crop, &current), target = rows;
    if (job->after_damage)
        TRY(llim_report_first_damage(decoder));
    if (strip->error.status != LLIM_OK)
        TRY(report_damage(decoder, first_row, rows.height, strip->error.message));
    else
        decoder->methods |= llim_strip_inspect(&strip->chunk, &strip->header).methods;
    const struct decoder_settings *active = &decoder->active;
    TRY(llim_deliver_metadata(
        decoder, job,
        (struct metadata_sink){active->take_metadata, active->metadata_context, true}));
    if (sink->take && !sink->take(sink->context, rows.data, rows.height))
        return llim_fail(&decoder->error, LLIM_ERROR_CALLBACK, "the row callback failed");
    if (!sink->take && strip->rows.data == strip->samples.data) {
        /* It is cropped or in a group, or was read ahead before the caller had said where this
         * image goes. */
        target.data = (uint8_t *)sink->pixels + first_row * sink->stride;
        target.stride = sink->stride;
        llim_plane_copy(&target, &rows);
    }
    const uint32_t width = is_cropping(crop) ? crop->width : strip->header.image.width;
    return progress_advance(&decoder->active.progress, (uint64_t)width * rows.height,
                            &decoder->error);
}
