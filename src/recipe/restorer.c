#include "recipe/restorer.h"

static llim_status explain(struct restorer *restorer, llim_status status)
{
    struct error *error = &restorer->error;
    if (status == LLIM_OK || error->status != LLIM_OK)
        return status;
    if (status == LLIM_ERROR_MEMORY)
        return llim_record(error, status);
    if (status == LLIM_ERROR_TOO_NEW)
        return llim_fail(error, status,
                         "needs a newer version of llim: the recipe has unknown parts");
    if (status == LLIM_ERROR_LIMIT)
        return llim_fail(error, status, "too large: the recipe passes a limit on memory or work");
    return llim_fail(error, LLIM_ERROR_DAMAGED, "damaged: the recipe of the original is malformed");
}

void llim_restorer_start(struct restorer *restorer, llim_write_fn write, void *context)
{
    restorer->write = write;
    restorer->context = context;
    restorer->active = false;
    restorer->rows_to_come = 0;
    restorer->error.status = LLIM_OK;
    buffer_clear(&restorer->waiting);
}

void llim_restorer_begin_image(struct restorer *restorer, const llim_image *image,
                               llim_sample_type type)
{
    restorer->image = *image;
    restorer->type = type;
    restorer->rows_to_come = image->height;
}

static llim_status run_steps(struct restorer *restorer, struct cursor payload)
{
    TRY(llim_expand_steps(&restorer->codec, payload, &restorer->steps));
    for (struct cursor in = cursor_over(restorer->steps.data, restorer->steps.size); in.left > 0;)
        TRY(llim_interpreter_step(&restorer->interpreter, &in, &restorer->error));
    return LLIM_OK;
}

static llim_status begin_file(struct restorer *restorer, struct cursor payload)
{
    struct recipe_source source;
    TRY(llim_parse_recipe_source(payload, &source));
    if (restorer->active ||
        (restorer->rows_to_come > 0 && restorer->rows_to_come < restorer->image.height))
        return LLIM_ERROR_DAMAGED;
    if (!source.exact)
        return llim_fail(&restorer->error, LLIM_ERROR_UNSUPPORTED,
                         "the archive holds the images of a %s file, but not its bytes",
                         source.format);
    restorer->active = true;
    steps_codec_reset(&restorer->codec);
    return llim_interpreter_start(&restorer->interpreter, source.size, restorer->write,
                                  restorer->context);
}

static llim_status end_file(struct restorer *restorer, struct cursor payload)
{
    struct recipe_end end;
    uint8_t hash[FILE_HASH_BYTES];
    TRY(llim_parse_recipe_end(payload, &end));
    TRY(restorer->rows_to_come > 0 ? LLIM_ERROR_DAMAGED : LLIM_OK);
    TRY(llim_assembly_finish(&restorer->interpreter.file, hash, &restorer->error));
    restorer->active = false;
    if (memcmp(hash, end.hash, sizeof hash) == 0)
        return LLIM_OK;
    return llim_fail(&restorer->error, LLIM_ERROR_DAMAGED,
                     "damaged: the rebuilt file does not have the original's hash");
}

static llim_status take_chunk(struct restorer *restorer, struct cursor payload)
{
    struct cursor body = payload;
    const unsigned kind = take_u8(&body);
    if (kind >= RECIPE_CHUNKS)
        return LLIM_ERROR_TOO_NEW;
    if (kind == RECIPE_SOURCE)
        return begin_file(restorer, body);
    if (!restorer->active)
        return LLIM_ERROR_DAMAGED;
    if (kind == RECIPE_END)
        return end_file(restorer, body);
    if (restorer->rows_to_come == 0)
        return run_steps(restorer, payload);
    llim_buffer_append_varint(&restorer->waiting, payload.left);
    llim_buffer_append(&restorer->waiting, payload.next, payload.left);
    return buffer_status(&restorer->waiting);
}

llim_status llim_restorer_take_chunk(struct restorer *restorer, struct cursor payload)
{
    return explain(restorer, take_chunk(restorer, payload));
}

llim_status llim_restorer_take_metadata(struct restorer *restorer, struct cursor value)
{
    return explain(restorer, llim_quotes_add(&restorer->interpreter.quotes, value));
}

static llim_status take_rows(struct restorer *restorer, const void *rows, uint32_t count)
{
    struct interpreter *interpreter = &restorer->interpreter;
    if (restorer->rows_to_come == restorer->image.height)
        llim_interpreter_begin_image(interpreter, &restorer->image, restorer->type);
    restorer->rows_to_come -= count;
    llim_interpreter_lend_rows(interpreter, rows, count);
    for (struct cursor in = cursor_over(restorer->waiting.data, restorer->waiting.size);
         in.left > 0;)
        TRY(run_steps(restorer, take_span(&in, take_varint(&in, SIZE_MAX))));
    buffer_clear(&restorer->waiting);
    return llim_window_give_back(&interpreter->window);
}

llim_status llim_restorer_take_rows(struct restorer *restorer, const void *rows, uint32_t count)
{
    return explain(restorer, take_rows(restorer, rows, count));
}

llim_status llim_restorer_finish(struct restorer *restorer)
{
    return explain(restorer, restorer->active ? LLIM_ERROR_DAMAGED : LLIM_OK);
}

void llim_restorer_free(struct restorer *restorer)
{
    llim_buffer_free(&restorer->waiting);
    llim_buffer_free(&restorer->steps);
    llim_steps_codec_free(&restorer->codec);
    llim_interpreter_free(&restorer->interpreter);
}
