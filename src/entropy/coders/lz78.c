/*
 * LZ78: send the longest known phrase as its number, and the symbol after it; the two make a new
 * phrase. Phrase 0 is empty. A number takes just the bits that the dictionary's size calls for.
 */
#include "entropy/lz_dictionary.h"

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    struct phrase_table *table = llim_scratch_cleared(workspace, 1, sizeof *table);
    struct bit_writer writer;
    if (!table ||
        !begin_bits(&writer, out, (uint64_t)symbols.count * (PHRASE_CODE_BITS + symbols.bits)))
        return LLIM_ERROR_MEMORY;
    uint32_t known = 0, prefix = 0;
    for (size_t i = 0; i < symbols.count; i++) {
        uint16_t symbol = symbols.values[i];
        uint32_t longer = phrase_code(find_phrase(table, prefix, symbol));
        if (longer != 0 && i + 1 < symbols.count) {
            prefix = longer;
            continue;
        }
        put_bits(&writer, prefix, bit_width(known));
        write_bits(&writer, symbol, symbols.bits);
        add_phrase(table, &known, prefix, symbol, known + 1);
        prefix = 0;
    }
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    struct phrase *phrases = llim_scratch(workspace, MAX_PHRASES + 1, sizeof *phrases);
    if (!phrases)
        return LLIM_ERROR_MEMORY;
    phrases[0] = (struct phrase){0, 0};
    struct bit_reader reader = bit_reader_over(in);
    for (uint32_t done = 0, known = 0; done < symbols.count;) {
        uint32_t start = done, prefix = (uint32_t)read_bits(&reader, bit_width(known));
        if (bits_overrun(&reader) || prefix > known ||
            !repeat_phrase(symbols, &done, phrases[prefix]) || done == symbols.count)
            return LLIM_ERROR_DAMAGED;
        symbols.values[done++] = (uint16_t)read_bits(&reader, symbols.bits);
        if (known == MAX_PHRASES)
            known = 0;
        else
            phrases[++known] = (struct phrase){start, done - start};
    }
    return damaged_unless(bits_finished(&reader));
}

const struct symbol_coder llim_coder_lz78 = {encode, decode};
