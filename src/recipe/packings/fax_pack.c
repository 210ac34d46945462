/* Codes fax rows as T.4 and T.6 have it, but for those that edits frame otherwise or spell out. */
#include "recipe/packings/fax.h"

enum { RTC_EOLS = 6, EOFB_EOLS = 2, WORD_BITS = 16 };

bool llim_fax_packer_start(struct fax_packer *packer, uint32_t width)
{
    void *memory = llim_buffer_reserve(&packer->lists, llim_fax_rows_bytes(width));
    if (memory)
        llim_fax_rows_init(&packer->rows, width, memory);
    packer->position = packer->since_1d = packer->period = 0;
    return memory != NULL;
}

static uint32_t usual_fill(unsigned options, uint64_t position)
{
    switch (options & FAX_ALIGNMENT_MASK) {
    case FAX_START_ON_BYTE:
        return (uint32_t)(-position % 8);
    case FAX_START_ON_WORD:
        return (uint32_t)(-position % WORD_BITS);
    case FAX_EOL_ENDS_BYTE:
        return (uint32_t)(-(position + FAX_EOL_BITS) % 8);
    case FAX_EOL_ENDS_WORD:
        return (uint32_t)(-(position + FAX_EOL_BITS) % WORD_BITS);
    case FAX_TAG_ENDS_BYTE:
        return (uint32_t)(-(position + FAX_EOL_BITS + 1) % 8);
    default:
        return 0;
    }
}

struct fax_framing llim_fax_predict_framing(const struct fax_packer *packer)
{
    const unsigned coding = packer->options & FAX_CODING_MASK;
    return (struct fax_framing){
        usual_fill(packer->options, packer->position), packer->options & FAX_HAS_EOLS,
        coding == FAX_CODING_MR ? packer->since_1d != packer->period : coding == FAX_CODING_MMR};
}

void llim_fax_put_row(struct fax_packer *packer, enum cpu cpu, struct fax_framing framing,
                      const uint8_t *pixels, struct bit_writer *writer)
{
    for (uint32_t left = framing.fill; left > 0; left -= MIN(left, BITS_AT_ONCE))
        write_bits(writer, 0, MIN(left, BITS_AT_ONCE));
    if (framing.has_eol)
        write_bits(writer, FAX_EOL, FAX_EOL_BITS);
    if ((packer->options & FAX_CODING_MASK) == FAX_CODING_MR)
        write_bits(writer, !framing.two_dimensional, 1);
    if ((packer->options & FAX_ALIGNMENT_MASK) == FAX_CODES_ON_BYTE)
        write_bits(writer, 0, -writer->count % 8);
    fax_encode_kernels_for(cpu)->encode_row(&packer->rows, pixels, framing.two_dimensional, writer);
}

void llim_fax_pass_row(struct fax_packer *packer, bool two_dimensional, uint64_t bits)
{
    packer->position += bits;
    if (!two_dimensional) {
        packer->period = packer->since_1d;
        packer->since_1d = 0;
    }
    packer->since_1d++;
}

void llim_fax_put_ending(const struct fax_packer *packer, unsigned options,
                         struct bit_writer *writer)
{
    const unsigned coding = options & FAX_CODING_MASK, tag = coding == FAX_CODING_MR;
    if (options & FAX_HAS_END_MARK) {
        for (unsigned i = coding == FAX_CODING_MMR ? EOFB_EOLS : RTC_EOLS; i > 0; i--)
            write_bits(writer, (unsigned)FAX_EOL << tag | tag, FAX_EOL_BITS + tag);
    } else if ((options & FAX_ALIGNMENT_MASK) == FAX_START_ON_WORD) {
        write_bits(writer, 0, usual_fill(options, packer->position));
    }
    write_bits(writer, 0, -writer->count % 8);
}

static void put_verbatim(struct bit_writer *writer, const uint8_t *bytes, uint64_t bits)
{
    for (; bits >= 8; bits -= 8)
        write_bits(writer, *bytes++, 8);
    write_bits(writer, bits > 0 ? (uint64_t)*bytes >> (8 - bits) : 0, (unsigned)bits);
}

static bool begin_writing(const struct fax_state *state, struct bit_writer *writer,
                          struct buffer *packed, uint64_t max_bits)
{
    const bool begun = begin_bits(writer, packed, max_bits + 8);
    put_bits(writer, state->last_bits, state->packer.position % 8);
    return begun;
}

