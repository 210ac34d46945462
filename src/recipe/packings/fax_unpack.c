/*
 * Decodes fax rows, and codes each again to see whether it needs an edit. A file does not say how
 * its rows are framed, so the first segment is tried in each way until one fits.
 */
#include "recipe/packings/fax.h"

enum {
    EOL_ZEROS = FAX_EOL_BITS - 1,
    MAX_REPEATED_EOLS = 3, /* more would be the end of the page */
    MAX_SEGMENT_BITS = 8 * 2 * SEGMENT_BYTES,
    READ_BYTES = 1 << 12
};

static const uint8_t framings[] = {
    FAX_HAS_EOLS,
    FAX_HAS_EOLS | FAX_EOL_ENDS_BYTE,
    0,
    FAX_START_ON_BYTE,
    FAX_START_ON_WORD,
    FAX_HAS_EOLS | FAX_START_ON_BYTE,
    FAX_HAS_EOLS | FAX_START_ON_WORD,
    FAX_HAS_EOLS | FAX_EOL_ENDS_WORD,
    FAX_HAS_EOLS | FAX_TAG_ENDS_BYTE,
    FAX_HAS_EOLS | FAX_CODES_ON_BYTE,
};

enum { FIRST_WITHOUT_EOLS = 2 };

struct unpacker {
    struct fax_state *state;
    struct unpacking *unpacking;
    struct buffer *raw;
    size_t start; /* of the segment in `raw` */
    size_t row_bytes;
    uint64_t position; /* in bits from input->next */
    size_t rows;
    bool failed; /* to decode a row */
};

/* A reader of at most `bits` from the position on, over a copy of the input that has slack. */
static struct bit_reader look_ahead(struct unpacker *unpacker, uint64_t bits)
{
    struct buffer *window = &unpacker->state->window;
    struct input *input = unpacker->unpacking->input;
    const size_t wanted = (size_t)((unpacker->position + bits + 7) / 8);
    if (window->size < wanted) {
        llim_input_fill(input, wanted + READ_BYTES);
        const size_t size = MIN(input->left, wanted + READ_BYTES);
        if (size > window->size)
            llim_buffer_append(window, input->next + window->size, size - window->size);
        memset(window->data + window->size, 0, BUFFER_SLACK);
    }
    return (struct bit_reader){window->data, unpacker->position,
                               8 * (uint64_t)MIN(window->size, wanted)};
}

/* Stops counting soon after the longest fill and an EOL. */
static uint32_t count_zeros(struct bit_reader reader)
{
    uint32_t count = 0;
    for (; count <= FAX_MAX_FRAMING && !bits_overrun(&reader); count += BITS_AT_ONCE) {
        const uint64_t word = read_bits(&reader, BITS_AT_ONCE);
        if (word != 0)
            return count + leading_zeros(word) - (64 - BITS_AT_ONCE);
    }
    return count;
}

/* Reads what follows the EOL, or the fill if there is none. */
static bool read_codes(struct unpacker *unpacker, struct bit_reader *reader,
                       struct fax_framing *framing, uint8_t *pixels)
{
    struct fax_state *state = unpacker->state;
    const unsigned options = state->packer.options;
    if (bits_overrun(reader))
        return false;
    if ((options & FAX_CODING_MASK) == FAX_CODING_MR)
        framing->two_dimensional = read_bits(reader, 1) == 0;
    if ((options & FAX_ALIGNMENT_MASK) == FAX_CODES_ON_BYTE)
        skip_bits(reader, (unsigned)(-reader->position % 8));
    const struct fax_tables *tables = (const struct fax_tables *)state->tables.data;
    const struct bit_reader start = *reader;
    if (!(state->lenient && framing->two_dimensional) &&
        fax_decode_kernels_for(unpacker->unpacking->cpu)
            ->decode_row(&state->rows, tables, framing->two_dimensional, reader, pixels))
        return true;
    *reader = start;
    if (!framing->two_dimensional ||
        !llim_fax_decode_leniently(&state->rows, tables, reader, pixels))
        return false;
    state->lenient = true;
    return true;
}

/* `framing` starts as predicted. Where it cannot describe the row, the comparison will show that.
 */
static bool read_row(struct unpacker *unpacker, struct bit_reader *reader,
                     struct fax_framing *framing, uint8_t *pixels)
{
    if (!framing->has_eol) {
        /* Nearly any bits make two-dimensional rows, so only its zeros show that fill is fill. */
        const bool is_fill = read_bits(reader, framing->fill) == 0 || !framing->two_dimensional;
        return is_fill && read_codes(unpacker, reader, framing, pixels);
    }
    uint32_t zeros = count_zeros(*reader);
    if (zeros < EOL_ZEROS) {
        /* The first EOL may be missing, or have begun in a byte of the page before. */
        const struct bit_reader start = *reader;
        *framing = (struct fax_framing){.two_dimensional = framing->two_dimensional};
        if (read_codes(unpacker, reader, framing, pixels))
            return true;
        if (unpacker->state->packer.position > 0)
            return false;
        *reader = start;
    } else {
        framing->fill = MIN(zeros - EOL_ZEROS, FAX_MAX_FILL);
    }
    for (unsigned i = 0; i <= MAX_REPEATED_EOLS; i++) {
        skip_bits(reader, zeros + 1);
        struct bit_reader after = *reader;
        if (read_codes(unpacker, reader, framing, pixels))
            return true;
        skip_bits(&after, (unpacker->state->packer.options & FAX_CODING_MASK) == FAX_CODING_MR);
        *reader = after;
        if ((zeros = count_zeros(after)) < EOL_ZEROS)
            break;
    }
    return false;
}

