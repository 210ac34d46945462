#include "methods/reshape.h"

#include "entropy/binary.h"

#include <stdlib.h>

static size_t lines_of(const struct plane *plane, enum axis axis)
{
    return axis == ROWS ? plane->height : plane->width;
}

static bool has_two_halves(const struct plane *plane)
{
    return (plane->maxval & (plane->maxval + 1)) == 0;
}

static unsigned top_bit(const struct plane *plane)
{
    return plane->maxval / 2 + 1;
}

/* ---- Choosing. The numbers are heuristics. ---- */

enum {
    MIN_SIDE = 32,
    /* Blank margins repeat too, but cost little. An enlarged image has many short runs of repeats.
     */
    LINES_A_RUN = 10,
    SAMPLED_ROWS = 8,
    SAMPLED_PAIRS = 32, /* in each of those rows, for every ROWS_A_PAIR rows of the plane */
    ROWS_A_PAIR = 64,
    MIN_SAVING = 2,   /* in sixteenths of a bit a sample */
    ROW_STRIDE = 7919 /* a prime */
};

static bool has_many_runs(const uint8_t *repeats, size_t count)
{
    size_t runs = 0;
    for (size_t i = 1; i < count; i++)
        runs += repeats[i] > repeats[i - 1];
    return runs >= count / LINES_A_RUN;
}

static bool find_repeated_rows(uint8_t *repeats, const struct plane *plane)
{
    const size_t size = plane_row_bytes(plane);
    repeats[0] = false;
    for (size_t y = 1; y < plane->height; y++)
        repeats[y] = memcmp(plane_row(plane, y), plane_row(plane, y - 1), size) == 0;
    return has_many_runs(repeats, plane->height);
}

/* Returns how many columns still repeat. */
ALWAYS_INLINE size_t compare_columns(uint8_t *restrict repeats, const void *row, size_t width,
                                     bool wide)
{
    size_t left = 0;
    for (size_t x = 1; x < width; x++) {
        repeats[x] &= get_sample(row, x, wide) == get_sample(row, x - 1, wide);
        left += repeats[x];
    }
    return left;
}

/* The rows are taken from all over the plane, so that a few soon rule most planes out. */
static bool find_repeated_columns(uint8_t *repeats, const struct plane *plane)
{
    const size_t stride = plane->height % ROW_STRIDE ? ROW_STRIDE : 1;
    memset(repeats, true, plane->width);
    repeats[0] = false;
    for (size_t i = 0, y = plane->height / 2; i < plane->height;
         i++, y = (y + stride) % plane->height) {
        const size_t left =
            plane->type == SAMPLE_U16
                ? compare_columns(repeats, plane_row(plane, y), plane->width, true)
                : compare_columns(repeats, plane_row(plane, y), plane->width, false);
        if (left < plane->width / LINES_A_RUN ||
            (i == 2 * SAMPLED_ROWS && !has_many_runs(repeats, plane->width)))
            return false;
    }
    return has_many_runs(repeats, plane->width);
}

/* Whether neighbours would be nearer to one another. */
static bool should_swap_halves(const struct plane *plane)
{
    const bool wide = plane->type == SAMPLE_U16;
    const size_t pairs =
                     MIN(SAMPLED_PAIRS * divide_up(plane->height, ROWS_A_PAIR), plane->width - 1),
                 step = (plane->width - 1) / pairs;
    const int flip = (int)top_bit(plane);
    int64_t saved = 0;
    for (size_t i = 0; i < SAMPLED_ROWS; i++) {
        const void *row = plane_row(plane, (2 * i + 1) * plane->height / (2 * SAMPLED_ROWS));
        for (size_t x = 0; x < pairs * step; x += step) {
            const int a = (int)get_sample(row, x, wide), b = (int)get_sample(row, x + 1, wide);
            if ((a ^ b) & flip)
                saved += (int)log2_sixteenths((uint32_t)abs(a - b)) -
                         (int)log2_sixteenths((uint32_t)abs((a ^ flip) - (b ^ flip)));
        }
    }
    return saved >= (int64_t)(MIN_SAVING * SAMPLED_ROWS * pairs);
}

llim_status llim_reshaping_find(struct reshaping *reshaping, const struct plane *plane,
                                struct workspace *workspace)
{
    *reshaping = (struct reshaping){0};
    if (plane->type == SAMPLE_BIT || MIN(plane->width, plane->height) < MIN_SIDE)
        return LLIM_OK;
    uint8_t *columns = llim_scratch(workspace, (size_t)plane->width + plane->height, 1);
    if (!columns)
        return LLIM_ERROR_MEMORY;
    uint8_t *rows = columns + plane->width;
    reshaping->repeats[COLUMNS] = find_repeated_columns(columns, plane) ? columns : NULL;
    reshaping->repeats[ROWS] = find_repeated_rows(rows, plane) ? rows : NULL;
    /* At 8 bits, black next to white is far commoner than a sign. */
    reshaping->swaps_halves =
        plane->type == SAMPLE_U16 && has_two_halves(plane) && should_swap_halves(plane);
    return LLIM_OK;
}

/* ---- In files ---- */

/* Fixed by the format. Bit `axis` of the flags says that it has repeats. */
enum { SWAPS_HALVES = 1 << AXES, KNOWN_FLAGS = 2 * SWAPS_HALVES - 1, HISTORIES = 1 << 8 };

