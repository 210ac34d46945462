/*
 * LZW: the dictionary starts with every symbol, so only codes are sent. Each phrase and the first
 * symbol of the next make a new one. Codes grow with the dictionary.
 */
#include "entropy/lz_dictionary.h"

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    struct phrase_table *table = llim_scratch_cleared(workspace, 1, sizeof *table);
    struct bit_writer writer;
    if (!table || !begin_bits(&writer, out, (uint64_t)symbols.count * PHRASE_CODE_BITS))
        return LLIM_ERROR_MEMORY;
    const uint32_t alphabet = 1U << symbols.bits;
    uint32_t added = 0, code = symbols.values[0];
    for (size_t i = 1; i < symbols.count; i++) {
        uint16_t symbol = symbols.values[i];
        uint32_t longer = phrase_code(find_phrase(table, code, symbol));
        if (longer == 0) {
            write_bits(&writer, code, bit_width(alphabet + added - 1));
            add_phrase(table, &added, code, symbol, alphabet + added);
        }
        code = longer != 0 ? longer : symbol;
    }
    write_bits(&writer, code, bit_width(alphabet + added - 1));
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    struct phrase *phrases = llim_scratch(workspace, MAX_PHRASES, sizeof *phrases);
    if (!phrases)
        return LLIM_ERROR_MEMORY;
    const uint32_t alphabet = 1U << symbols.bits;
    struct bit_reader reader = bit_reader_over(in);
    for (uint32_t done = 0, added = 0; done < symbols.count;) {
        uint32_t start = done, code = (uint32_t)read_bits(&reader, bit_width(alphabet + added - 1));
        if (bits_overrun(&reader) || code >= alphabet + added)
            return LLIM_ERROR_DAMAGED;
        if (code < alphabet)
            symbols.values[done++] = (uint16_t)code;
        else if (!repeat_phrase(symbols, &done, phrases[code - alphabet]))
            return LLIM_ERROR_DAMAGED;
        /* The new phrase's last symbol is not known yet, but its place is. */
        if (added == MAX_PHRASES)
            added = 0;
        else
            phrases[added++] = (struct phrase){start, done - start + 1};
    }
    return damaged_unless(bits_finished(&reader));
}

const struct symbol_coder llim_coder_lzw = {encode, decode};
