/* The Deflate packing, and what it carries from one segment to the next. */
#include "recipe/packings/deflate/model.h"

#include <stdlib.h>

/* What coding a segment changes, beside the ends of the window and the cover. */
struct checkpoint {
    struct deflate_block previous;
    int flush_position;
    struct pending_bits pending;
};

struct deflate_state {
    struct deflate_segment segment;
    struct matcher *matcher;
    unsigned input_bit;
    struct pending_bits pending;
    struct checkpoint before; /* the last segment */
    uint32_t habits_before;
};

struct deflate_block *llim_deflate_add_block(struct deflate_segment *segment)
{
    const size_t index = segment_block_count(segment);
    if (!llim_buffer_extend(&segment->blocks, sizeof(struct deflate_block)))
        return NULL;
    struct deflate_block *block = &segment_blocks(segment)[index];
    const struct deflate_block *previous = &segment->previous;
    *block = (struct deflate_block){0};
    if (index == 0 && previous->unfinished) {
        block->type = previous->type;
        block->final = previous->final;
        block->header = previous->header;
        block->continued = true;
    }
    return block;
}

static llim_status start_segment(struct deflate_state *state)
{
    struct deflate_segment *segment = &state->segment;
    const size_t dropped = segment->window.size - MIN(segment->window.size, MAX_DISTANCE);
    llim_buffer_remove(&segment->window, 0, dropped);
    llim_buffer_remove(&segment->cover, 0, MIN(dropped, segment->cover.size));
    segment->start = (int)segment->window.size;
    segment->flush_position = MAX(segment->flush_position - (int)dropped, 0);
    state->before = (struct checkpoint){segment->previous, segment->flush_position, state->pending};
    buffer_clear(&segment->tokens);
    buffer_clear(&segment->blocks);
    /* So that neither is NULL, even in an empty segment. */
    return llim_buffer_reserve(&segment->window, 0) && llim_buffer_reserve(&segment->tokens, 0)
               ? LLIM_OK
               : LLIM_ERROR_MEMORY;
}

/* Once the window is filled. */
static llim_status prepare_matching(struct deflate_state *state)
{
    struct deflate_segment *segment = &state->segment;
    TRY(buffer_status(&segment->window));
    const size_t size = segment->window.size - segment->cover.size;
    uint8_t *cover = llim_buffer_extend(&segment->cover, size);
    if (!state->matcher)
        state->matcher = malloc(sizeof *state->matcher);
    if (!cover || !state->matcher)
        return LLIM_ERROR_MEMORY;
    memset(cover, 0, size);
    memset(segment->window.data + segment->window.size, 0, sizeof(uint64_t));
    return LLIM_OK;
}

static void finish_segment(struct deflate_state *state, bool matched)
{
    struct deflate_segment *segment = &state->segment;
    segment->previous = segment_blocks(segment)[segment_block_count(segment) - 1];
    if (matched)
        segment->flush_position = state->matcher->flush_position;
}

static bool stream_ended(const struct deflate_segment *segment)
{
    return segment->previous.final && !segment->previous.unfinished;
}

static llim_status unpack(struct unpacking *unpacking, struct buffer *raw,
                          struct buffer *corrections)
{
    struct deflate_state *state = unpacking->state;
    struct deflate_segment *segment = &state->segment;
    TRY(start_segment(state));
    TRY(llim_deflate_read(segment, unpacking->input, &state->input_bit, corrections != NULL));
    if (corrections) {
        TRY(prepare_matching(state));
        state->habits_before = unpacking->habits;
        TRY(llim_deflate_correct(segment, state->matcher, unpacking, corrections));
    }
    finish_segment(state, corrections != NULL);
    unpacking->finished = stream_ended(segment);
    llim_buffer_append(raw, segment->window.data + segment->start,
                       segment->window.size - (size_t)segment->start);
    return buffer_status(raw);
}

static llim_status correct(struct unpacking *unpacking, struct buffer *corrections)
{
    struct deflate_state *state = unpacking->state;
    state->segment.flush_position = state->before.flush_position;
    unpacking->habits = state->habits_before;
    unpacking->may_guess = false;
    TRY(llim_deflate_correct(&state->segment, state->matcher, unpacking, corrections));
    finish_segment(state, true);
    return LLIM_OK;
}

static llim_status pack(void *opaque, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed)
{
    (void)cpu;
    struct deflate_state *state = opaque;
    struct deflate_segment *segment = &state->segment;
    if (raw.left > MAX_SEGMENT_RAW_BYTES || stream_ended(segment))
        return LLIM_ERROR_DAMAGED;
    TRY(start_segment(state));
    llim_buffer_append(&segment->window, raw.next, raw.left);
    TRY(prepare_matching(state));
    TRY(llim_deflate_decode(segment, state->matcher, corrections));
    finish_segment(state, true);
    return llim_deflate_write(segment, &state->pending, packed);
}

static void undo(void *opaque)
{
    struct deflate_state *state = opaque;
    struct deflate_segment *segment = &state->segment;
    segment->window.size = segment->cover.size = (size_t)segment->start;
    segment->previous = state->before.previous;
    segment->flush_position = state->before.flush_position;
    state->pending = state->before.pending;
}

static void free_state(void *opaque)
{
    struct deflate_state *state = opaque;
    llim_buffer_free(&state->segment.window);
    llim_buffer_free(&state->segment.cover);
    llim_buffer_free(&state->segment.tokens);
    llim_buffer_free(&state->segment.blocks);
    free(state->matcher);
    state->matcher = NULL;
}

const struct packing_type llim_deflate_packing = {
    PACKING_DEFLATE, "deflate", sizeof(struct deflate_state), unpack, pack, free_state,
    correct,         undo};
