#include "recipe/steps_codec.h"

#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

enum {
    /* Enough for a page's directory and its text, and quick to index again for every chunk. */
    HISTORY_BYTES = 1 << 15,
    MAX_LZMA_DICTIONARY_BYTES = 4 << 20,
    /* Fewer would never repay a frame's header. */
    MIN_ZSTD_BYTES = 24,
    /* On fewer, zstd's best does as well, and has the history. */
    MIN_LZMA_BYTES = 2048
};

enum { ESTIMATING_LEVEL = 1, QUICK_LEVEL = 5, THOROUGH_LEVEL = 19 }; /* zstd's */

static llim_status remember(struct steps_codec *codec, const struct buffer *steps)
{
    struct buffer *history = &codec->history;
    const size_t added = MIN(steps->size, HISTORY_BYTES);
    llim_buffer_remove(history, 0, history->size - MIN(history->size, HISTORY_BYTES - added));
    llim_buffer_append(history, steps->data + steps->size - added, added);
    return buffer_status(history);
}

/* ---- Zstandard ---- */

static bool is_out_of_memory(size_t result)
{
    return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation;
}

static llim_status expand_zstd(struct steps_codec *codec, struct cursor frame,
                               const struct buffer *steps)
{
    if (ZSTD_findFrameCompressedSize(frame.next, frame.left) != frame.left)
        return LLIM_ERROR_DAMAGED;
    if (!codec->expander)
        codec->expander = ZSTD_createDCtx();
    if (!codec->expander)
        return LLIM_ERROR_MEMORY;
    ZSTD_DCtx_reset(codec->expander, ZSTD_reset_session_and_parameters);
    size_t result = ZSTD_DCtx_refPrefix(codec->expander, codec->history.data, codec->history.size);
    if (!ZSTD_isError(result))
        result =
            ZSTD_decompressDCtx(codec->expander, steps->data, steps->size, frame.next, frame.left);
    if (is_out_of_memory(result))
        return LLIM_ERROR_MEMORY;
    return result == steps->size ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

/* Appends the bytes as they are if a frame would be no shorter. */
static llim_status append_zstd(struct steps_codec *codec, struct cursor bytes, int level,
                               size_t history_bytes, struct buffer *out)
{
    if (!codec->compressor)
        codec->compressor = ZSTD_createCCtx();
    uint8_t *room = llim_buffer_reserve(out, bytes.left);
    if (!codec->compressor || !room)
        return LLIM_ERROR_MEMORY;
    ZSTD_CCtx_reset(codec->compressor, ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_compressionLevel, level);
    ZSTD_CCtx_refPrefix(codec->compressor, codec->history.data, history_bytes);
    const size_t result =
        ZSTD_compress2(codec->compressor, room, bytes.left - 1, bytes.next, bytes.left);
    if (ZSTD_isError(result))
        llim_buffer_append(out, bytes.next, bytes.left);
    else
        out->size += result;
    return is_out_of_memory(result) ? LLIM_ERROR_MEMORY : LLIM_OK;
}

llim_status llim_estimate_compressed(struct steps_codec *codec, struct cursor bytes, size_t *size)
{
    buffer_clear(&codec->scratch);
    TRY(append_zstd(codec, bytes, ESTIMATING_LEVEL, 0, &codec->scratch));
    *size = codec->scratch.size;
    return LLIM_OK;
}

/* ---- LZMA2 ---- */

struct lzma_chain {
    lzma_options_lzma options;
    lzma_filter filters[2];
};

static lzma_filter *start_chain(struct lzma_chain *chain, size_t size)
{
    lzma_lzma_preset(&chain->options, LZMA_PRESET_DEFAULT);
    chain->options.dict_size =
        (uint32_t)MIN(MAX(size, LZMA_DICT_SIZE_MIN), MAX_LZMA_DICTIONARY_BYTES);
    chain->filters[0] = (lzma_filter){LZMA_FILTER_LZMA2, &chain->options};
    chain->filters[1] = (lzma_filter){LZMA_VLI_UNKNOWN, NULL};
    return chain->filters;
}

static llim_status expand_lzma(struct cursor in, const struct buffer *steps)
{
    struct lzma_chain chain;
    size_t taken = 0, made = 0;
    const lzma_ret result =
        lzma_raw_buffer_decode(start_chain(&chain, steps->size), NULL, in.next, &taken, in.left,
                               steps->data, &made, steps->size);
    if (result == LZMA_MEM_ERROR)
        return LLIM_ERROR_MEMORY;
    return result == LZMA_OK && taken == in.left && made == steps->size ? LLIM_OK
                                                                        : LLIM_ERROR_DAMAGED;
}

/* Replaces what follows the first `head` bytes of the payload, if it is shorter. */
static llim_status try_lzma(struct steps_codec *codec, const struct buffer *steps, size_t head,
                            struct buffer *out)
{
    struct lzma_chain chain;
    size_t made = 0;
    const size_t most = out->size - head - 1;
    buffer_clear(&codec->scratch);
    uint8_t *room = llim_buffer_reserve(&codec->scratch, most);
    const lzma_ret result =
        room ? lzma_raw_buffer_encode(start_chain(&chain, steps->size), NULL, steps->data,
                                      steps->size, room, &made, most)
             : LZMA_MEM_ERROR;
    if (result != LZMA_OK)
        return result == LZMA_MEM_ERROR ? LLIM_ERROR_MEMORY : LLIM_OK;
    out->data[0] = RECIPE_LZMA_STEPS;
    out->size = head;
    llim_buffer_append(out, room, made);
    return LLIM_OK;
}

/* ---- Payloads ---- */

llim_status llim_expand_steps(struct steps_codec *codec, struct cursor in, struct buffer *steps)
{
    const unsigned kind = take_u8(&in);
    const size_t size = (size_t)take_varint(&in, MAX_STEPS_BYTES);
    if (in.failed || size == 0 || in.left > size)
        return LLIM_ERROR_DAMAGED;
    buffer_clear(steps);
    if (!llim_buffer_extend(steps, size))
        return LLIM_ERROR_MEMORY;
    if (kind == RECIPE_LZMA_STEPS)
        TRY(expand_lzma(in, steps));
    else if (in.left < size)
        TRY(expand_zstd(codec, in, steps));
    else
        memcpy(steps->data, in.next, size);
    return remember(codec, steps);
}

static llim_status verify(struct steps_codec *codec, const struct buffer *payload,
                          const struct buffer *steps)
{
    const llim_status status =
        llim_expand_steps(codec, cursor_over(payload->data, payload->size), &codec->scratch);
    if (status == LLIM_ERROR_MEMORY)
        return status;
    return status == LLIM_OK && memcmp(codec->scratch.data, steps->data, steps->size) == 0
               ? LLIM_OK
               : LLIM_ERROR_VERIFY;
}

llim_status llim_compress_steps(struct steps_codec *codec, const struct buffer *steps,
                                bool is_thorough, struct buffer *out)
{
    const bool tries_lzma = is_thorough && steps->size >= MIN_LZMA_BYTES;
    const int level = is_thorough && !tries_lzma ? THOROUGH_LEVEL : QUICK_LEVEL;
    buffer_clear(out);
    llim_buffer_append_u8(out, RECIPE_STEPS);
    llim_buffer_append_varint(out, steps->size);
    const size_t head = out->size;
    if (steps->size < MIN_ZSTD_BYTES)
        llim_buffer_append(out, steps->data, steps->size);
    else
        TRY(append_zstd(codec, cursor_over(steps->data, steps->size), level, codec->history.size,
                        out));
    TRY(buffer_status(out));
    if (tries_lzma)
        TRY(try_lzma(codec, steps, head, out));
    return verify(codec, out, steps);
}

void llim_steps_codec_free(struct steps_codec *codec)
{
    llim_buffer_free(&codec->history);
    llim_buffer_free(&codec->scratch);
    ZSTD_freeCCtx(codec->compressor);
    ZSTD_freeDCtx(codec->expander);
    *codec = (struct steps_codec){0};
}
