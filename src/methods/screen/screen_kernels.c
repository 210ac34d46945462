/*
 * Flat stretches are coded as runs. Any other sample is first tried against a few guesses: what
 * last followed the same eleven neighbours, what last followed the same four, then W and N. One
 * function serves both directions.
 */
#include "methods/screen/screen.h"

#include <stdlib.h>

enum {
    MARGIN = 4, /* samples on each side of a row */
    MAX_HITS = 3,
    PATTERNS = 64,
    ACTIVITIES = 24
};

/* What followed a neighbourhood last, and how often in a row. */
struct memory {
    uint16_t value;
    uint8_t check; /* more bits of the hash; never 0 once used */
    uint8_t hits;
};

struct residual_model {
    struct counter zero;
    struct counter negative[9];
    struct number_model size;
};

struct model {
    struct counter same_row[2];
    struct counter whole_run[NUMBER_BITS][4];
    struct number_model run[NUMBER_BITS];
    struct counter far_guess[MAX_HITS + 1][2][4][PATTERNS];
    struct counter near_guess[MAX_HITS + 1][2][4][PATTERNS];
    struct counter side_guess[2][ACTIVITIES / 4][4][PATTERNS];
    struct residual_model residuals[ACTIVITIES];
};

/* Rows hold little-endian 16-bit samples, so that four can be compared or hashed at once. */
struct screen {
    struct binary_coder coder;
    struct model *model;
    struct memory *far, *near;
    unsigned hash_shift;
    uint8_t *row, *above, *above_2;
    ptrdiff_t width;
};

ALWAYS_INLINE unsigned sample_at(const uint8_t *row, ptrdiff_t x)
{
    return load_le16(row + 2 * x);
}

ALWAYS_INLINE uint64_t four_at(const uint8_t *row, ptrdiff_t x)
{
    return load_le64(row + 2 * x);
}

ALWAYS_INLINE uint64_t four_of(unsigned value)
{
    return value * UINT64_C(0x0001000100010001);
}

/* How many samples from `x` on, up to `most`, equal `value`. */
ALWAYS_INLINE ptrdiff_t count_equal(const uint8_t *row, ptrdiff_t x, ptrdiff_t most, unsigned value)
{
    ptrdiff_t count = 0;
    uint64_t other;
    while ((other = four_at(row, x + count) ^ four_of(value)) == 0 && count < most)
        count += 4;
    count += other ? __builtin_ctzll(other) / 16 : 0;
    return MIN(count, most);
}

/* ---- Samples that no guess found ---- */

struct neighbours {
    int w, n, nw, ne, ww, nn;
};

ALWAYS_INLINE int predict(struct neighbours near)
{
    return MAX(MIN(near.w, near.n), MIN(MAX(near.w, near.n), near.w + near.n - near.nw));
}

ALWAYS_INLINE size_t activity_of(struct neighbours near)
{
    unsigned sum =
        (unsigned)(abs(near.w - near.nw) + abs(near.n - near.nw) + abs(near.n - near.ne) +
                   (abs(near.w - near.ww) + abs(near.n - near.nn) + 1) / 2);
    return MIN(bit_width((uint64_t)sum * sum), ACTIVITIES - 1);
}

ALWAYS_INLINE size_t sign_of(int value)
{
    return (size_t)(value >= 0) + (size_t)(value > 0);
}

ALWAYS_INLINE unsigned code_residual(struct screen *screen, struct neighbours near, size_t activity,
                                     bool refuted, unsigned sample, bool decoding)
{
    struct residual_model *model = &screen->model->residuals[activity];
    int predicted = predict(near), residual = (int)sample - predicted;
    if (!refuted && code_counted(&screen->coder, &model->zero, residual == 0, decoding))
        return (unsigned)predicted;
    size_t lean = 3 * sign_of(near.ne - predicted) + sign_of(near.w + near.n - 2 * predicted);
    bool negative = code_counted(&screen->coder, &model->negative[lean], residual < 0, decoding);
    int size =
        1 + (int)code_number(&screen->coder, &model->size, (uint32_t)abs(residual) - 1, decoding);
    return (uint16_t)(negative ? predicted - size : predicted + size);
}

/* ---- Guessing ---- */

struct recall {
    struct memory *memory;
    uint8_t check;
    int value; /* -1 if nothing is remembered */
};

ALWAYS_INLINE struct recall recall(struct memory *table, uint64_t hash, unsigned shift)
{
    struct recall found = {table + (hash >> shift), (uint8_t)(hash >> 32 | 1), -1};
    if (found.memory->check == found.check)
        found.value = found.memory->value;
    return found;
}

ALWAYS_INLINE void remember(struct recall found, unsigned sample)
{
    unsigned hits = found.memory->hits;
    hits = found.value == (int)sample ? MIN(hits + 1, MAX_HITS) : 0;
    *found.memory = (struct memory){(uint16_t)sample, found.check, (uint8_t)hits};
}