/* Begins a writer in the same place within a byte as the stream is. */
static struct bit_writer scratch_writer(const struct unpacker *unpacker)
{
    return (struct bit_writer){unpacker->state->scratch.data, 0, unpacker->position % 8};
}

static uint64_t scratch_bits(const struct unpacker *unpacker, const struct bit_writer *writer)
{
    return bits_from(unpacker->state->scratch.data, writer) - unpacker->position % 8;
}

/* Whether the stream goes on with what was written to the scratch. */
static bool scratch_matches(const struct unpacker *unpacker, uint64_t bits)
{
    const struct fax_state *state = unpacker->state;
    struct bit_reader written = {state->scratch.data, unpacker->position % 8, 0};
    struct bit_reader stream = {state->window.data, unpacker->position, 0};
    for (unsigned count; bits > 0; bits -= count) {
        count = (unsigned)MIN(bits, BITS_AT_ONCE);
        if (read_bits(&written, count) != read_bits(&stream, count))
            return false;
    }
    return true;
}

static void append_bits(const struct unpacker *unpacker, uint64_t bits, struct buffer *out)
{
    struct bit_reader reader = {unpacker->state->window.data, unpacker->position, 0};
    for (unsigned count; bits > 0; bits -= count) {
        count = (unsigned)MIN(bits, 8);
        llim_buffer_append_u8(out, (unsigned)read_bits(&reader, count) << (8 - count));
    }
}

static void correct_row(struct unpacker *unpacker, struct fax_framing framing, uint64_t bits,
                        const uint8_t *pixels)
{
    struct fax_packer *packer = &unpacker->state->packer;
    struct edit_writer *edits = &unpacker->state->edits;
    const struct fax_framing usual = llim_fax_predict_framing(packer);
    struct bit_writer writer = scratch_writer(unpacker);
    llim_fax_put_row(packer, unpacker->unpacking->cpu, framing, pixels, &writer);
    const unsigned mode = framing.two_dimensional ? FAX_EDIT_2D : 0;
    if (scratch_bits(unpacker, &writer) != bits || !scratch_matches(unpacker, bits)) {
        begin_edit(edits, unpacker->rows);
        llim_buffer_append_varint(&edits->list, FAX_EDIT_VERBATIM | mode);
        llim_buffer_append_varint(&edits->list, bits);
        append_bits(unpacker, bits, &edits->list);
        unpacker->state->lenient = true;
    } else if (framing.fill != usual.fill || framing.has_eol != usual.has_eol ||
               framing.two_dimensional != usual.two_dimensional) {
        begin_edit(edits, unpacker->rows);
        llim_buffer_append_varint(&edits->list, framing.fill * FAX_EDIT_FILL + mode +
                                                    (framing.has_eol ? FAX_EDIT_EOL : 0));
    }
    llim_fax_pass_row(packer, framing.two_dimensional, bits);
}

static uint64_t bytes_due(const struct unpacker *unpacker)
{
    return raw_bytes_due(&unpacker->unpacking->hints,
                         unpacker->state->given + unpacker->rows * unpacker->row_bytes);
}

/* Decodes a segment, but gives up once its edits take more than `max_edit_bytes`. */
static void decode_rows(struct unpacker *unpacker, size_t max_edit_bytes)
{
    struct fax_state *state = unpacker->state;
    const uint64_t max_bits = FAX_MAX_FRAMING + fax_row_max_bits(unpacker->unpacking->hints.width);
    unpacker->position = state->packer.position % 8;
    unpacker->raw->size = unpacker->start;
    unpacker->rows = 0;
    unpacker->failed = false;
    clear_edits(&state->edits);
    while (bytes_due(unpacker) > 0 && unpacker->raw->size - unpacker->start < SEGMENT_BYTES &&
           unpacker->position < MAX_SEGMENT_BITS && state->edits.list.size <= max_edit_bytes) {
        struct bit_reader reader = look_ahead(unpacker, max_bits);
        struct fax_framing framing = llim_fax_predict_framing(&state->packer);
        uint8_t *pixels = llim_buffer_reserve(unpacker->raw, unpacker->row_bytes);
        unpacker->failed = !pixels || !read_row(unpacker, &reader, &framing, pixels);
        if (unpacker->failed)
            break;
        correct_row(unpacker, framing, reader.position - unpacker->position, pixels);
        unpacker->position = reader.position;
        unpacker->raw->size += unpacker->row_bytes;
        unpacker->rows++;
    }
}