/* `edit` is NULL if the row has none. */
static llim_status pack_row(struct fax_state *state, enum cpu cpu, const uint8_t *pixels,
                            struct cursor *edit, struct buffer *packed)
{
    struct fax_packer *packer = &state->packer;
    struct fax_framing framing = llim_fax_predict_framing(packer);
    const uint8_t *verbatim = NULL;
    uint64_t bits = 0;
    if (edit) {
        const uint64_t value = take_varint(edit, (FAX_MAX_FILL + 1) * FAX_EDIT_FILL - 1);
        framing = (struct fax_framing){(uint32_t)(value / FAX_EDIT_FILL), value & FAX_EDIT_EOL,
                                       value & FAX_EDIT_2D};
        if (value & FAX_EDIT_VERBATIM) {
            bits = take_varint(edit, 8 * (uint64_t)edit->left);
            verbatim = take_bytes(edit, (bits + 7) / 8);
        }
        if (edit->failed)
            return LLIM_ERROR_DAMAGED;
    }
    struct bit_writer writer;
    if (!begin_writing(state, &writer, packed,
                       FAX_MAX_FRAMING + bits + fax_row_max_bits((uint32_t)packer->rows.width)))
        return LLIM_ERROR_MEMORY;
    const struct bit_writer start = writer;
    llim_fax_put_row(packer, cpu, framing, pixels, &writer);
    if (verbatim) {
        writer = start;
        put_verbatim(&writer, verbatim, bits);
    }
    llim_fax_pass_row(packer, framing.two_dimensional,
                      bits_from(start.next, &writer) - start.count);
    state->last_bits = (uint8_t)(writer.pending & ((1U << writer.count) - 1));
    packed->size = (size_t)(writer.next - packed->data);
    return LLIM_OK;
}

static llim_status pack_ending(struct fax_state *state, struct cursor tail, struct buffer *packed)
{
    struct bit_writer writer;
    if (!begin_writing(state, &writer, packed, 8 * FAX_MAX_TAIL))
        return LLIM_ERROR_MEMORY;
    if (state->packer.options & FAX_HAS_TAIL)
        put_verbatim(&writer, tail.next, 8 * (uint64_t)tail.left);
    else
        llim_fax_put_ending(&state->packer, state->packer.options, &writer);
    packed->size = (size_t)(writer.next - packed->data);
    return LLIM_OK;
}

static llim_status pack(void *memory, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed)
{
    struct fax_state *state = memory;
    const unsigned options = take_packing_options(&corrections, FAX_ALL_OPTIONS);
    const uint32_t width = (uint32_t)take_varint(&corrections, FAX_MAX_WIDTH);
    const struct cursor tail = take_span(
        &corrections, options & FAX_HAS_TAIL ? take_varint(&corrections, FAX_MAX_TAIL) : 0);
    const size_t row_bytes = divide_up(width, 8), start = packed->size;
    if (corrections.failed || row_bytes == 0 || raw.left % row_bytes != 0 ||
        (options & FAX_CODING_MASK) > FAX_CODING_MMR ||
        (options & FAX_ALIGNMENT_MASK) > FAX_CODES_ON_BYTE ||
        (state->started && state->packer.rows.width != (int32_t)width))
        return LLIM_ERROR_DAMAGED;
    if (!state->started && !llim_fax_packer_start(&state->packer, width))
        return LLIM_ERROR_MEMORY;
    state->started = true;
    state->packer.options = options;
    struct edit_reader edits = edits_over(corrections);
    for (uint64_t row = 0; raw.left > 0; row++) {
        TRY(pack_row(state, cpu, take_bytes(&raw, row_bytes),
                     row == edits.item ? &edits.list : NULL, packed));
        if (row == edits.item)
            next_edit(&edits);
        if (packed->size - start > MAX_PACKED_SEGMENT_BYTES)
            return LLIM_ERROR_DAMAGED;
    }
    if (!edits_finished(&edits))
        return LLIM_ERROR_DAMAGED;
    return options & FAX_CONTINUES ? LLIM_OK : pack_ending(state, tail, packed);
}

static void free_state(void *memory)
{
    struct fax_state *state = memory;
    struct buffer *buffers[] = {&state->packer.lists, &state->lists,   &state->tables,
                                &state->window,       &state->scratch, &state->edits.list};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        llim_buffer_free(buffers[i]);
}

const struct packing_type llim_fax_packing = {.id = PACKING_FAX,
                                              .name = "fax",
                                              .state_bytes = sizeof(struct fax_state),
                                              .unpack = llim_fax_unpack,
                                              .pack = pack,
                                              .free = free_state};
