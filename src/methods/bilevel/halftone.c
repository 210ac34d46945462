#include "methods/bilevel/halftone.h"

#include <stdlib.h>

enum { SPAN = 2 * AT_MAX_OFFSET + 1, MAX_PIECES = 4096, PIECE = 56 };

/* PIECE pixels from column `x`, at the top of the word. At least 64 follow there. */
static uint64_t piece_at(const struct plane *plane, size_t x, size_t y)
{
    return load_be64((const uint8_t *)plane_row(plane, y) + x / 8) << x % 8 & ~UINT64_C(0xff);
}

/* How often the colour changes, along the row or down to it, whichever is less. */
static int count_changes(const struct plane *plane, size_t x, size_t y)
{
    uint64_t piece = piece_at(plane, x, y);
    return MIN(__builtin_popcountll(piece ^ piece << 1),
               __builtin_popcountll(piece ^ piece_at(plane, x, y - 1)));
}

static void compare_piece(uint32_t misses[][SPAN], const struct plane *plane, size_t x, size_t y)
{
    uint64_t piece = piece_at(plane, x, y);
    for (size_t up = 0; up <= AT_MAX_OFFSET; up++)
        for (size_t column = 0; column < SPAN; column++)
            misses[up][column] += (uint32_t)__builtin_popcountll(
                piece ^ piece_at(plane, x + column - AT_MAX_OFFSET, y - up));
}

/* The nearest pixels are in every template already. */
static bool is_far(int32_t right, int32_t up)
{
    return (up > 0 || right < 0) && right * right + up * up > 5;
}

static void choose_far_pixels(struct halftone *halftone, uint32_t misses[][SPAN])
{
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel best = {0, AT_MAX_OFFSET};
        for (int32_t up = 0; up <= AT_MAX_OFFSET; up++)
            for (int32_t right = -AT_MAX_OFFSET; right <= AT_MAX_OFFSET; right++)
                if (is_far(right, up) &&
                    misses[up][right + AT_MAX_OFFSET] < misses[best.up][best.right + AT_MAX_OFFSET])
                    best = (struct at_pixel){right, up};
        halftone->at[i] = best;
        misses[best.up][best.right + AT_MAX_OFFSET] = UINT32_MAX;
    }
}

/* A multiple of the true period serves too, and one of 16 is the commonest. */
static uint32_t choose_period(uint32_t misses[][SPAN])
{
    uint32_t best = 1;
    uint64_t least = UINT64_MAX;
    for (uint32_t period = 3; period <= AT_MAX_OFFSET; period++) {
        uint64_t sum = (uint64_t)misses[period][AT_MAX_OFFSET] + misses[0][AT_MAX_OFFSET - period];
        if (sum < least) {
            least = sum;
            best = period;
        }
    }
    return best * MAX(16 / best, 1);
}

/* In a regular screen, a pixel a period away is about as good a guide as an adjacent one. */
static bool is_periodic(uint32_t misses[][SPAN])
{
    uint64_t adjacent = MAX(misses[1][AT_MAX_OFFSET], misses[0][AT_MAX_OFFSET - 1]);
    for (size_t up = 3; up <= AT_MAX_OFFSET; up++)
        for (size_t right = 3; right <= AT_MAX_OFFSET; right++)
            if (2 * (uint64_t)misses[up][AT_MAX_OFFSET + right] < 3 * adjacent)
                return true;
    return false;
}

void llim_halftone_find(struct halftone *halftone, const struct plane *plane)
{
    *halftone = (struct halftone){.period = 1};
    if (plane->width < 2 * AT_MAX_OFFSET + 64 || plane->height <= AT_MAX_OFFSET)
        return;
    size_t across = (plane->width - 2 * AT_MAX_OFFSET - 64) / PIECE + 1,
           pieces = across * (plane->height - AT_MAX_OFFSET);
    size_t step = pieces / MAX_PIECES | 1, busy = 0, very_busy = 0;
    uint32_t misses[AT_MAX_OFFSET + 1][SPAN] = {{0}};
    for (size_t i = 0; i < pieces; i += step) {
        size_t x = AT_MAX_OFFSET + i % across * PIECE, y = AT_MAX_OFFSET + i / across;
        int changes = count_changes(plane, x, y);
        busy += changes >= 2;
        very_busy += changes >= 20;
        if (changes >= 2 && busy % 2 == 0)
            compare_piece(misses, plane, x, y);
    }
    /* Dense text is busy in half its pieces, but hardly ever very busy. */
    bool dithered = 50 * very_busy * step > pieces;
    halftone->present = dithered || is_periodic(misses);
    halftone->everywhere = halftone->present && 3 * busy * step > 2 * pieces;
    halftone->period = choose_period(misses);
    choose_far_pixels(halftone, misses);
}

bool llim_halftone_code(struct halftone *halftone, struct binary_coder *coder, bool decoding)
{
    halftone->present = code_bit(coder, 32768, halftone->present, decoding);
    if (!halftone->present)
        return true;
    struct number_model model = {0};
    halftone->period = 1 + llim_code_number(coder, &model, halftone->period - 1, decoding);
    bool valid = halftone->period <= AT_MAX_OFFSET;
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel *far = &halftone->at[i];
        far->right = unfold_sign(llim_code_number(coder, &model, fold_sign(far->right), decoding));
        far->up = (int32_t)llim_code_number(coder, &model, (uint32_t)far->up, decoding);
        valid = valid && abs(far->right) <= AT_MAX_OFFSET && far->up <= AT_MAX_OFFSET &&
                (far->up > 0 || far->right < 0);
    }
    return valid;
}
