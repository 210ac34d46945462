#include "container/lookahead.h"

enum {
    READ_BYTES = 64 << 10,
    MAX_LOOKAHEAD_BYTES = 32 << 20 /* beyond which the parser waits, so that memory is bounded */
};

static bool read_through(void *context, void *data, size_t capacity, size_t *size)
{
    struct lookahead *lookahead = context;
    *size = MIN(capacity, lookahead->bytes.size - lookahead->taken);
    if (*size > 0) {
        memcpy(data, lookahead->bytes.data + lookahead->taken, *size);
        lookahead->taken += *size;
        return true;
    }
    if (lookahead->ended)
        return !lookahead->failed;
    return lookahead->read(lookahead->read_context, data, capacity, size);
}

void llim_lookahead_start(struct lookahead *lookahead, struct source *source,
                          llim_ready_fn is_ready, void *context)
{
    *lookahead = (struct lookahead){.read = is_ready ? source->read : NULL,
                                    .read_context = source->context,
                                    .is_ready = is_ready,
                                    .ready_context = context,
                                    .bytes = lookahead->bytes};
    buffer_clear(&lookahead->bytes);
    if (lookahead->read) {
        source->read = read_through;
        source->context = lookahead;
    }
}

enum arrival { ARRIVED, PAUSED, LEFT_TO_PARSER };

/* Reads until there are `size` bytes. */
static enum arrival gather(struct lookahead *lookahead, size_t size)
{
    struct buffer *bytes = &lookahead->bytes;
    while (bytes->size < size) {
        const size_t wanted = MIN(size - bytes->size, READ_BYTES);
        if (lookahead->ended || size > MAX_LOOKAHEAD_BYTES)
            return LEFT_TO_PARSER;
        if (!lookahead->is_ready(lookahead->ready_context))
            return PAUSED;
        uint8_t *room = llim_buffer_reserve(bytes, wanted);
        if (!room)
            return LEFT_TO_PARSER;
        size_t got = 0;
        lookahead->failed =
            !lookahead->read(lookahead->read_context, room, wanted, &got) || got > wanted;
        lookahead->ended = lookahead->failed || got == 0;
        bytes->size += lookahead->failed ? 0 : got;
    }
    return ARRIVED;
}

/* Gathers the chunk or the preamble at *place, and moves past it. */
static enum arrival gather_chunk(struct lookahead *lookahead, size_t *place, unsigned *type)
{
    /* No chunk is shorter than the longest head, so this never waits for the one after. */
    static_assert(CHUNK_HEAD_MAX_BYTES <= CHUNK_MIN_BYTES, "a chunk holds the longest head");
    const enum arrival arrival = gather(lookahead, *place + CHUNK_HEAD_MAX_BYTES);
    if (arrival != ARRIVED)
        return arrival;
    struct cursor in = cursor_over(lookahead->bytes.data + *place, CHUNK_HEAD_MAX_BYTES);
    if (memcmp(in.next, SIGNATURE, SIGNATURE_BYTES) == 0) {
        *place += PREAMBLE_BYTES;
    } else {
        const size_t payload_size = llim_chunk_take_head(&in, type);
        if (in.failed)
            return LEFT_TO_PARSER;
        *place += CHUNK_HEAD_MAX_BYTES - in.left + payload_size + CHUNK_CHECKSUM_BYTES;
    }
    return gather(lookahead, *place);
}

bool llim_lookahead_has_strip(struct lookahead *lookahead)
{
    if (!lookahead->read)
        return true;
    if (lookahead->taken > 0)
        llim_buffer_remove(&lookahead->bytes, 0, lookahead->taken);
    lookahead->taken = 0;
    enum arrival arrival = ARRIVED;
    size_t place = 0;
    for (unsigned type = 0; arrival == ARRIVED && type != CHUNK_STRIP;)
        arrival = gather_chunk(lookahead, &place, &type);
    return arrival != PAUSED;
}
