#include "container/sieve.h"

#include "container/header.h"

enum { READ_AHEAD = 1 << 16 };

llim_status llim_sieve_start(struct sieve *sieve, struct source *source, const struct buffer *read)
{
    *sieve = (struct sieve){.source = source,
                            .window = sieve->window,
                            .offset = source->offset - read->size,
                            .kept = KEEP_NOTHING,
                            .in_step = true};
    buffer_clear(&sieve->window);
    llim_buffer_append(&sieve->window, read->data, read->size);
    return buffer_status(&sieve->window);
}

static size_t bytes_ahead(const struct sieve *sieve)
{
    return (size_t)(sieve->source->offset - sieve->offset);
}

static uint8_t *next_byte(const struct sieve *sieve)
{
    return sieve->window.data + sieve->window.size - bytes_ahead(sieve);
}

/* Reads until `size` bytes are ahead, or the input ends. */
static llim_status fill(struct sieve *sieve, size_t size, struct error *error)
{
    if (bytes_ahead(sieve) >= size || sieve->ended)
        return LLIM_OK;
    struct buffer *window = &sieve->window;
    size_t needed = (size_t)(sieve->source->offset - MIN(sieve->offset, sieve->kept));
    if (needed < window->size / 2)
        llim_buffer_remove(window, 0, window->size - needed);
    struct error failure;
    llim_status status = llim_source_read(sieve->source, window,
                                          MAX(size - bytes_ahead(sieve), READ_AHEAD), &failure);
    sieve->ended = status == LLIM_ERROR_TRUNCATED;
    if (status == LLIM_OK || sieve->ended)
        return LLIM_OK;
    *error = failure;
    return status;
}

/* Of the chunk whose head is `distance` ahead; 0 if there is no sound head there. */
static size_t claimed_size(const struct sieve *sieve, size_t distance)
{
    struct cursor in = cursor_over(next_byte(sieve), bytes_ahead(sieve));
    const uint8_t *head = take_bytes(&in, distance) ? in.next : NULL;
    /* Amid damage only the known types are looked for, since noise has a sound head in 2^16. */
    if (!head || in.left == 0 || (!sieve->in_step && !chunk_is_known(*head)))
        return 0;
    unsigned type;
    size_t payload_size = llim_chunk_take_head(&in, &type);
    return in.failed ? 0 : (size_t)(in.next - head) + payload_size + CHUNK_CHECKSUM_BYTES;
}

static bool can_afford(const struct sieve *sieve)
{
    return sieve->wasted / 64 <= sieve->source->offset + (1 << 20);
}

static bool take_sound_chunk(struct sieve *sieve, struct chunk *chunk)
{
    struct cursor in = cursor_over(next_byte(sieve), bytes_ahead(sieve));
    *chunk = llim_chunk_take(&in);
    if (in.failed || !can_afford(sieve))
        return false;
    bool sound = llim_chunk_is_sound(chunk, sieve->source->cpu);
    sieve->wasted += sound ? 0 : chunk->size;
    return sound;
}

/* A small image has no spare header, and one wrong byte should not cost all of it. */
static bool repair_header(struct sieve *sieve, struct chunk *chunk)
{
    uint8_t *bytes = next_byte(sieve);
    const size_t size =
        MIN(bytes_ahead(sieve), bytes[0] == CHUNK_IMAGE ? MAX_IMAGE_CHUNK_BYTES : 1U);
    for (size_t i = 0; i < size && can_afford(sieve); i++) {
        /* 256 steps bring the byte back to what it was. */
        for (int step = 0; step < 256; step++, bytes[i]++)
            if (bytes[0] == CHUNK_IMAGE && claimed_size(sieve, 0) <= MAX_IMAGE_CHUNK_BYTES &&
                take_sound_chunk(sieve, chunk))
                return true;
        sieve->wasted += 256 * MAX_IMAGE_CHUNK_BYTES;
    }
    return false;
}

static bool take_mark(const struct sieve *sieve, struct chunk *chunk)
{
    *chunk = (struct chunk){.type = SIEVE_EMPTY};
    if (bytes_ahead(sieve) < CHUNK_MIN_BYTES)
        return true;
    *chunk = (struct chunk){.type = SIEVE_PREAMBLE, .size = PREAMBLE_BYTES};
    return bytes_ahead(sieve) >= PREAMBLE_BYTES &&
           memcmp(next_byte(sieve), SIGNATURE, SIGNATURE_BYTES) == 0;
}

llim_status llim_sieve_find(struct sieve *sieve, struct chunk *chunk, struct error *error)
{
    for (;;) {
        TRY(fill(sieve, MAX_IMAGE_CHUNK_BYTES, error));
        if (take_mark(sieve, chunk))
            break;
        const size_t size = claimed_size(sieve, 0);
        TRY(fill(sieve, size + CHUNK_HEAD_MAX_BYTES, error));
        if ((size > 0 && take_sound_chunk(sieve, chunk)) ||
            (sieve->in_step && repair_header(sieve, chunk)))
            break;
        /* A length is believed if it leads to another head. Otherwise bytes were lost or gained. */
        sieve->in_step = size > 0 && claimed_size(sieve, size) > 0;
        sieve->offset += sieve->in_step ? size : 1;
    }
    sieve->in_step = true;
    return LLIM_OK;
}
