/* An inflater that keeps all that it reads: tokens, headers and padding. */
#include "recipe/packings/deflate/deflate.h"

enum {
    /* A block is split only this late, since its trees can be predicted only from the whole. */
    SPLIT_BYTES = 6 << 20,
    SPLIT_TOKENS = SEGMENT_BYTES + (1 << 17),
    BATCH_BYTES = 16 << 10, /* for which room is made at a time */
    LOOKUP_BITS = 10,
    LENGTH_FIELD_BITS = 4,
    USED_DISTANCE_SYMBOLS = 30,
    NO_SYMBOL = 0xfff
};

/* `bit` counts from input->next, and passes the end if the stream is truncated. */
struct bit_reader {
    struct input *input;
    size_t bit;
};

static void consume_bytes(struct bit_reader *reader)
{
    const size_t size = MIN(reader->bit / 8, reader->input->left);
    if (size > 0)
        input_consume(reader->input, size);
    reader->bit -= 8 * size;
}

/* At least 57 bits, which is enough for any token. Zeros follow the input. */
ALWAYS_INLINE uint64_t peek_bits(struct bit_reader *reader)
{
    struct input *input = reader->input;
    if (UNLIKELY(reader->bit / 8 + sizeof(uint64_t) > input->left)) {
        uint8_t last[sizeof(uint64_t)] = {0};
        consume_bytes(reader);
        llim_input_fill(input, sizeof last);
        if (input->left > 0)
            memcpy(last, input->next, MIN(input->left, sizeof last));
        return load_le64(last) >> reader->bit % 8;
    }
    return load_le64(input->next + reader->bit / 8) >> reader->bit % 8;
}

static inline unsigned low_bits(uint64_t bits, unsigned count)
{
    return (unsigned)bits & ((1U << count) - 1);
}

static unsigned read_bits(struct bit_reader *reader, unsigned count)
{
    const unsigned value = low_bits(peek_bits(reader), count);
    reader->bit += count;
    return value;
}

static unsigned read_padding(struct bit_reader *reader)
{
    return read_bits(reader, (unsigned)(-reader->bit % 8));
}

static inline bool overran(const struct bit_reader *reader)
{
    return (reader->bit + 7) / 8 > reader->input->left;
}

/* An entry is a symbol, and below that the length of its code. */
struct decoding_tree {
    uint16_t lookup[1 << LOOKUP_BITS]; /* 0 for a longer code */
    uint16_t counts[MAX_TREE_BITS + 1];
    uint16_t sorted[LITERAL_SYMBOLS];
};

/* False if there are more codes than their lengths allow. There may be fewer. */
static bool build_tree(struct decoding_tree *tree, const uint8_t *lengths, unsigned symbols)
{
    uint16_t codes[LITERAL_SYMBOLS];
    unsigned places[MAX_TREE_BITS + 2] = {0}, used = 0;
    memset(tree, 0, sizeof *tree);
    for (unsigned i = 0; i < symbols; i++)
        tree->counts[lengths[i]]++;
    for (unsigned bits = 1; bits <= MAX_TREE_BITS; bits++) {
        places[bits + 1] = places[bits] + tree->counts[bits];
        used = 2 * used + tree->counts[bits];
    }
    llim_deflate_codes(lengths, symbols, codes);
    for (unsigned i = 0; i < symbols; i++) {
        const unsigned bits = lengths[i];
        if (bits == 0)
            continue;
        const uint16_t entry = (uint16_t)(i << LENGTH_FIELD_BITS | bits);
        tree->sorted[places[bits]++] = entry;
        for (size_t at = codes[i]; bits <= LOOKUP_BITS && at < COUNT_OF(tree->lookup);
             at += 1U << bits)
            tree->lookup[at] = entry;
    }
    return used <= 1U << MAX_TREE_BITS;
}

NEVER_INLINE unsigned find_long_code(const struct decoding_tree *tree, uint64_t bits)
{
    unsigned place = 0, code = 0; /* counted from the first code of its length */
    for (unsigned length = 1; length <= MAX_TREE_BITS; length++, bits >>= 1) {
        code = 2 * code + (bits & 1);
        if (code < tree->counts[length])
            return tree->sorted[place + code];
        code -= tree->counts[length];
        place += tree->counts[length];
    }
    return NO_SYMBOL << LENGTH_FIELD_BITS;
}