ALWAYS_INLINE size_t pattern_of(struct neighbours near)
{
    return (size_t)((near.w == near.nw) | (near.n == near.nw) << 1 | (near.n == near.ne) << 2 |
                    (near.w == near.ww) << 3 | (near.n == near.nn) << 4 | (near.w == near.n) << 5);
}

ALWAYS_INLINE size_t likeness(int guess, struct neighbours near)
{
    return (size_t)((guess == near.w) | (guess == near.n) << 1);
}

/* `excluded` is a value that the sample is known not to be, or -1. */
ALWAYS_INLINE unsigned code_guesses(struct screen *screen, struct neighbours near,
                                    struct recall far, struct recall close, int excluded,
                                    unsigned sample, bool decoding)
{
    struct model *model = screen->model;
    struct binary_coder *coder = &screen->coder;
    size_t pattern = pattern_of(near);
    bool tried_far = far.value >= 0 && far.value != excluded;
    if (tried_far && code_counted(coder,
                                  &model->far_guess[far.memory->hits][far.value == close.value]
                                                   [likeness(far.value, near)][pattern],
                                  (int)sample == far.value, decoding))
        return (unsigned)far.value;
    bool tried_near = close.value >= 0 && close.value != excluded && close.value != far.value;
    if (tried_near &&
        code_counted(
            coder,
            &model->near_guess[close.memory->hits][tried_far][likeness(close.value, near)][pattern],
            (int)sample == close.value, decoding))
        return (unsigned)close.value;

    size_t activity = activity_of(near), tried = (size_t)(tried_far | tried_near << 1);
    int predicted = predict(near);
    bool refuted = predicted == excluded || predicted == far.value || predicted == close.value;
    if (pattern != 0) {
        const int sides[2] = {near.w, near.n == near.w ? near.ne : near.n};
        UNROLLED
        for (size_t i = 0; i < 2; i++) {
            int guess = sides[i];
            if (guess == excluded || guess == far.value || guess == close.value ||
                (i == 1 && guess == near.w))
                continue;
            if (code_counted(coder, &model->side_guess[i][activity / 4][tried][pattern],
                             (int)sample == guess, decoding))
                return (unsigned)guess;
            refuted |= guess == predicted;
        }
    }
    return code_residual(screen, near, activity, refuted, sample, decoding);
}

/* `recent` is the four samples to the left. */
ALWAYS_INLINE unsigned code_sample(struct screen *screen, ptrdiff_t x, uint64_t recent,
                                   int excluded, bool decoding)
{
    uint64_t above = four_at(screen->above, x - 1), above_2 = four_at(screen->above_2, x - 1);
    struct neighbours near = {
        .w = (int)(recent >> 48),
        .ww = (uint16_t)(recent >> 32),
        .nw = (uint16_t)above,
        .n = (uint16_t)(above >> 16),
        .ne = (uint16_t)(above >> 32),
        .nn = (uint16_t)(above_2 >> 16),
    };
    uint64_t mixed = above * 0x9e3779b97f4a7c15 + above_2 * 0xc2b2ae3d27d4eb4f;
    uint64_t far_hash = ((mixed >> 29 ^ mixed) + (recent >> 16)) * 0x165667b19e3779f9;
    uint64_t near_hash = (above << 16 | (uint64_t)near.w) * 0x9e3779b97f4a7c15;
    struct recall far = recall(screen->far, far_hash, screen->hash_shift);
    struct recall close = recall(screen->near, near_hash, screen->hash_shift);
    unsigned sample = code_guesses(screen, near, far, close, excluded,
                                   decoding ? 0 : sample_at(screen->row, x), decoding);
    remember(far, sample);
    remember(close, sample);
    if (decoding)
        store_le16(screen->row + 2 * x, (uint16_t)sample);
    return sample;
}

/* ---- Rows ---- */

/* Returns how many of the next `most` samples equal `value`, or more than that if the code is bad.
 */
ALWAYS_INLINE ptrdiff_t code_run(struct screen *screen, ptrdiff_t x, ptrdiff_t most, unsigned value,
                                 bool decoding)
{
    ptrdiff_t length = decoding ? 0 : count_equal(screen->row, x, most, value);
    size_t size = bit_width((uint64_t)most) - 1;
    size_t context =
        (size_t)((x + most == screen->width) | (sample_at(screen->above_2, x + 1) == value) << 1);
    if (code_counted(&screen->coder, &screen->model->whole_run[size][context], length == most,
                     decoding))
        length = most;
    else
        length = code_number(&screen->coder, &screen->model->run[size], (uint32_t)length, decoding);
    for (ptrdiff_t i = 0; decoding && i < MIN(length, most); i += 4)
        store_le64(screen->row + 2 * (x + i), four_of(value));
    return length;
}

