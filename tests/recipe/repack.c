#include "recipe/repack.h"

#include <stdlib.h>

/* A copy with exactly `slack` bytes after it, so that a sanitizer sees any read beyond them. */
static uint8_t *copy_with_slack(struct cursor bytes, size_t slack)
{
    uint8_t *copy = malloc(MAX(bytes.left + slack, 1));
    if (!copy)
        abort();
    if (bytes.left > 0)
        memcpy(copy, bytes.next, bytes.left);
    memset(copy + bytes.left, 0xa5, slack);
    return copy;
}

static void *new_state(const struct packing_type *type)
{
    void *state = calloc(1, type->state_bytes);
    if (!state)
        abort();
    return state;
}

static void free_state(const struct packing_type *type, void *state)
{
    if (type->free)
        type->free(state);
    free(state);
}

static llim_status pack_copies(const struct packing_type *type, void *state, struct cursor raw,
                               struct cursor corrections, struct buffer *packed)
{
    uint8_t *raw_copy = copy_with_slack(raw, BUFFER_SLACK);
    uint8_t *corrections_copy = copy_with_slack(corrections, BUFFER_SLACK);
    const llim_status status = type->pack(state, CPU_SCALAR, cursor_over(raw_copy, raw.left),
                                          cursor_over(corrections_copy, corrections.left), packed);
    free(raw_copy);
    free(corrections_copy);
    return status;
}

static struct cursor bytes_from(const struct buffer *buffer, size_t start)
{
    return buffer->data ? cursor_over(buffer->data + start, buffer->size - start)
                        : cursor_over("", 0);
}

static void repack_segment(const struct packing_type *type, struct unpacking *unpacking,
                           void *state, struct repacking *result)
{
    const size_t raw_start = result->raw.size, corrections_start = result->corrections.size;
    const size_t packed_start = result->packed.size;
    result->status = type->unpack(unpacking, &result->raw, &result->corrections);
    if (result->status != LLIM_OK)
        return;
    const struct cursor raw = bytes_from(&result->raw, raw_start);
    const struct cursor corrections = bytes_from(&result->corrections, corrections_start);
    result->segments++;
    result->sound = (raw.left > 0 || unpacking->finished) &&
                    MAX(raw.left, corrections.left) <= MAX_PACKED_SEGMENT_BYTES &&
                    pack_copies(type, state, raw, corrections, &result->packed) == LLIM_OK &&
                    result->packed.size - packed_start <= MAX_PACKED_SEGMENT_BYTES;
}

struct repacking repack(const struct packing_type *type, struct packing_hints hints,
                        struct cursor stream, size_t max_raw)
{
    struct repacking result = {.sound = true};
    struct input input = {0};
    uint8_t *copy = copy_with_slack(stream, 0);
    llim_input_start_memory(&input, copy, stream.left);
    struct unpacking unpacking = {
        .state = new_state(type), .cpu = CPU_SCALAR, .hints = hints, .input = &input};
    void *state = new_state(type);
    while (!unpacking.finished && result.status == LLIM_OK && result.sound &&
           result.raw.size <= max_raw)
        repack_segment(type, &unpacking, state, &result);
    const struct buffer *packed = &result.packed;
    result.sound &= packed->size <= stream.left &&
                    (packed->size == 0 || memcmp(packed->data, copy, packed->size) == 0);
    free_state(type, state);
    free_state(type, unpacking.state);
    llim_input_free(&input);
    free(copy);
    return result;
}

void repacking_free(struct repacking *repacking)
{
    llim_buffer_free(&repacking->raw);
    llim_buffer_free(&repacking->corrections);
    llim_buffer_free(&repacking->packed);
}

bool pack_does_no_harm(const struct packing_type *type, struct cursor raw,
                       struct cursor corrections)
{
    struct buffer packed = {0};
    void *state = new_state(type);
    llim_status status = LLIM_OK;
    for (int i = 0; i < 2 && status == LLIM_OK; i++)
        status = pack_copies(type, state, raw, corrections, &packed);
    const bool within = packed.size <= packed.capacity;
    free_state(type, state);
    llim_buffer_free(&packed);
    return within && (status == LLIM_OK || status == LLIM_ERROR_DAMAGED);
}