/* These take from `bits`, which were peeked, and from the reader alike. */
ALWAYS_INLINE unsigned take_bits(struct bit_reader *reader, uint64_t *bits, unsigned count)
{
    const unsigned value = low_bits(*bits, count);
    *bits >>= count;
    reader->bit += count;
    return value;
}

ALWAYS_INLINE unsigned take_symbol(struct bit_reader *reader, uint64_t *bits,
                                   const struct decoding_tree *tree)
{
    unsigned entry = tree->lookup[low_bits(*bits, LOOKUP_BITS)];
    if (UNLIKELY(entry == 0))
        entry = find_long_code(tree, *bits);
    take_bits(reader, bits, low_bits(entry, LENGTH_FIELD_BITS));
    return entry >> LENGTH_FIELD_BITS;
}

/* Undoes split_value. */
ALWAYS_INLINE int take_value(struct bit_reader *reader, uint64_t *bits, unsigned symbol,
                             unsigned precision)
{
    const unsigned count = MAX(symbol >> precision, 1) - 1;
    return (int)(((symbol - (count << precision)) << count) + take_bits(reader, bits, count));
}

static bool read_trees(struct bit_reader *reader, struct tree_header *header)
{
    header->literal_count = (uint16_t)(FIRST_LENGTH_SYMBOL + read_bits(reader, 5));
    header->distance_count = (uint16_t)(1 + read_bits(reader, 5));
    header->run_symbol_count = (uint16_t)(MIN_RUN_SYMBOLS + read_bits(reader, 4));
    for (unsigned i = 0; i < header->run_symbol_count; i++)
        header->run_lengths[llim_deflate_run_order[i]] = (uint8_t)read_bits(reader, 3);
    struct decoding_tree tree;
    if (!build_tree(&tree, header->run_lengths, RUN_SYMBOLS))
        return false;
    const unsigned total = (unsigned)header->literal_count + header->distance_count;
    uint8_t length = 0;
    for (unsigned index = 0; index < total;) {
        uint64_t bits = peek_bits(reader);
        const unsigned symbol = take_symbol(reader, &bits, &tree);
        if (symbol == NO_SYMBOL || (symbol == RUN_OF_PREVIOUS && index == 0))
            return false;
        const struct length_run run = {(uint8_t)symbol,
                                       (uint8_t)take_bits(reader, &bits, run_extra_bits(symbol))};
        if (index + run_size(run) > total)
            return false;
        header->runs[header->run_count++] = run;
        if (symbol != RUN_OF_PREVIOUS)
            length = symbol < RUN_OF_PREVIOUS ? run.symbol : 0;
        for (unsigned i = run_size(run); i > 0; i--)
            header->lengths[listed_symbol(header, index++)] = length;
    }
    return true;
}

static llim_status read_stored(struct bit_reader *reader, struct deflate_segment *segment,
                               struct deflate_block *block)
{
    block->padding = read_padding(reader);
    const unsigned size = read_bits(reader, 16);
    if ((size ^ read_bits(reader, 16)) != MAX_STORED_BYTES || overran(reader))
        return LLIM_ERROR_DAMAGED;
    consume_bytes(reader);
    uint8_t *out = llim_buffer_extend(&segment->window, size);
    if (!out)
        return LLIM_ERROR_MEMORY;
    return llim_input_read(reader->input, out, size) == size ? LLIM_OK : LLIM_ERROR_TRUNCATED;
}

/* May write a word too many. */
static inline void copy_match(uint8_t *out, int length, int distance)
{
    const uint8_t *from = out - distance;
    if (distance >= (int)sizeof(uint64_t))
        for (int i = 0; i < length; i += (int)sizeof(uint64_t))
            memcpy(out + i, from + i, sizeof(uint64_t));
    else if (distance == 1)
        memset(out, *from, (size_t)length);
    else
        for (int i = 0; i < length; i++)
            out[i] = from[i];
}