static void code_repeats(struct binary_coder *coder, const struct reshaping *reshaping,
                         const struct plane *plane, bool decoding)
{
    struct counter counters[HISTORIES] = {0};
    for (enum axis axis = 0; axis < AXES; axis++) {
        uint8_t *repeats = reshaping->repeats[axis];
        for (size_t i = 1, history = 0; repeats && i < lines_of(plane, axis); i++) {
            repeats[i] = code_counted(coder, &counters[history], repeats[i], decoding);
            history = (2 * history + repeats[i]) % HISTORIES;
        }
    }
}

llim_status llim_reshaping_write(const struct reshaping *reshaping, const struct plane *plane,
                                 struct buffer *out)
{
    unsigned flags = reshaping->swaps_halves ? SWAPS_HALVES : 0U;
    for (enum axis axis = 0; axis < AXES; axis++)
        flags |= reshaping->repeats[axis] ? 1U << axis : 0U;
    llim_buffer_append_u8(out, METHOD_RESHAPED);
    llim_buffer_append_u8(out, flags);
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    code_repeats(&coder, reshaping, plane, false);
    return llim_binary_finish_sized(coder);
}

llim_status llim_reshaping_read(struct reshaping *reshaping, struct cursor *in,
                                const struct plane *plane, struct workspace *workspace)
{
    take_u8(in);
    const unsigned flags = take_u8(in);
    if (flags > KNOWN_FLAGS)
        return LLIM_ERROR_TOO_NEW;
    if (plane->type == SAMPLE_BIT || (flags & SWAPS_HALVES && !has_two_halves(plane)))
        return LLIM_ERROR_DAMAGED;
    uint8_t *lines = llim_scratch_cleared(workspace, (size_t)plane->width + plane->height, 1);
    if (!lines)
        return LLIM_ERROR_MEMORY;
    *reshaping = (struct reshaping){
        flags & SWAPS_HALVES,
        {flags >> COLUMNS & 1 ? lines : NULL, flags >> ROWS & 1 ? lines + plane->width : NULL}};
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_sized(&stream, in);
    code_repeats(&coder, reshaping, plane, true);
    return llim_binary_finish_decoding(coder);
}

void llim_reshaping_skip(struct cursor *in)
{
    take_bytes(in, 2);
    take_span(in, take_varint(in, SIZE_MAX));
}

/* ---- Doing and undoing ---- */

/* A line that is left out has the place of the one that it repeats. */
ALWAYS_INLINE void move_row(void *whole, void *reshaped, const uint8_t *repeats, size_t width,
                            unsigned flip, bool wide, bool undoing)
{
    for (size_t x = 0, kept = 0; x < width; x++) {
        const bool is_new = !repeats || !repeats[x];
        kept += is_new;
        if (undoing)
            set_sample(whole, x, get_sample(reshaped, kept - 1, wide) ^ flip, wide);
        else if (is_new)
            set_sample(reshaped, kept - 1, get_sample(whole, x, wide) ^ flip, wide);
    }
}

ALWAYS_INLINE void move_samples(const struct reshaping *reshaping, const struct plane *whole,
                                const struct plane *reshaped, bool undoing)
{
    const uint8_t *columns = reshaping->repeats[COLUMNS], *rows = reshaping->repeats[ROWS];
    const unsigned flip = reshaping->swaps_halves ? top_bit(whole) : 0;
    for (size_t y = 0, kept = 0; y < whole->height; y++) {
        void *row = plane_row(whole, y);
        if (rows && rows[y]) {
            if (undoing)
                memcpy(row, plane_row(whole, y - 1), plane_row_bytes(whole));
        } else if (whole->type == SAMPLE_U16) {
            move_row(row, plane_row(reshaped, kept++), columns, whole->width, flip, true, undoing);
        } else {
            move_row(row, plane_row(reshaped, kept++), columns, whole->width, flip, false, undoing);
        }
    }
}

static uint32_t count_kept(const uint8_t *repeats, uint32_t lines)
{
    uint32_t kept = lines;
    for (size_t i = 0; repeats && i < lines; i++)
        kept -= repeats[i];
    return kept;
}

static llim_status reshape_plane(struct plane *to, const struct reshaping *reshaping,
                                 const struct plane *from, bool filling,
                                 struct workspace *workspace)
{
    *to = (struct plane){.width = count_kept(reshaping->repeats[COLUMNS], from->width),
                         .height = count_kept(reshaping->repeats[ROWS], from->height),
                         .maxval = from->maxval,
                         .type = from->type};
    TRY(llim_plane_allocate(to, workspace));
    if (filling)
        move_samples(reshaping, from, to, false);
    return LLIM_OK;
}

llim_status llim_reshape(struct reshaped *result, const struct reshaping *reshaping,
                         const struct plane *plane, const struct references *references,
                         bool encoding, struct workspace *workspace)
{
    result->references = (struct references){0};
    for (enum reference kind = PREVIOUS_PLANE; kind < REFERENCE_KINDS; kind++) {
        const struct plane *from = references->of[kind], **link = &result->references.of[kind];
        for (size_t i = 0; from && i < COUNT_OF(result->others[kind]);
             i++, from = from->reference) {
            struct plane *to = &result->others[kind][i];
            TRY(reshape_plane(to, reshaping, from, true, workspace));
            *link = to;
            link = &to->reference;
        }
    }
    return reshape_plane(&result->plane, reshaping, plane, encoding, workspace);
}

void llim_reshaping_undo(const struct reshaping *reshaping, const struct plane *plane,
                         const struct plane *reshaped)
{
    move_samples(reshaping, plane, reshaped, true);
}