ALWAYS_INLINE bool code_row(struct screen *screen, bool decoding)
{
    const ptrdiff_t width = screen->width;
    uint64_t recent = four_at(screen->row, -4);
    ptrdiff_t flat_end = 0; /* kept, or a busy row under a flat one would take quadratic time */
    for (ptrdiff_t x = 0; x < width; x++) {
        unsigned west = (unsigned)(recent >> 48);
        int excluded = -1;
        if (four_at(screen->above, x - 1) == four_of(west) && (uint16_t)(recent >> 32) == west) {
            /* The run may reach as far as NE stays the same. */
            if (x >= flat_end)
                flat_end = x + count_equal(screen->above, x + 1, width - x, west);
            ptrdiff_t most = flat_end - x;
            ptrdiff_t length = code_run(screen, x, most, west, decoding);
            if (UNLIKELY(length > most))
                return false;
            excluded = length < most ? (int)west : -1;
            recent = four_of(west);
            x += length;
            if (x == width)
                break;
        }
        recent = recent >> 16 | (uint64_t)code_sample(screen, x, recent, excluded, decoding) << 48;
    }
    return true;
}

ALWAYS_INLINE void copy_samples(uint8_t *restrict row, void *restrict samples, size_t width,
                                bool wide, bool decoding)
{
    for (size_t x = 0; x < width; x++) {
        uint16_t sample;
        if (decoding) {
            memcpy(&sample, row + 2 * x, 2);
            set_sample(samples, x, BIG_ENDIAN_HOST ? __builtin_bswap16(sample) : sample, wide);
        } else {
            sample = (uint16_t)get_sample(samples, x, wide);
            sample = BIG_ENDIAN_HOST ? __builtin_bswap16(sample) : sample;
            memcpy(row + 2 * x, &sample, 2);
        }
    }
}

ALWAYS_INLINE void copy_row(uint8_t *row, const struct plane *plane, size_t y, bool decoding)
{
    if (plane->type == SAMPLE_U16)
        copy_samples(row, plane_row(plane, y), plane->width, true, decoding);
    else
        copy_samples(row, plane_row(plane, y), plane->width, false, decoding);
}

static llim_status start(struct screen *screen, const struct plane *plane,
                         struct workspace *workspace)
{
    unsigned hash_bits = MIN(MAX(bit_width(plane_samples(plane)), 12) - 2, (unsigned)16);
    size_t memories = (size_t)2 << hash_bits, row_bytes = 2 * ((size_t)plane->width + 3 * MARGIN);
    screen->model = llim_scratch_cleared(workspace, 1, sizeof *screen->model);
    screen->far = llim_scratch_cleared(workspace, memories, sizeof *screen->far);
    uint8_t *rows = llim_scratch_cleared(workspace, 3, row_bytes);
    if (!screen->model || !screen->far || !rows)
        return LLIM_ERROR_MEMORY;
    screen->near = screen->far + memories / 2;
    screen->hash_shift = 64 - hash_bits;
    screen->row = rows + 2 * MARGIN;
    screen->above = screen->row + row_bytes;
    screen->above_2 = screen->above + row_bytes;
    screen->width = plane->width;
    return LLIM_OK;
}

ALWAYS_INLINE llim_status code_plane(const struct plane *plane, struct binary_coder *coder,
                                     struct workspace *workspace, bool decoding)
{
    struct screen started = {.coder = *coder};
    TRY(start(&started, plane, workspace));
    struct screen screen = started; /* a copy, which stores cannot alias */
    const size_t row_bytes = 2 * (size_t)plane->width;
    bool same = false;
    for (size_t y = 0; y < plane->height; y++) {
        /* The left margin repeats the first sample above, and the right one the row's last. */
        store_le64(screen.row - 2 * MARGIN, four_of(sample_at(screen.above, 0)));
        if (!decoding)
            copy_row(screen.row, plane, y, false);
        same =
            code_counted(&screen.coder, &screen.model->same_row[same],
                         !decoding && memcmp(screen.row, screen.above, row_bytes) == 0, decoding);
        if (same && decoding)
            memcpy(screen.row, screen.above, row_bytes);
        if ((!same && !code_row(&screen, decoding)) || binary_overrun(&screen.coder))
            return LLIM_ERROR_DAMAGED;
        if (decoding)
            copy_row(screen.row, plane, y, true);
        store_le64(screen.row + row_bytes, four_of(sample_at(screen.row, screen.width - 1)));
        uint8_t *oldest = screen.above_2;
        screen.above_2 = screen.above;
        screen.above = screen.row;
        screen.row = oldest;
    }
    *coder = screen.coder;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, false);
}

static llim_status decode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, true);
}

DEFINE_KERNELS(screen_kernels) = {encode, decode};
