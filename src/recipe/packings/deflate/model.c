/* Codes a segment: its settings, and its blocks one by one. */
#include "recipe/packings/deflate/model.h"

#include "recipe/packings/deflate/predictor.h"

enum {
    /* With this many tokens, knowing their costs saves more than predicting the trees would. */
    TREES_FIRST_TOKENS = 6000,
    /* A block whose tokens number a multiple of this, or one less, was ended by their count. */
    ROUND_TOKENS = 1024,
    MAX_PADDING = 127
};

struct segment_coding {
    struct deflate_model model;
    struct deflate_segment *segment;
    struct matcher *matcher;
    struct deflate_trial *trial; /* NULL when decoding */
    bool given_up;
    struct token_run run; /* of the block */
    int end;
    enum block_type last_type;
    int usual[EXTENTS];
};

static unsigned code_field(struct deflate_model *model, unsigned value, unsigned bits)
{
    unsigned coded = 0;
    while (bits-- > 0)
        coded = 2 * coded +
                code_bit(&model->coder, PROBABILITY_HALF, value >> bits & 1, model->decoding);
    return coded;
}

static bool code_settings(struct deflate_model *model, struct deflate_settings *settings)
{
    settings->search = code_field(model, settings->search, 4);
    settings->memory_level = 1 + code_field(model, settings->memory_level - 1, 4);
    settings->window_bits =
        MIN_WINDOW_BITS + code_field(model, settings->window_bits - MIN_WINDOW_BITS, 3);
    settings->filtered = code_field(model, settings->filtered, 1);
    settings->modeled = code_field(model, settings->modeled, 1);
    return settings->search < SEARCHES && settings->memory_level <= MAX_MEMORY_LEVEL &&
           settings->window_bits <= MAX_WINDOW_BITS;
}

static inline bool block_goes_on(const struct segment_coding *coding)
{
    return coding->run.token < coding->run.end && coding->run.position < coding->matcher->limit &&
           !coding->model.damaged && !coding->given_up;
}

static void pass_coded_token(struct segment_coding *coding, const struct match pair[2])
{
    struct token_run *run = &coding->run;
    pass_token(run, coding->matcher->cover,
               llim_deflate_code_token(&coding->model, coding->matcher, run->position, pair,
                                       coding->trial ? *run->token : LITERAL_TOKEN));
}

static void code_every_token(struct segment_coding *coding)
{
    while (block_goes_on(coding)) {
        struct match pair[2];
        llim_matcher_find_pair(coding->matcher, coding->run.position, pair);
        pass_coded_token(coding, pair);
        coding->given_up = coding->trial && coding->run.position > coding->trial->end;
    }
}

static void code_miss(struct segment_coding *coding, struct match guess)
{
    const struct match pair[2] = {guess, {1, 0, 1}};
    pass_coded_token(coding, pair);
}

/* One more than the tokens that come as predicted before the next miss, or 0 if there is none. */
static int code_hits(struct segment_coding *coding, int number)
{
    return code_up_to(&coding->model, &coding->model.blocks.hits, number, MAX_SEGMENT_RAW_BYTES);
}

static void count_miss(struct segment_coding *coding)
{
    const struct deflate_segment *segment = coding->segment;
    const int passed = coding->run.position - segment->start;
    const bool more_follows = !segment_blocks(segment)[segment_block_count(segment) - 1].final;
    /* zlib saw across the segment's ends, so misses there say nothing about the settings. */
    if ((segment->start > 0 && passed < MIN_MATCH) ||
        (more_follows && coding->end - coding->run.position < ZLIB_LOOKAHEAD))
        return;
    coding->given_up = --coding->trial->misses + (passed >> coding->trial->miss_shift) < 0;
}

/* Where the tokens of the block end that the trial compares with zlib's. */
static const struct token *checked_end(const struct segment_coding *coding)
{
    const struct token *first = segment_tokens(coding->segment);
    const size_t count = coding->trial->checked_tokens;
    return count == 0 ? coding->run.end
                      : MIN(coding->run.end, MAX(coding->run.token, first + count));
}

static void encode_misses(struct segment_coding *coding)
{
    struct token_run *run = &coding->run;
    const struct token *end = run->end;
    struct match guess;
    run->end = checked_end(coding);
    for (const struct token *first = run->token;
         !coding->given_up && llim_deflate_find_miss(coding->matcher, run, &guess);
         first = run->token) {
        code_hits(coding, (int)(run->token - first) + 1);
        count_miss(coding);
        code_miss(coding, guess);
    }
    code_hits(coding, 0);
    for (run->end = end; block_goes_on(coding);)
        pass_token(run, coding->matcher->cover, *run->token);
}

