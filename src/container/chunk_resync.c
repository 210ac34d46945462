#include "container/chunk_resync.h"

#include "container/header.h"

enum { READ_AHEAD = 1 << 16 }; /* so that a search by single bytes seldom calls the reader */

/*
 * A forged file could have a valid head every few bytes, each claiming a long chunk. Hashing in
 * vain is kept to a multiple of the bytes read, with an allowance so that small files never meet
 * it.
 */
enum { MAX_WASTE_FACTOR = 64, WASTE_ALLOWANCE_BYTES = 1 << 20 };

enum { BYTE_VALUES = UINT8_MAX + 1 };

llim_status llim_resync_start(struct chunk_resync *resync, struct source *source,
                              const struct buffer *read)
{
    *resync = (struct chunk_resync){.source = source,
                                    .window = resync->window,
                                    .offset = source->offset - read->size,
                                    .keep_from = KEEP_NOTHING,
                                    .in_sync = true};
    buffer_clear(&resync->window);
    llim_buffer_append(&resync->window, read->data, read->size);
    return buffer_status(&resync->window);
}

static size_t bytes_ahead(const struct chunk_resync *resync)
{
    assert(resync->source->offset - resync->offset <= resync->window.size);
    return (size_t)(resync->source->offset - resync->offset);
}

static uint8_t *next_byte(const struct chunk_resync *resync)
{
    return resync->window.data + resync->window.size - bytes_ahead(resync);
}

/* Reads until `size` bytes are ahead, or the input ends. */
static llim_status fill(struct chunk_resync *resync, size_t size, struct error *error)
{
    if (bytes_ahead(resync) >= size || resync->ended)
        return LLIM_OK;
    struct buffer *window = &resync->window;
    size_t needed = (size_t)(resync->source->offset - MIN(resync->offset, resync->keep_from));
    if (needed < window->size / 2)
        llim_buffer_remove(window, 0, window->size - needed);
    struct error failure;
    llim_status status = llim_source_read(resync->source, window,
                                          MAX(size - bytes_ahead(resync), READ_AHEAD), &failure);
    resync->ended = status == LLIM_ERROR_TRUNCATED;
    if (status == LLIM_OK || resync->ended)
        return LLIM_OK;
    *error = failure;
    return status;
}

/* Of the chunk whose head is `distance` ahead; 0 if there is no valid head there. */
static size_t claimed_size(const struct chunk_resync *resync, size_t distance)
{
    struct cursor in = cursor_over(next_byte(resync), bytes_ahead(resync));
    const uint8_t *head = take_bytes(&in, distance) ? in.next : NULL;
    /* Amid damage only the known types are looked for, since noise has a valid head in 2^16. */
    if (!head || in.left == 0 || (!resync->in_sync && !chunk_is_known(*head)))
        return 0;
    unsigned type;
    size_t payload_size = llim_chunk_take_head(&in, &type);
    return in.failed ? 0 : (size_t)(in.next - head) + payload_size + CHUNK_CHECKSUM_BYTES;
}

static bool within_budget(const struct chunk_resync *resync)
{
    return resync->wasted_bytes / MAX_WASTE_FACTOR <=
           resync->source->offset + WASTE_ALLOWANCE_BYTES;
}

static bool take_valid_chunk(struct chunk_resync *resync, struct chunk *chunk)
{
    struct cursor in = cursor_over(next_byte(resync), bytes_ahead(resync));
    *chunk = llim_chunk_take(&in);
    if (in.failed || !within_budget(resync))
        return false;
    bool is_valid = llim_chunk_verify(chunk, resync->source->cpu);
    resync->wasted_bytes += is_valid ? 0 : chunk->size;
    return is_valid;
}

/* A small image has no spare header, and one wrong byte should not cost all of it. */
static bool repair_header(struct chunk_resync *resync, struct chunk *chunk)
{
    uint8_t *bytes = next_byte(resync);
    const size_t size =
        MIN(bytes_ahead(resync), bytes[0] == CHUNK_IMAGE ? MAX_IMAGE_CHUNK_BYTES : 1U);
    for (size_t i = 0; i < size && within_budget(resync); i++) {
        /* The last step brings the byte back to what it was. */
        for (int step = 0; step < BYTE_VALUES; step++, bytes[i]++)
            if (bytes[0] == CHUNK_IMAGE && claimed_size(resync, 0) <= MAX_IMAGE_CHUNK_BYTES &&
                take_valid_chunk(resync, chunk))
                return true;
        resync->wasted_bytes += BYTE_VALUES * MAX_IMAGE_CHUNK_BYTES;
    }
    return false;
}

static bool take_pseudo_chunk(const struct chunk_resync *resync, struct chunk *chunk)
{
    *chunk = (struct chunk){.type = RESYNC_END_OF_INPUT};
    if (bytes_ahead(resync) < CHUNK_MIN_BYTES)
        return true;
    *chunk = (struct chunk){.type = RESYNC_PREAMBLE, .size = PREAMBLE_BYTES};
    return bytes_ahead(resync) >= PREAMBLE_BYTES &&
           memcmp(next_byte(resync), SIGNATURE, SIGNATURE_BYTES) == 0;
}

llim_status llim_resync_find(struct chunk_resync *resync, struct chunk *chunk, struct error *error)
{
    for (;;) {
        TRY(fill(resync, MAX_IMAGE_CHUNK_BYTES, error));
        if (take_pseudo_chunk(resync, chunk))
            break;
        const size_t size = claimed_size(resync, 0);
        TRY(fill(resync, size + CHUNK_HEAD_MAX_BYTES, error));
        if ((size > 0 && take_valid_chunk(resync, chunk)) ||
            (resync->in_sync && repair_header(resync, chunk)))
            break;
        /* A length is believed if it leads to another head. Otherwise bytes were lost or gained. */
        resync->in_sync = size > 0 && claimed_size(resync, size) > 0;
        resync->offset += resync->in_sync ? size : 1;
    }
    resync->in_sync = true;
    return LLIM_OK;
}
