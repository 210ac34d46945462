/*
 * Decodes a lossless JPEG scan. A residual has only one code, so what can differ from the packer's
 * output is the end of an interval, and a residual whose sum overflowed the precision.
 */
#include "recipe/packings/ljpeg.h"

enum { READ_BYTES = 1 << 14 };

/* Copies coded data from the input until `count` bytes are at the position, or a marker is met. */
static bool unstuff(struct ljpeg_state *state, struct input *input, size_t count)
{
    struct buffer *bytes = &state->bytes;
    if (bytes->size - state->position / 8 >= count)
        return true;
    llim_buffer_remove(bytes, 0, (size_t)(state->position / 8));
    state->position %= 8;
    const size_t wanted = 2 * count + READ_BYTES;
    llim_input_fill(input, state->ahead + wanted + 1);
    uint8_t *out = llim_buffer_reserve(bytes, wanted);
    if (!out)
        return false;
    for (const size_t end = MIN(input->left, state->ahead + wanted); state->ahead < end;) {
        const uint8_t *next = input->next + state->ahead;
        const uint8_t *escape = memchr(next, LJPEG_ESCAPE, end - state->ahead);
        const size_t size = escape ? (size_t)(escape - next) : end - state->ahead;
        memcpy(out, next, size);
        out += size;
        state->ahead += size;
        if (!escape || state->ahead + 1 == input->left || escape[1] != 0)
            break;
        *out++ = LJPEG_ESCAPE;
        state->ahead += 2;
    }
    bytes->size = (size_t)(out - bytes->data);
    memset(out, 0, BUFFER_SLACK);
    return true;
}

/* Decodes a row's residuals, and consumes the whole bytes that they took. */
static bool read_residuals(struct ljpeg_state *state, struct unpacking *unpacking)
{
    const struct category_kernels *kernels = category_kernels_for(unpacking->cpu);
    const struct category_decoder *decoders = (const struct category_decoder *)state->decoders.data;
    const size_t count = ljpeg_row_samples(&state->scan), components = state->scan.components;
    if (!unstuff(state, unpacking->input, LJPEG_MAX_SAMPLE_BYTES * count + 1))
        return false;
    struct bit_reader reader = {state->bytes.data, state->position,
                                8 * (uint64_t)state->bytes.size};
    int16_t *values = (int16_t *)state->decoded.data;
    const size_t run = components == 1 ? count : 1;
    for (size_t at = 0; at < count;)
        for (size_t i = 0; i < components; i++, at += run)
            if (!kernels->read(decoders + i, &reader, values + at, run))
                return false;
    size_t used = 0;
    for (size_t i = (size_t)(state->position / 8); i < reader.position / 8; i++)
        used += 1 + (size_t)(reader.data[i] == LJPEG_ESCAPE);
    input_consume(unpacking->input, used);
    state->ahead -= used;
    state->position = reader.position;
    return true;
}

static void correct_residuals(struct ljpeg_state *state, enum cpu cpu, const uint8_t *raw,
                              uint64_t item)
{
    const int16_t *decoded = (const int16_t *)state->decoded.data;
    const size_t count = ljpeg_row_samples(&state->scan);
    llim_ljpeg_scan_predict(&state->scan, cpu, raw);
    if (memcmp(decoded, state->scan.residuals, count * sizeof *decoded) == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        if (decoded[i] != state->scan.residuals[i]) {
            begin_edit(&state->edits, item + i);
            llim_buffer_append_be16(&state->edits.list, (uint16_t)decoded[i]);
        }
    }
}

/* The bytes of the input through its next marker; 0 if none is near. */
static size_t find_marker(struct input *input)
{
    for (size_t at = 1; at < LJPEG_MAX_ENDING; at++) {
        const int byte = input_at(input, at);
        if (byte == INPUT_END)
            break;
        if (input->next[at - 1] == LJPEG_ESCAPE && byte != 0 && byte != LJPEG_ESCAPE)
            return at + 1;
    }
    return 0;
}