static void decode_misses(struct segment_coding *coding)
{
    struct token_run *run = &coding->run;
    const struct token *end = run->end;
    for (int until_miss; (until_miss = code_hits(coding, 0)) > 0;) {
        run->end = run->token + MIN(until_miss - 1, end - run->token);
        llim_deflate_write_guesses(coding->matcher, run);
        run->end = end;
        coding->model.damaged |= !block_goes_on(coding);
        if (coding->model.damaged)
            return;
        code_miss(coding, llim_deflate_guess(coding->matcher, run->position));
    }
    llim_deflate_write_guesses(coding->matcher, run);
}

static int code_extent(struct segment_coding *coding, enum extent kind, int extent)
{
    struct deflate_model *model = &coding->model;
    if (!code_flag(model, &model->blocks.usual[kind], extent == coding->usual[kind]))
        coding->usual[kind] =
            code_up_to(model, &model->blocks.extent[kind], extent, MAX_SEGMENT_RAW_BYTES);
    return coding->usual[kind];
}

/* Sets the matcher's limit, and returns the most tokens that the block has. */
static int code_block_end(struct segment_coding *coding, const struct deflate_block *block,
                          bool last)
{
    struct deflate_model *model = &coding->model;
    const int left = coding->end - coding->run.position, count = block->token_count;
    int size = left, max_tokens = left;
    if (!last && !code_flag(model, &model->blocks.rest, block->size == left)) {
        const bool counted =
            count == coding->usual[EXTENT_TOKENS] || (count > 0 && (count + 1) % ROUND_TOKENS <= 1);
        if (block->type == BLOCK_STORED)
            size = code_extent(coding, EXTENT_STORED, block->size);
        else if (code_flag(model, &model->blocks.counted, counted))
            max_tokens = code_extent(coding, EXTENT_TOKENS, count);
        else
            size = code_extent(coding, EXTENT_BYTES, block->size);
    }
    model->damaged |= size > left || (block->type == BLOCK_STORED && size > MAX_STORED_BYTES);
    coding->matcher->limit = coding->run.position + MIN(size, left);
    return MIN(max_tokens, left);
}

static void code_trees_after(struct segment_coding *coding, struct deflate_block *block)
{
    /* Whether a token is a literal cannot be foreseen, so nothing here branches on it. */
    uint32_t heads[TOKEN_HEADS] = {0}, counts[TREE_SYMBOLS] = {0};
    const uint8_t *raw = coding->segment->window.data + coding->run.position - block->size;
    for (const struct token *token = coding->run.token - block->token_count;
         token < coding->run.token; raw += token++->length) {
        heads[token_head(*token, *raw)]++;
        counts[distance_symbol(*token).symbol] += token->length > 1;
    }
    memcpy(counts, heads, END_OF_BLOCK * sizeof *counts);
    counts[END_OF_BLOCK] = 1;
    for (unsigned head = END_OF_BLOCK; head < TOKEN_HEADS; head++)
        counts[head_symbol(head).symbol] += heads[head];
    llim_deflate_code_trees(&coding->model, counts, &block->header);
}

static void adopt_costs(struct deflate_model *model, const struct deflate_block *block)
{
    memcpy(model->costs, block->header.lengths, sizeof model->costs);
    model->has_trees = block->type == BLOCK_DYNAMIC;
}

/* Before a flush, zlib's greedy levels chain the last two bytes, but not a match just before them.
 */
static void cover_flush(uint8_t *cover, int end)
{
    for (int at = end - MIN_MATCH; cover[at] != 0; at--)
        cover[at] = UINT8_MAX;
    cover[end - 2] = cover[end - 1] = 0;
}

static void code_huffman_block(struct segment_coding *coding, struct deflate_block *block,
                               int max_tokens)
{
    struct deflate_model *model = &coding->model;
    const bool modeled = coding->matcher->settings.modeled;
    bool trees_known = block->continued || block->type == BLOCK_FIXED;
    if (block->type == BLOCK_FIXED)
        llim_deflate_fixed_lengths(block->header.lengths);
    if (!trees_known && modeled &&
        code_flag(model, &model->blocks.trees_first, block->token_count >= TREES_FIRST_TOKENS)) {
        llim_deflate_code_trees(model, NULL, &block->header);
        trees_known = true;
    }
    if (trees_known)
        adopt_costs(model, block);
    const int start = coding->run.position;
    const struct token *first = coding->run.token;
    coding->run.end = first + max_tokens;
    if (modeled)
        code_every_token(coding);
    else if (model->decoding)
        decode_misses(coding);
    else
        encode_misses(coding);
    if (coding->given_up)
        return;
    block->size = coding->run.position - start;
    block->token_count = (int)(coding->run.token - first);
    if (coding->matcher->limit < coding->end && block->size >= MIN_MATCH)
        cover_flush(coding->segment->cover.data, coding->run.position);
    if (!trees_known) {
        code_trees_after(coding, block);
        adopt_costs(model, block);
    }
}