/* The memory is there already. */
static void decode_from_start(struct unpacker *unpacker, unsigned framing, size_t max_edit_bytes)
{
    struct fax_state *state = unpacker->state;
    const struct packing_hints *hints = &unpacker->unpacking->hints;
    llim_fax_packer_start(&state->packer, hints->width);
    llim_fax_rows_init(&state->rows, hints->width, state->lists.data);
    state->packer.options = hints->variant | framing;
    decode_rows(unpacker, max_edit_bytes);
}

/* The best framing gives the most rows, and of those that do, the fewest edits. */
static void decode_first_segment(struct unpacker *unpacker)
{
    const unsigned coding = unpacker->unpacking->hints.variant;
    const size_t first = coding == FAX_CODING_MMR ? FIRST_WITHOUT_EOLS : 0;
    const size_t fewest_possible = coding == FAX_CODING_MR ? 2 : 0; /* which tell the period */
    size_t best = 0, best_rows = 0, best_bytes = SIZE_MAX;
    bool complete = false, lenient = false;
    for (size_t i = 0; i < COUNT_OF(framings); i++) {
        const size_t index = (first + i) % COUNT_OF(framings);
        unpacker->state->lenient = false;
        decode_from_start(unpacker, framings[index], complete ? best_bytes : SIZE_MAX);
        const size_t bytes = unpacker->state->edits.list.size;
        if (!unpacker->failed && bytes <= fewest_possible)
            return;
        if (unpacker->rows > best_rows || (unpacker->rows == best_rows && bytes < best_bytes)) {
            best = index;
            best_rows = unpacker->rows;
            best_bytes = bytes;
            complete = !unpacker->failed;
            lenient = unpacker->state->lenient;
        }
    }
    unpacker->state->lenient = lenient;
    decode_from_start(unpacker, framings[best], SIZE_MAX);
}

/* Returns the option for the ending, and its size. A short rest of the input is all taken. */
static unsigned find_ending(struct unpacker *unpacker, uint64_t *bits)
{
    const struct fax_packer *packer = &unpacker->state->packer;
    const uint64_t left = look_ahead(unpacker, 8 * (FAX_MAX_TAIL + 1)).end - unpacker->position;
    const bool is_short = left <= (uint64_t)8 * FAX_MAX_TAIL;
    static const unsigned endings[] = {FAX_HAS_END_MARK, 0};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct bit_writer writer = scratch_writer(unpacker);
        llim_fax_put_ending(packer, packer->options | endings[i], &writer);
        *bits = scratch_bits(unpacker, &writer);
        if ((*bits == left || !is_short) && scratch_matches(unpacker, *bits))
            return endings[i];
    }
    *bits = is_short ? left : left % 8;
    return FAX_HAS_TAIL;
}

static bool start(struct fax_state *state, uint32_t width)
{
    void *tables = llim_buffer_reserve(&state->tables, sizeof(struct fax_tables));
    if (tables)
        llim_fax_tables_init(tables);
    return tables && llim_fax_packer_start(&state->packer, width) &&
           llim_buffer_reserve(&state->lists, llim_fax_rows_bytes(width)) &&
           llim_buffer_reserve(&state->window, 0) &&
           llim_buffer_reserve(&state->scratch,
                               (FAX_MAX_FRAMING + fax_row_max_bits(width)) / 8 + 2);
}

llim_status llim_fax_unpack(struct unpacking *unpacking, struct buffer *raw,
                            struct buffer *corrections)
{
    struct fax_state *state = unpacking->state;
    const uint32_t width = unpacking->hints.width;
    if (width == 0 || width > FAX_MAX_WIDTH || unpacking->hints.variant > FAX_CODING_MMR)
        return LLIM_ERROR_UNSUPPORTED;
    if (!state->started && !start(state, width))
        return LLIM_ERROR_MEMORY;
    struct unpacker unpacker = {state, unpacking, raw, raw->size, divide_up(width, 8), 0, 0, false};
    buffer_clear(&state->window);
    if (state->started)
        decode_rows(&unpacker, SIZE_MAX);
    else
        decode_first_segment(&unpacker);
    state->started = true;
    unpacking->finished = unpacker.failed || bytes_due(&unpacker) == 0;
    state->given += raw->size - unpacker.start;

    uint64_t bits = 0;
    const unsigned ending = unpacking->finished ? find_ending(&unpacker, &bits) : FAX_CONTINUES;
    if (raw->failed || state->window.failed)
        return LLIM_ERROR_MEMORY;
    if (corrections) {
        llim_buffer_append_varint(corrections, state->packer.options | ending);
        llim_buffer_append_varint(corrections, width);
        if (ending == FAX_HAS_TAIL) {
            llim_buffer_append_varint(corrections, (bits + 7) / 8);
            append_bits(&unpacker, bits, corrections);
        }
        append_edits(corrections, &state->edits);
    }
    if (unpacker.position + bits > 0)
        input_consume(unpacking->input, (size_t)((unpacker.position + bits) / 8));
    return corrections ? buffer_status(corrections) : LLIM_OK;
}
