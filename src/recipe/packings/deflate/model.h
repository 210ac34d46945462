/*
 * The corrections: a segment's blocks, tokens and trees, coded against what is predicted of them.
 * Each function codes in both directions, as those of entropy/binary.h do.
 */
#ifndef LLIM_RECIPE_PACKINGS_DEFLATE_MODEL_H
#define LLIM_RECIPE_PACKINGS_DEFLATE_MODEL_H

#include "entropy/binary.h"
#include "recipe/packings/deflate/matcher.h"

enum {
    LENGTH_CLASSES = 6,
    AHEAD_CLASSES = 7,
    GAIN_CLASSES = 10,
    SHORTFALL_CLASSES = 5,
    MAX_SAVING = 2
};
enum last_token { AFTER_MATCH, AFTER_CUT_MATCH, AFTER_LITERAL, AFTER_DECLINED_MATCH, LAST_TOKENS };
enum extent { EXTENT_STORED, EXTENT_BYTES, EXTENT_TOKENS, EXTENTS };

struct block_contexts {
    struct counter last, final, unfinished, stored[BLOCK_TYPES], fixed[BLOCK_TYPES];
    struct counter rest, counted, usual[EXTENTS], full_flush, trees_first;
    struct number_model extent[EXTENTS], padding, hits;
};

struct token_contexts {
    struct counter unforeseen, match[GAIN_CLASSES][AHEAD_CLASSES][LAST_TOKENS][2];
    struct counter whole[LENGTH_CLASSES][AHEAD_CLASSES][2][2], longer[LENGTH_CLASSES];
    struct counter cut[2 * MAX_SAVING + 1][SHORTFALL_CLASSES][3][2], long_form,
        same_distance[LENGTH_CLASSES];
    struct number_model excess[2], rank[4], distance;
};

struct tree_contexts {
    struct counter as_zlib, same_run[2];
    struct number_model length[2][4], count, run_symbol, run_extra, run_length;
};

struct deflate_model {
    struct binary_coder coder;
    bool decoding;
    bool damaged;
    struct block_contexts blocks;
    struct token_contexts tokens;
    struct tree_contexts trees;
    enum last_token last_token;
    uint8_t costs[TREE_SYMBOLS]; /* the code lengths that were last known */
    bool has_trees;              /* a dynamic block's */
};

static inline bool code_flag(struct deflate_model *model, struct counter *counter, bool flag)
{
    return code_counted(&model->coder, counter, flag, model->decoding);
}

/* Gives 0 in place of a number above `max`, which is damage. */
static inline int code_up_to(struct deflate_model *model, struct number_model *context, int number,
                             int max)
{
    number = (int)llim_code_number(&model->coder, context, model->decoding ? 0 : (uint32_t)number,
                                   model->decoding);
    model->damaged |= number > max;
    return number > max ? 0 : number;
}

/* `pair` is what was found at the position and at the next. */
struct token llim_deflate_code_token(struct deflate_model *model, struct matcher *matcher,
                                     int position, const struct match pair[2], struct token token);

/* `counts` are those of the block's symbols, or NULL if the trees come before the tokens. */
void llim_deflate_code_trees(struct deflate_model *model, const uint32_t *counts,
                             struct tree_header *header);

/* An attempt to encode a segment, which is given up at these limits. */
struct deflate_trial {
    int end;               /* a position */
    int miss_shift;        /* one token in 2^miss_shift bytes may differ from zlib's, */
    int misses;            /* and this many more */
    size_t checked_tokens; /* unless 0, any later ones are taken to be zlib's, unseen */
    int reached;           /* the position at which it ended */
    bool finished;
};

/* `cover` is as long as the window, and 0 from the segment's start on. */
llim_status llim_deflate_encode(struct deflate_segment *segment, struct matcher *matcher,
                                struct deflate_settings settings, struct deflate_trial *trial,
                                struct buffer *corrections);
llim_status llim_deflate_decode(struct deflate_segment *segment, struct matcher *matcher,
                                struct cursor corrections);

/* Encodes with the best settings that it finds, and sets the unpacking's habits and `guessed`. */
llim_status llim_deflate_correct(struct deflate_segment *segment, struct matcher *matcher,
                                 struct unpacking *unpacking, struct buffer *corrections);

#endif