static void code_block_start(struct segment_coding *coding, struct deflate_block *block, bool last)
{
    struct deflate_model *model = &coding->model;
    struct block_contexts *contexts = &model->blocks;
    if (!block->continued) {
        block->final = last && code_flag(model, &contexts->final, block->final);
        if (code_flag(model, &contexts->stored[coding->last_type], block->type == BLOCK_STORED))
            block->type = BLOCK_STORED;
        else if (code_flag(model, &contexts->fixed[coding->last_type], block->type == BLOCK_FIXED))
            block->type = BLOCK_FIXED;
        else
            block->type = BLOCK_DYNAMIC;
    }
    model->damaged |= block->final && !last;
    coding->last_type = block->type;
    block->unfinished = last && block->type != BLOCK_STORED &&
                        code_flag(model, &contexts->unfinished, block->unfinished);
    if (block->type == BLOCK_STORED || (block->final && !block->unfinished))
        block->padding =
            (unsigned)code_up_to(model, &contexts->padding, (int)block->padding, MAX_PADDING);
}

/* Returns whether another block is to be coded. */
static bool code_block(struct segment_coding *coding, struct deflate_block *block, bool last)
{
    struct deflate_model *model = &coding->model;
    last = code_flag(model, &model->blocks.last, last);
    code_block_start(coding, block, last);
    const int max_tokens = code_block_end(coding, block, last);
    if (block->type != BLOCK_STORED) {
        code_huffman_block(coding, block, max_tokens);
    } else {
        block->size = coding->matcher->limit - coding->run.position;
        coding->run.position += block->size;
        if (block->size == 0 && code_flag(model, &model->blocks.full_flush, block->full_flush))
            coding->matcher->flush_position = coding->run.position;
    }
    return !last && !model->damaged && !coding->given_up;
}

static void start_coding(struct segment_coding *coding, struct deflate_settings settings)
{
    llim_matcher_start(coding->matcher, coding->segment, settings);
    llim_deflate_fixed_lengths(coding->model.costs);
    coding->run.position = coding->segment->start;
    coding->end = (int)coding->segment->window.size;
    coding->run.token = segment_tokens(coding->segment);
    coding->last_type = BLOCK_DYNAMIC;
    coding->usual[EXTENT_TOKENS] = zlib_block_tokens(settings.memory_level);
}

llim_status llim_deflate_encode(struct deflate_segment *segment, struct matcher *matcher,
                                struct deflate_settings settings, struct deflate_trial *trial,
                                struct buffer *corrections)
{
    struct segment_coding coding = {.segment = segment, .matcher = matcher, .trial = trial};
    struct binary_stream stream;
    coding.model.coder = llim_binary_start_encoding(&stream, corrections);
    code_settings(&coding.model, &settings);
    start_coding(&coding, settings);
    const size_t count = segment_block_count(segment);
    for (size_t i = 0; code_block(&coding, &segment_blocks(segment)[i], i + 1 == count);)
        i++;
    assert(!coding.model.damaged);
    trial->reached = coding.run.position;
    trial->finished = !coding.given_up;
    return llim_binary_finish_encoding(coding.model.coder);
}

llim_status llim_deflate_decode(struct deflate_segment *segment, struct matcher *matcher,
                                struct cursor corrections)
{
    struct segment_coding coding = {.model.decoding = true, .segment = segment, .matcher = matcher};
    struct binary_stream stream;
    struct deflate_settings settings = {0};
    coding.model.coder = llim_binary_start_decoding(&stream, corrections);
    if (!code_settings(&coding.model, &settings))
        return LLIM_ERROR_DAMAGED;
    const size_t max_tokens = segment->window.size - (size_t)segment->start;
    if (!llim_buffer_reserve(&segment->tokens, max_tokens * sizeof(struct token)))
        return LLIM_ERROR_MEMORY;
    start_coding(&coding, settings);
    for (bool more = true; more;) {
        if (segment_block_count(segment) == MAX_SEGMENT_BLOCKS)
            return LLIM_ERROR_DAMAGED;
        struct deflate_block *block = llim_deflate_add_block(segment);
        if (!block)
            return LLIM_ERROR_MEMORY;
        more = code_block(&coding, block, false);
    }
    return coding.model.damaged ? LLIM_ERROR_DAMAGED
                                : llim_binary_finish_decoding(coding.model.coder);
}
