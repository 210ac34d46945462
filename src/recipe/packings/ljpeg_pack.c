/* Codes the rows of a lossless JPEG scan with the tables of its header. */
#include "recipe/packings/ljpeg.h"

static void put_residuals(const struct ljpeg_scan *scan, enum cpu cpu, struct bit_writer *writer)
{
    if (scan->components == 1) {
        category_kernels_for(cpu)->write(scan->codes, scan->residuals, scan->width, writer);
        return;
    }
    struct bit_writer local = *writer; /* which stores cannot alias, so it stays in registers */
    const int16_t *value = scan->residuals, *const end = value + ljpeg_row_samples(scan);
    const struct huffman_code *const last = scan->codes + scan->components - 1;
    for (const struct huffman_code *code = scan->codes; value < end; value++) {
        const unsigned category = category_of(*value), extra = magnitude_length(category);
        put_bits(&local, code->codes[category], code->lengths[category]);
        write_bits(&local, magnitude_bits(*value, extra), extra);
        code = code == last ? scan->codes : code + 1;
    }
    *writer = local;
}

static void append_stuffed(struct buffer *packed, const uint8_t *bytes, const uint8_t *end)
{
    uint8_t *out = llim_buffer_reserve(packed, 2 * (size_t)(end - bytes));
    if (!out)
        return;
    while (bytes < end) {
        const uint8_t *escape = memchr(bytes, LJPEG_ESCAPE, (size_t)(end - bytes));
        const size_t size = (size_t)((escape ? escape + 1 : end) - bytes);
        memcpy(out, bytes, size);
        out[size] = 0;
        out += size + (escape != NULL);
        bytes += size;
    }
    packed->size = (size_t)(out - packed->data);
}

/* `edit` is NULL if the ending has none. */
static void end_interval(struct bit_writer *writer, unsigned marker, struct cursor *edit,
                         struct buffer *packed)
{
    const uint8_t last = (uint8_t)(writer->pending << (8 - writer->count));
    if (edit) {
        struct cursor ending = take_span(edit, take_varint(edit, LJPEG_MAX_ENDING));
        if (ending.left > 0)
            llim_buffer_append_u8(packed, last | take_u8(&ending));
        llim_buffer_append(packed, ending.next, ending.left);
    } else {
        uint8_t ending[LJPEG_USUAL_ENDING_BYTES];
        llim_buffer_append(packed, ending,
                           llim_ljpeg_usual_ending(last, writer->count, marker, ending));
    }
    writer->count = 0;
}

/* `item` is the number of the row's first sample. Returns that of the next row's. */
static uint64_t pack_row(struct ljpeg_state *state, enum cpu cpu, const uint8_t *raw, uint64_t item,
                         struct edit_reader *edits, struct buffer *packed)
{
    struct ljpeg_scan *scan = &state->scan;
    const uint64_t end = item + ljpeg_row_samples(scan);
    llim_ljpeg_scan_predict(scan, cpu, raw);
    for (; edits->item < end; next_edit(edits))
        scan->residuals[edits->item - item] = (int16_t)take_be16(&edits->list);
    state->writer.next = state->bytes.data;
    put_residuals(scan, cpu, &state->writer);
    append_stuffed(packed, state->bytes.data, state->writer.next);
    const unsigned marker = llim_ljpeg_scan_next_row(scan);
    if (marker == 0)
        return end;
    end_interval(&state->writer, marker, edits->item == end ? &edits->list : NULL, packed);
    if (edits->item == end)
        next_edit(edits);
    return end + 1;
}

static llim_status start(struct ljpeg_state *state, struct cursor *corrections,
                         struct buffer *packed)
{
    const struct cursor header = take_span(corrections, take_varint(corrections, LJPEG_MAX_HEADER));
    struct cursor rest = header;
    const llim_status status = llim_ljpeg_scan_start(&state->scan, &rest);
    if (status != LLIM_OK || rest.left > 0)
        return status == LLIM_ERROR_MEMORY ? status : LLIM_ERROR_DAMAGED;
    llim_buffer_append(packed, header.next, header.left);
    state->started = llim_buffer_reserve(&state->bytes,
                                         LJPEG_MAX_SAMPLE_BYTES * ljpeg_row_samples(&state->scan));
    return buffer_status(&state->bytes);
}

static llim_status pack(void *memory, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed)
{
    struct ljpeg_state *state = memory;
    const struct ljpeg_scan *scan = &state->scan;
    if (!state->started)
        TRY(start(state, &corrections, packed));
    struct edit_reader edits = edits_over(corrections);
    for (uint64_t item = 0; raw.left > 0;) {
        const uint8_t *row = take_bytes(&raw, sizeof(uint16_t) * ljpeg_row_samples(scan));
        if (!row || (scan->height > 0 && scan->y == scan->height))
            return LLIM_ERROR_DAMAGED;
        item = pack_row(state, cpu, row, item, &edits, packed);
    }
    return edits_finished(&edits) ? buffer_status(packed) : LLIM_ERROR_DAMAGED;
}

static void free_state(void *memory)
{
    struct ljpeg_state *state = memory;
    llim_buffer_free(&state->scan.memory);
    llim_buffer_free(&state->bytes);
    llim_buffer_free(&state->decoders);
    llim_buffer_free(&state->decoded);
    llim_buffer_free(&state->edits.list);
}

const struct packing_type llim_ljpeg_packing = {.id = PACKING_LJPEG,
                                                .name = "ljpeg",
                                                .state_bytes = sizeof(struct ljpeg_state),
                                                .unpack = llim_ljpeg_unpack,
                                                .pack = pack,
                                                .free = free_state};
