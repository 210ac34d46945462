#include "entropy/huffman.h"

#include <assert.h>

/* The fields of a code's description in a file. */
enum { COUNT_BITS = 8, LENGTH_BITS = 5 };

/* A level of package-merge has every symbol, and fewer pairs than that. */
enum { MAX_ITEMS = 2 * HUFFMAN_MAX_SYMBOLS };

/* Lists the used symbols from rarest to commonest, ties by symbol. Returns how many. */
static unsigned sort_symbols(uint8_t *order, const uint32_t *counts, unsigned symbols)
{
    unsigned used = 0;
    for (unsigned symbol = 0; symbol < symbols; symbol++) {
        if (counts[symbol] == 0)
            continue;
        unsigned index = used++;
        for (; index > 0 && counts[order[index - 1]] > counts[symbol]; index--)
            order[index] = order[index - 1];
        order[index] = (uint8_t)symbol;
    }
    return used;
}

/*
 * Package-merge (Larmore and Hirschberg). Each level's list merges the symbols with pairs of the
 * previous level's items, by weight. is_symbol records which is which.
 */
static void merge_levels(bool is_symbol[][MAX_ITEMS], const uint32_t *counts, const uint8_t *order,
                         unsigned used)
{
    uint64_t weights[2][MAX_ITEMS] = {{0}};
    size_t items = 0;
    for (unsigned level = 0; level < HUFFMAN_MAX_LENGTH; level++) {
        const uint64_t *previous = weights[level % 2];
        uint64_t *merged = weights[(level + 1) % 2];
        size_t pairs = items / 2, pair = 0, symbol = 0;
        for (items = 0; symbol < used || pair < pairs; items++) {
            uint64_t paired =
                pair < pairs ? previous[2 * pair] + previous[2 * pair + 1] : UINT64_MAX;
            bool single = symbol < used && counts[order[symbol]] <= paired;
            is_symbol[level][items] = single;
            merged[items] = single ? counts[order[symbol++]] : paired;
            pair += !single;
        }
    }
}

/* A symbol's length is the number of levels at which it is among the chosen items. */
static void find_lengths(uint8_t *lengths, const uint32_t *counts, const uint8_t *order,
                         unsigned used)
{
    bool is_symbol[HUFFMAN_MAX_LENGTH][MAX_ITEMS] = {{false}};
    merge_levels(is_symbol, counts, order, used);
    unsigned chosen = used == 1 ? 1 : 2 * used - 2;
    for (unsigned level = HUFFMAN_MAX_LENGTH; level-- > 0;) {
        unsigned singles = 0;
        for (unsigned item = 0; item < chosen; item++)
            if (is_symbol[level][item])
                lengths[order[singles++]]++;
        chosen = 2 * (chosen - singles);
    }
}

/* False if there are more codes than the lengths have room for. */
static bool assign_codes(struct huffman_code *code)
{
    uint32_t next = 0;
    for (unsigned length = 1; length <= HUFFMAN_MAX_LENGTH; length++) {
        next *= 2;
        for (unsigned symbol = 0; symbol < code->symbols; symbol++)
            if (code->lengths[symbol] == length)
                code->codes[symbol] = (uint16_t)next++;
        if (next > 1U << length)
            return false;
    }
    return true;
}

void llim_huffman_build(struct huffman_code *code, const uint32_t *counts, unsigned symbols)
{
    assert(symbols <= HUFFMAN_MAX_SYMBOLS);
    while (symbols > 0 && counts[symbols - 1] == 0)
        symbols--;
    *code = (struct huffman_code){.symbols = symbols};
    uint8_t order[HUFFMAN_MAX_SYMBOLS] = {0};
    unsigned used = sort_symbols(order, counts, symbols);
    if (used > 0)
        find_lengths(code->lengths, counts, order, used);
    assign_codes(code);
}

uint64_t llim_huffman_cost(const struct huffman_code *code, const uint32_t *counts)
{
    uint64_t bits = 0;
    for (unsigned symbol = 0; symbol < code->symbols; symbol++)
        bits += (uint64_t)counts[symbol] * code->lengths[symbol];
    return bits;
}

unsigned llim_huffman_description_bits(const struct huffman_code *code)
{
    return COUNT_BITS + code->symbols * LENGTH_BITS;
}

void llim_huffman_write(const struct huffman_code *code, struct bit_writer *writer)
{
    write_bits(writer, code->symbols, COUNT_BITS);
    for (unsigned symbol = 0; symbol < code->symbols; symbol++)
        write_bits(writer, code->lengths[symbol], LENGTH_BITS);
}

bool llim_huffman_read(struct huffman_code *code, unsigned max_symbols, struct bit_reader *reader)
{
    *code = (struct huffman_code){.symbols = (unsigned)read_bits(reader, COUNT_BITS)};
    if (code->symbols > max_symbols)
        return false;
    for (unsigned symbol = 0; symbol < code->symbols; symbol++) {
        code->lengths[symbol] = (uint8_t)read_bits(reader, LENGTH_BITS);
        if (code->lengths[symbol] > HUFFMAN_MAX_LENGTH || bits_overrun(reader))
            return false;
    }
    return !bits_overrun(reader) && assign_codes(code);
}

void llim_huffman_decoder_init(struct huffman_decoder *decoder, const struct huffman_code *code)
{
    *decoder = (struct huffman_decoder){.code = code};
    for (unsigned symbol = 0; symbol < code->symbols; symbol++) {
        uint8_t length = code->lengths[symbol];
        if (length == 0 || length > HUFFMAN_TABLE_BITS)
            continue;
        unsigned spare = HUFFMAN_TABLE_BITS - length;
        struct huffman_match *entries = decoder->table + ((size_t)code->codes[symbol] << spare);
        for (unsigned i = 0; i < 1U << spare; i++)
            entries[i] = (struct huffman_match){(uint8_t)symbol, length};
    }
}

struct huffman_match llim_huffman_search(const struct huffman_code *code, uint64_t window)
{
    for (unsigned symbol = 0; symbol < code->symbols; symbol++) {
        uint8_t length = code->lengths[symbol];
        if (length > 0 && top_bits(window, length) == code->codes[symbol])
            return (struct huffman_match){(uint8_t)symbol, length};
    }
    return (struct huffman_match){0, 0};
}
