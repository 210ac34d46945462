/* A segment of an RFC 1951 stream, as blocks and tokens, and how it is read and written. */
#ifndef LLIM_RECIPE_PACKINGS_DEFLATE_DEFLATE_H
#define LLIM_RECIPE_PACKINGS_DEFLATE_DEFLATE_H

#include "recipe/packings/deflate/trees.h"
#include "recipe/packings/packings.h"

enum {
    MIN_MATCH = 3,
    MAX_MATCH = 258,
    MAX_DISTANCE = 32768,
    MAX_STORED_BYTES = 65535,
    MAX_SEGMENT_BLOCKS = 4096,
    MAX_SEGMENT_RAW_BYTES = 8 << 20
};

enum block_type { BLOCK_STORED, BLOCK_FIXED, BLOCK_DYNAMIC, BLOCK_TYPES };

/* A match, or with a length of 1 a literal. */
struct token {
    uint16_t length : 15;
    uint16_t long_form : 1; /* 258 is written as 227 + 31, although it has a symbol of its own */
    uint16_t distance;
};

#define LITERAL_TOKEN ((struct token){1, 0, 0})

static inline struct token match_token(int length, int distance)
{
    return (struct token){(unsigned)length & 0x7fff, 0, (uint16_t)distance};
}

/* A block, or as much of it as lies in one segment. */
struct deflate_block {
    enum block_type type;
    bool final;
    bool continued;   /* it began in an earlier segment */
    bool unfinished;  /* it goes on in the next */
    bool full_flush;  /* it is empty and stored, and no later match reaches behind it */
    unsigned padding; /* the bits before a stored block's size, or after another final block */
    int size;         /* in raw bytes */
    int token_count;  /* 0 if it is stored */
    struct tree_header header;
};

/* Positions count from the start of `window`. */
struct deflate_segment {
    struct buffer window; /* up to MAX_DISTANCE earlier raw bytes, then the segment's */
    int start;            /* of the segment's */
    int flush_position;   /* of the last full flush, or 0 */
    /* For each position after a match's first, the match's length up to 255; otherwise 0. */
    struct buffer cover;
    struct buffer tokens, blocks;
    struct deflate_block previous; /* the last block of the segment before */
};

static inline struct token *segment_tokens(const struct deflate_segment *segment)
{
    return (struct token *)(void *)segment->tokens.data;
}

static inline struct deflate_block *segment_blocks(const struct deflate_segment *segment)
{
    return (struct deflate_block *)(void *)segment->blocks.data;
}

static inline size_t segment_token_count(const struct deflate_segment *segment)
{
    return segment->tokens.size / sizeof(struct token);
}

static inline size_t segment_block_count(const struct deflate_segment *segment)
{
    return segment->blocks.size / sizeof(struct deflate_block);
}

/* Appends a block of zeros, or the rest of one that was left unfinished. NULL without memory. */
struct deflate_block *llim_deflate_add_block(struct deflate_segment *segment);

/* The symbol of a length or distance, and the extra bits that follow its code. */
struct symbol_bits {
    unsigned symbol, extra_bits, extra;
};

/* Each doubling of `value` has 2^`precision` symbols. */
static inline struct symbol_bits split_value(unsigned value, unsigned precision)
{
    const unsigned bits = 31 - (unsigned)__builtin_clz(value | 1U << precision) - precision;
    return (struct symbol_bits){(bits << precision) + (value >> bits), bits,
                                value & ((1U << bits) - 1)};
}

static inline struct symbol_bits length_symbol(struct token token)
{
    if (token.length == MAX_MATCH && !token.long_form)
        return (struct symbol_bits){MAX_MATCH_SYMBOL, 0, 0};
    struct symbol_bits split = split_value((unsigned)token.length - MIN_MATCH, 2);
    split.symbol += FIRST_LENGTH_SYMBOL;
    return split;
}

/* Numbered after the literals and lengths, as in struct tree_header. A literal gets the last. */
static inline struct symbol_bits distance_symbol(struct token token)
{
    struct symbol_bits split = split_value((token.distance - 1U) % MAX_DISTANCE, 1);
    split.symbol += LITERAL_SYMBOLS;
    return split;
}

/* A token's head is all but its distance: a literal's byte, then each length, then the long form.
 */
enum { TOKEN_HEADS = END_OF_BLOCK + MAX_MATCH - MIN_MATCH + 2 };

/* `byte` is the first that the token stands for. */
static inline unsigned token_head(struct token token, unsigned byte)
{
    const unsigned head = END_OF_BLOCK - MIN_MATCH + (unsigned)token.length + token.long_form;
    return head ^ ((head ^ byte) & -(unsigned)(token.length == 1));
}

static inline struct symbol_bits head_symbol(unsigned head)
{
    if (head < END_OF_BLOCK)
        return (struct symbol_bits){head, 0, 0};
    struct token token = match_token(MIN((int)head - END_OF_BLOCK + MIN_MATCH, MAX_MATCH), 1);
    token.long_form = head == TOKEN_HEADS - 1;
    return length_symbol(token);
}

/*
 * Reads a segment. `bit` is how many bits of the input's next byte have been used. Without
 * `keep_tokens` only the window and the last block mean anything.
 */
llim_status llim_deflate_read(struct deflate_segment *segment, struct input *input, unsigned *bit,
                              bool keep_tokens);

/* The bits of an unfinished byte. */
struct pending_bits {
    uint64_t bits;
    unsigned count;
};

llim_status llim_deflate_write(const struct deflate_segment *segment, struct pending_bits *pending,
                               struct buffer *packed);

#endif