/* Reads about BATCH_BYTES, or to the end of the block. */
static llim_status read_batch(struct bit_reader *shared, struct deflate_segment *segment,
                              struct deflate_block *block, const struct decoding_tree trees[2])
{
    uint8_t *out = llim_buffer_reserve(&segment->window, BATCH_BYTES + MAX_MATCH);
    if (!out || !llim_buffer_reserve(&segment->tokens, BATCH_BYTES * sizeof(struct token)))
        return LLIM_ERROR_MEMORY;
    struct token *const tokens = segment_tokens(segment) + segment_token_count(segment);
    const uint8_t *const window = segment->window.data, *const end = out + BATCH_BYTES;
    struct bit_reader reader = *shared; /* a copy stays in registers */
    llim_status status = LLIM_OK;
    int count = 0;
    while (out < end) {
        uint64_t bits = peek_bits(&reader);
        const unsigned symbol = take_symbol(&reader, &bits, &trees[0]);
        if (symbol < END_OF_BLOCK) {
            *out++ = (uint8_t)symbol;
            tokens[count++] = LITERAL_TOKEN;
            continue;
        }
        if (symbol == END_OF_BLOCK || symbol > MAX_MATCH_SYMBOL) {
            block->unfinished = false;
            status = symbol == END_OF_BLOCK ? LLIM_OK : LLIM_ERROR_DAMAGED;
            break;
        }
        int length = MAX_MATCH;
        if (symbol != MAX_MATCH_SYMBOL)
            length = MIN_MATCH + take_value(&reader, &bits, symbol - FIRST_LENGTH_SYMBOL, 2);
        const unsigned slot = take_symbol(&reader, &bits, &trees[1]);
        const int distance = 1 + take_value(&reader, &bits, slot % DISTANCE_SYMBOLS, 1);
        if (slot >= USED_DISTANCE_SYMBOLS || distance > out - window) {
            status = LLIM_ERROR_DAMAGED;
            break;
        }
        copy_match(out, length, distance);
        out += length;
        tokens[count] = match_token(length, distance);
        tokens[count++].long_form = length == MAX_MATCH && symbol != MAX_MATCH_SYMBOL;
    }
    *shared = reader;
    segment->window.size = (size_t)(out - window);
    segment->tokens.size += (size_t)count * sizeof(struct token);
    block->token_count += count;
    return overran(shared) ? LLIM_ERROR_TRUNCATED : status;
}

static int raw_size(const struct deflate_segment *segment)
{
    return (int)segment->window.size - segment->start;
}

static llim_status read_tokens(struct bit_reader *reader, struct deflate_segment *segment,
                               struct deflate_block *block, bool keep_tokens)
{
    struct decoding_tree trees[2];
    if (!build_tree(&trees[0], block->header.lengths, LITERAL_SYMBOLS) ||
        !build_tree(&trees[1], block->header.lengths + LITERAL_SYMBOLS, DISTANCE_SYMBOLS))
        return LLIM_ERROR_DAMAGED;
    block->unfinished = true;
    do {
        if (!keep_tokens)
            buffer_clear(&segment->tokens);
        TRY(read_batch(reader, segment, block, trees));
    } while (block->unfinished && segment_token_count(segment) < SPLIT_TOKENS &&
             raw_size(segment) < (keep_tokens ? SPLIT_BYTES : SEGMENT_BYTES));
    if (block->final && !block->unfinished)
        block->padding = read_padding(reader);
    return LLIM_OK;
}

static llim_status read_block(struct bit_reader *reader, struct deflate_segment *segment,
                              struct deflate_block *block, bool keep_tokens)
{
    if (!block->continued) {
        block->final = read_bits(reader, 1);
        block->type = (enum block_type)read_bits(reader, 2);
        if (block->type == BLOCK_STORED)
            return read_stored(reader, segment, block);
        if (block->type == BLOCK_FIXED)
            llim_deflate_fixed_lengths(block->header.lengths);
        else if (block->type != BLOCK_DYNAMIC || !read_trees(reader, &block->header))
            return LLIM_ERROR_DAMAGED;
    }
    return read_tokens(reader, segment, block, keep_tokens);
}

llim_status llim_deflate_read(struct deflate_segment *segment, struct input *input, unsigned *bit,
                              bool keep_tokens)
{
    struct bit_reader reader = {input, *bit};
    struct deflate_block *block;
    do {
        if (!keep_tokens && segment_block_count(segment) > 1)
            segment->blocks.size = sizeof *block;
        block = llim_deflate_add_block(segment);
        if (!block)
            return LLIM_ERROR_MEMORY;
        const int before = raw_size(segment);
        const llim_status status = read_block(&reader, segment, block, keep_tokens);
        if (overran(&reader))
            return LLIM_ERROR_TRUNCATED;
        TRY(status);
        block->size = raw_size(segment) - before;
    } while (!block->final && !block->unfinished && raw_size(segment) < SEGMENT_BYTES &&
             segment_block_count(segment) < MAX_SEGMENT_BLOCKS);
    consume_bytes(&reader);
    *bit = (unsigned)reader.bit;
    return raw_size(segment) > 0 || block->final ? LLIM_OK : LLIM_ERROR_UNSUPPORTED;
}
