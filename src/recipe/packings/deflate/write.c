/* Writes blocks and tokens as RFC 1951 has them. */
#include "recipe/packings/deflate/deflate.h"

/* A header has at most 14 bits for each length, and a token 48 bits. */
enum { MAX_HEADER_BYTES = 2 * TREE_SYMBOLS, MAX_TOKEN_BYTES = 6 };

struct bit_writer {
    struct pending_bits pending;
    uint8_t *out;
};

/* At most 56 bits may be added between flushes. */
ALWAYS_INLINE void add_bits(struct bit_writer *writer, uint64_t bits, unsigned count)
{
    writer->pending.bits |= bits << writer->pending.count;
    writer->pending.count += count;
}

ALWAYS_INLINE void flush_bits(struct bit_writer *writer)
{
    store_le64(writer->out, writer->pending.bits);
    writer->out += writer->pending.count / 8;
    writer->pending.bits >>= writer->pending.count & ~7U;
    writer->pending.count %= 8;
}

static void write_bits(struct bit_writer *writer, unsigned bits, unsigned count)
{
    add_bits(writer, bits & ((1U << count) - 1), count);
    flush_bits(writer);
}

static void write_padding(struct bit_writer *writer, unsigned padding)
{
    write_bits(writer, padding, -writer->pending.count % 8);
}

static void write_trees(struct bit_writer *writer, const struct tree_header *header)
{
    write_bits(writer, (unsigned)header->literal_count - FIRST_LENGTH_SYMBOL, 5);
    write_bits(writer, header->distance_count - 1U, 5);
    write_bits(writer, (unsigned)header->run_symbol_count - MIN_RUN_SYMBOLS, 4);
    for (unsigned i = 0; i < header->run_symbol_count; i++)
        write_bits(writer, header->run_lengths[llim_deflate_run_order[i]], 3);
    uint16_t codes[RUN_SYMBOLS];
    llim_deflate_codes(header->run_lengths, RUN_SYMBOLS, codes);
    for (unsigned i = 0; i < header->run_count; i++) {
        const struct length_run run = header->runs[i];
        write_bits(writer, codes[run.symbol], header->run_lengths[run.symbol]);
        write_bits(writer, run.extra, run_extra_bits(run.symbol));
    }
}

static void write_tokens(struct bit_writer *shared, const struct deflate_block *block,
                         const struct token *tokens, const uint8_t *raw)
{
    const uint8_t *lengths = block->header.lengths;
    uint16_t codes[TREE_SYMBOLS];
    llim_deflate_codes(lengths, LITERAL_SYMBOLS, codes);
    llim_deflate_codes(lengths + LITERAL_SYMBOLS, DISTANCE_SYMBOLS, codes + LITERAL_SYMBOLS);
    struct pending_bits heads[TOKEN_HEADS];
    for (unsigned head = 0; head < TOKEN_HEADS; head++) {
        const struct symbol_bits split = head_symbol(head);
        const unsigned bits = lengths[split.symbol];
        heads[head] = (struct pending_bits){codes[split.symbol] | split.extra << bits,
                                            bits + split.extra_bits};
    }
    struct bit_writer writer = *shared; /* a copy stays in registers */
    for (int i = 0; i < block->token_count; i++) {
        /* Whether a token is a literal cannot be foreseen, so nothing here branches on it. */
        const struct token token = tokens[i];
        const struct pending_bits head = heads[token_head(token, *raw)];
        const struct symbol_bits distance = distance_symbol(token);
        const unsigned bits = lengths[distance.symbol], is_match = -(unsigned)(token.length > 1);
        add_bits(&writer, head.bits, head.count);
        add_bits(&writer, (codes[distance.symbol] | distance.extra << bits) & is_match,
                 (bits + distance.extra_bits) & is_match);
        flush_bits(&writer);
        raw += token.length;
    }
    *shared = writer;
    if (!block->unfinished)
        write_bits(shared, codes[END_OF_BLOCK], lengths[END_OF_BLOCK]);
}

static void write_block(struct bit_writer *writer, const struct deflate_block *block,
                        const struct token *tokens, const uint8_t *raw)
{
    if (!block->continued) {
        write_bits(writer, block->final, 1);
        write_bits(writer, block->type, 2);
        if (block->type == BLOCK_DYNAMIC)
            write_trees(writer, &block->header);
    }
    if (block->type == BLOCK_STORED) {
        write_padding(writer, block->padding);
        write_bits(writer, (unsigned)block->size, 16);
        write_bits(writer, ~(unsigned)block->size, 16);
        memcpy(writer->out, raw, (size_t)block->size);
        writer->out += block->size;
        return;
    }
    write_tokens(writer, block, tokens, raw);
    if (block->final && !block->unfinished)
        write_padding(writer, block->padding);
}

llim_status llim_deflate_write(const struct deflate_segment *segment, struct pending_bits *pending,
                               struct buffer *packed)
{
    const size_t start = packed->size;
    const struct token *tokens = segment_tokens(segment);
    const uint8_t *raw = segment->window.data + segment->start;
    for (size_t i = 0; i < segment_block_count(segment); i++) {
        const struct deflate_block *block = &segment_blocks(segment)[i];
        const int bound =
            block->type == BLOCK_STORED ? block->size : block->token_count * MAX_TOKEN_BYTES;
        struct bit_writer writer = {*pending,
                                    llim_buffer_reserve(packed, MAX_HEADER_BYTES + (size_t)bound)};
        if (!writer.out)
            return LLIM_ERROR_MEMORY;
        write_block(&writer, block, tokens, raw);
        *pending = writer.pending;
        packed->size = (size_t)(writer.out - packed->data);
        tokens += block->token_count;
        raw += block->size;
    }
    return packed->size - start <= MAX_PACKED_SEGMENT_BYTES ? LLIM_OK : LLIM_ERROR_DAMAGED;
}
