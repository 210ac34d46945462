#include "methods/bilevel/screening.h"

#include <stdlib.h>

enum { SPAN = 2 * FAR_REACH + 1, MAX_PIECES = 4096, PIECE = 56 };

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
    for (size_t up = 0; up <= FAR_REACH; up++)
        for (size_t column = 0; column < SPAN; column++)
            misses[up][column] += (uint32_t)__builtin_popcountll(
                piece ^ piece_at(plane, x + column - FAR_REACH, y - up));
}

/* The nearest pixels are in every template already. */
static bool is_far(int32_t right, int32_t up)
{
    return (up > 0 || right < 0) && right * right + up * up > 5;
}

static void choose_far_pixels(struct screening *screening, uint32_t misses[][SPAN])
{
    for (size_t i = 0; i < FAR_PIXELS; i++) {
        struct far_pixel best = {0, FAR_REACH};
        for (int32_t up = 0; up <= FAR_REACH; up++)
            for (int32_t right = -FAR_REACH; right <= FAR_REACH; right++)
                if (is_far(right, up) &&
                    misses[up][right + FAR_REACH] < misses[best.up][best.right + FAR_REACH])
                    best = (struct far_pixel){right, up};
        screening->far[i] = best;
        misses[best.up][best.right + FAR_REACH] = UINT32_MAX;
    }
}

/* A multiple of the true period serves too, and one of 16 is the commonest. */
static uint32_t choose_period(uint32_t misses[][SPAN])
{
    uint32_t best = 1;
    uint64_t least = UINT64_MAX;
    for (uint32_t period = 3; period <= FAR_REACH; period++) {
        uint64_t sum = (uint64_t)misses[period][FAR_REACH] + misses[0][FAR_REACH - period];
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
    uint64_t adjacent = MAX(misses[1][FAR_REACH], misses[0][FAR_REACH - 1]);
    for (size_t up = 3; up <= FAR_REACH; up++)
        for (size_t right = 3; right <= FAR_REACH; right++)
            if (2 * (uint64_t)misses[up][FAR_REACH + right] < 3 * adjacent)
                return true;
    return false;
}

void llim_screening_find(struct screening *screening, const struct plane *plane)
{
    *screening = (struct screening){.period = 1};
    if (plane->width < 2 * FAR_REACH + 64 || plane->height <= FAR_REACH)
        return;
    size_t across = (plane->width - 2 * FAR_REACH - 64) / PIECE + 1,
           pieces = across * (plane->height - FAR_REACH);
    size_t step = pieces / MAX_PIECES | 1, busy = 0, very_busy = 0;
    uint32_t misses[FAR_REACH + 1][SPAN] = {{0}};
    for (size_t i = 0; i < pieces; i += step) {
        size_t x = FAR_REACH + i % across * PIECE, y = FAR_REACH + i / across;
        int changes = count_changes(plane, x, y);
        busy += changes >= 2;
        very_busy += changes >= 20;
        if (changes >= 2 && busy % 2 == 0)
            compare_piece(misses, plane, x, y);
    }
    /* Dense text is busy in half its pieces, but hardly ever very busy. */
    bool dithered = 50 * very_busy * step > pieces;
    screening->present = dithered || is_periodic(misses);
    screening->everywhere = screening->present && 3 * busy * step > 2 * pieces;
    screening->period = choose_period(misses);
    choose_far_pixels(screening, misses);
}

bool llim_screening_code(struct screening *screening, struct binary_coder *coder, bool decoding)
{
    screening->present = code_bit(coder, 32768, screening->present, decoding);
    if (!screening->present)
        return true;
    struct number_model model = {0};
    screening->period = 1 + llim_code_number(coder, &model, screening->period - 1, decoding);
    bool valid = screening->period <= FAR_REACH;
    for (size_t i = 0; i < FAR_PIXELS; i++) {
        struct far_pixel *far = &screening->far[i];
        far->right = unfold_sign(llim_code_number(coder, &model, fold_sign(far->right), decoding));
        far->up = (int32_t)llim_code_number(coder, &model, (uint32_t)far->up, decoding);
        valid = valid && abs(far->right) <= FAR_REACH && far->up <= FAR_REACH &&
                (far->up > 0 || far->right < 0);
    }
    return valid;
}