/* Consumes an interval's padding and marker. Returns whether another interval follows. */
static bool end_interval(struct ljpeg_state *state, struct input *input, unsigned marker,
                         uint64_t item)
{
    const size_t size = find_marker(input);
    const unsigned used = state->position % 8;
    uint8_t usual[LJPEG_USUAL_ENDING_BYTES];
    if (size == 0 || size != llim_ljpeg_usual_ending(input->next[0], used, marker, usual) ||
        memcmp(usual, input->next, size) != 0) {
        begin_edit(&state->edits, item);
        llim_buffer_append_varint(&state->edits.list, size);
        if (size == 0)
            return false;
        llim_buffer_append_u8(&state->edits.list, input->next[0] & UINT8_MAX >> used);
        llim_buffer_append(&state->edits.list, input->next + 1, size - 1);
    }
    const unsigned found = input->next[size - 1];
    input_consume(input, size);
    state->bytes.size = state->ahead = 0;
    state->position = 0;
    return marker != EOI && found >= RST0 && found <= RST7;
}

static llim_status start(struct ljpeg_state *state, struct input *input, struct buffer *corrections)
{
    struct ljpeg_scan *scan = &state->scan;
    llim_status status = LLIM_ERROR_TRUNCATED;
    size_t size = 0;
    for (size_t limit = READ_BYTES; status == LLIM_ERROR_TRUNCATED; limit *= 2) {
        if (limit > LJPEG_MAX_HEADER)
            return LLIM_ERROR_UNSUPPORTED;
        const bool filled = llim_input_fill(input, limit);
        struct cursor rest = cursor_over(input->next, MIN(input->left, limit));
        status = llim_ljpeg_scan_start(scan, &rest);
        size = MIN(input->left, limit) - rest.left;
        if (!filled)
            break;
    }
    TRY(status);
    if (corrections) {
        llim_buffer_append_varint(corrections, size);
        llim_buffer_append(corrections, input->next, size);
    }
    input_consume(input, size);
    struct category_decoder *decoders = (struct category_decoder *)llim_buffer_reserve(
        &state->decoders, scan->components * sizeof *decoders);
    if (!decoders ||
        !llim_buffer_reserve(&state->decoded, ljpeg_row_samples(scan) * sizeof(int16_t)))
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < scan->components; i++)
        llim_category_decoder_init(decoders + i, scan->codes + i);
    state->started = true;
    return LLIM_OK;
}

llim_status llim_ljpeg_unpack(struct unpacking *unpacking, struct buffer *raw,
                              struct buffer *corrections)
{
    struct ljpeg_state *state = unpacking->state;
    struct ljpeg_scan *scan = &state->scan;
    if (!state->started)
        TRY(start(state, unpacking->input, corrections));
    clear_edits(&state->edits);
    const size_t count = ljpeg_row_samples(scan), first = raw->size;
    for (uint64_t item = 0; !unpacking->finished && raw->size - first < SEGMENT_BYTES &&
                            state->edits.list.size < 2 * SEGMENT_BYTES;) {
        if (!read_residuals(state, unpacking)) {
            unpacking->finished = true;
            break;
        }
        uint8_t *row = llim_buffer_extend(raw, count * sizeof(uint16_t));
        if (!row)
            return LLIM_ERROR_MEMORY;
        llim_ljpeg_scan_rebuild(scan, unpacking->cpu, (const int16_t *)state->decoded.data, row);
        if (corrections)
            correct_residuals(state, unpacking->cpu, row, item);
        item += count;
        const unsigned marker = llim_ljpeg_scan_next_row(scan);
        if (marker != 0)
            unpacking->finished = !end_interval(state, unpacking->input, marker, item++);
    }
    TRY(buffer_status(&state->bytes));
    if (corrections)
        append_edits(corrections, &state->edits);
    return corrections ? buffer_status(corrections) : LLIM_OK;
}
