/* The tokens that zlib would write, for a matcher whose settings are not `modeled`. */
#ifndef LLIM_RECIPE_PACKINGS_DEFLATE_PREDICTOR_H
#define LLIM_RECIPE_PACKINGS_DEFLATE_PREDICTOR_H

#include "recipe/packings/deflate/matcher.h"

/* Tokens up to `end` or the matcher's limit, whichever comes first. */
struct token_run {
    int position;
    struct token *token; /* the next */
    const struct token *end;
};

/* `cover` has BUFFER_SLACK after it. */
ALWAYS_INLINE void pass_token(struct token_run *run, uint8_t *cover, struct token token)
{
    const unsigned length = token.length;
    const uint64_t after_first = UINT64_C(0x0101010101010100);
    if (UNLIKELY(length > sizeof after_first))
        memset(cover + run->position + 1, (int)MIN(length, UINT8_MAX), length - 1);
    else
        store_le64(cover + run->position, after_first * length & UINT64_MAX >> (64 - 8 * length));
    *run->token++ = token;
    run->position += (int)length;
}

/* Call at most once for a position. */
struct match llim_deflate_guess(struct matcher *matcher, int position);

/* Fills the run with guesses. */
void llim_deflate_write_guesses(struct matcher *matcher, struct token_run *run);

/* Passes the tokens that are as guessed. If that is not all of them, gives the wrong guess. */
bool llim_deflate_find_miss(struct matcher *matcher, struct token_run *run, struct match *guess);

#endif
