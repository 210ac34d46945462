/* Codes a token, given the matches that were found where it starts. */
#include "recipe/packings/deflate/model.h"

enum { RANK_STEPS = 2048, COSTED_LITERALS = 8, ABSENT_COST = 20 };

static unsigned length_class(int length)
{
    if (length == MAX_MATCH)
        return LENGTH_CLASSES - 1;
    return (unsigned)((length > 3) + (length > 4) + (length > 7) + (length > 31));
}

static int symbol_cost(const struct deflate_model *model, unsigned symbol)
{
    return model->costs[symbol] ? model->costs[symbol] : ABSENT_COST;
}

static int match_cost(const struct deflate_model *model, struct match match)
{
    const struct token token = match_token(match.length, match.distance);
    const struct symbol_bits length = length_symbol(token), distance = distance_symbol(token);
    return symbol_cost(model, length.symbol) + symbol_cost(model, distance.symbol) +
           (int)(length.extra_bits + distance.extra_bits);
}

/* By the bits that the match saves over literals, which is what the better writers go by. */
static unsigned gain_class(const struct deflate_model *model, const uint8_t *bytes,
                           struct match match)
{
    static const int bounds[GAIN_CLASSES - 2] = {-4, -2, -1, 0, 1, 2, 4, 8};
    if (match.length > COSTED_LITERALS)
        return GAIN_CLASSES - 1;
    int gain = -match_cost(model, match);
    for (int i = 0; i < match.length; i++)
        gain += symbol_cost(model, bytes[i]);
    unsigned class = 0;
    for (size_t i = 0; i < COUNT_OF(bounds); i++)
        class += gain > bounds[i];
    return class;
}

static unsigned ahead_class(const struct deflate_model *model, const struct match pair[2])
{
    const int lead = pair[1].length - pair[0].length;
    if (pair[1].length == 1 || lead < 0)
        return pair[1].length > 1 && pair[1].distance != pair[0].distance;
    const bool cheaper = match_cost(model, pair[1]) < match_cost(model, pair[0]);
    return lead > 1 ? AHEAD_CLASSES - 1 : 2 + 2 * (unsigned)lead + cheaper;
}

static int length_cost(const struct deflate_model *model, int length)
{
    const struct symbol_bits split = length_symbol(match_token(length, 1));
    return symbol_cost(model, split.symbol) + (int)split.extra_bits;
}

/* A writer cuts a match short for a nearer one, or for a length that costs less. */
static int code_cut_length(struct deflate_model *model, struct match found, int length)
{
    int cheapest = length_cost(model, found.length), cut = found.length - 1;
    for (; cut > MIN_MATCH; cut--) {
        const int cost = length_cost(model, cut), shortfall = found.length - cut;
        const int saving = MIN(MAX(cheapest - cost, -MAX_SAVING), MAX_SAVING) + MAX_SAVING;
        const int depth = (shortfall > 1) + (shortfall > 3) + (shortfall > 8) + (shortfall > 32);
        const int nearer = (cut <= found.runner_up) + (cut < found.runner_up);
        if (code_flag(model, &model->tokens.cut[saving][depth][nearer][cut > 10], cut == length))
            break;
        cheapest = MIN(cheapest, cost);
    }
    return cut;
}

static int code_length(struct deflate_model *model, struct match found, unsigned ahead, int max,
                       int length)
{
    struct token_contexts *contexts = &model->tokens;
    if (found.length == 1)
        return MIN_MATCH +
               code_up_to(model, &contexts->excess[0], length - MIN_MATCH, max - MIN_MATCH);
    const unsigned class = length_class(found.length);
    const bool close = found.runner_up > 1 && found.length - found.runner_up <= 2;
    const bool dear = found.length > MIN_MATCH &&
                      length_cost(model, found.length) > length_cost(model, found.length - 1);
    if (code_flag(model, &contexts->whole[class][ahead][close][dear], length == found.length))
        return found.length;
    if (found.length == MIN_MATCH ||
        code_flag(model, &contexts->longer[class], length > found.length))
        return found.length + 1 +
               code_up_to(model, &contexts->excess[1], length - found.length - 1,
                          max - found.length - 1);
    return code_cut_length(model, found, length);
}

/* As its rank among the distances that match, from 1; or as 0, and then in full. */
static int code_distance(struct deflate_model *model, struct matcher *matcher, int position,
                         struct match found, int length, int distance)
{
    struct token_contexts *contexts = &model->tokens;
    if (length == found.length && code_flag(model, &contexts->same_distance[length_class(length)],
                                            distance == found.distance))
        return found.distance;
    struct match_scan scan = llim_matcher_scan(matcher, position, length, RANK_STEPS);
    int rank = 0, listed = 0;
    if (!model->decoding) {
        for (rank = 1; (listed = llim_matcher_next(matcher, &scan)) != 0 && listed < distance;)
            rank++;
        rank = listed == distance ? rank : 0;
    }
    rank = code_up_to(model,
                      &contexts->rank[(length > found.runner_up) + (length >= found.length) +
                                      (length > found.length)],
                      rank, MAX_DISTANCE);
    if (rank == 0)
        return 1 + code_up_to(model, &contexts->distance, distance - 1,
                              MIN(position, MAX_DISTANCE) - 1);
    while (model->decoding && rank-- > 0 && !model->damaged) {
        listed = llim_matcher_next(matcher, &scan);
        model->damaged = listed == 0;
    }
    return listed;
}

struct token llim_deflate_code_token(struct deflate_model *model, struct matcher *matcher,
                                     int position, const struct match pair[2], struct token token)
{
    struct token_contexts *contexts = &model->tokens;
    const struct match found = pair[0];
    struct counter *is_match = &contexts->unforeseen;
    unsigned ahead = 0;
    if (found.length > 1) {
        ahead = ahead_class(model, pair);
        is_match = &contexts->match[gain_class(model, matcher->window + position, found)][ahead]
                                   [model->last_token][found.length > MIN_MATCH];
    }
    if (!code_flag(model, is_match, token.length > 1)) {
        model->last_token = found.length > 1 ? AFTER_DECLINED_MATCH : AFTER_LITERAL;
        return LITERAL_TOKEN;
    }
    const int max = MIN(matcher->limit - position, MAX_MATCH);
    const int length = code_length(model, found, ahead, max, token.length);
    if (model->damaged)
        return LITERAL_TOKEN;
    struct token coded =
        match_token(length, code_distance(model, matcher, position, found, length, token.distance));
    coded.long_form =
        length == MAX_MATCH && code_flag(model, &contexts->long_form, token.long_form);
    model->last_token = length < found.length ? AFTER_CUT_MATCH : AFTER_MATCH;
    return model->damaged ? LITERAL_TOKEN : coded;
}
