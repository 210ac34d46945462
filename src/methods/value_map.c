/*
 * An image that was scaled to a greater depth, or drawn in few colours, leaves most values unused,
 * and a predictive coder pays for the gaps in every residual. Coding each sample's index in the
 * list of used values closes them. This is also known as histogram packing.
 */
#include "methods/value_map.h"

#include "entropy/binary.h"

#include <stdlib.h>

/* Tables cover every value that the type can hold, since a damaged block may decode to any. */
static size_t table_entries(const struct plane *plane)
{
    return plane->type == SAMPLE_U16 ? UINT16_MAX + 1 : UINT8_MAX + 1;
}

ALWAYS_INLINE void mark_row(uint8_t *restrict used, const void *row, size_t width, bool wide)
{
    UNROLLED_BY_8
    for (size_t x = 0; x < width; x++)
        used[get_sample(row, x, wide)] = 1;
}

llim_status llim_value_map_find(struct value_map *map, const struct plane *plane, size_t row_step,
                                struct workspace *workspace)
{
    size_t range = round_up(plane->maxval + 1, 8);
    *map =
        (struct value_map){0, llim_scratch(workspace, table_entries(plane), sizeof *map->values)};
    unsigned mark = scratch_mark(workspace);
    uint8_t *used = llim_scratch(workspace, range, 1);
    if (!map->values || !used)
        return LLIM_ERROR_MEMORY;
    memset(used, 0, range);
    for (size_t y = row_step / 2; y < plane->height; y += row_step) {
        if (plane->type == SAMPLE_U16)
            mark_row(used, plane_row(plane, y), plane->width, true);
        else
            mark_row(used, plane_row(plane, y), plane->width, false);
    }
    for (size_t first = 0; first < range; first += 8)
        for (uint64_t eight = load_le64(used + first); eight != 0; eight &= eight - 1)
            map->values[map->count++] = (uint16_t)(first + (size_t)__builtin_ctzll(eight) / 8);
    scratch_release(workspace, mark);
    return LLIM_OK;
}

static size_t index_of(const struct value_map *map, unsigned value)
{
    size_t first = 0;
    for (size_t count = map->count; count > 1; count -= count / 2)
        first += map->values[first + count / 2] <= value ? count / 2 : 0;
    return first;
}

struct value_range {
    unsigned first, last;
};

/* The longest with no gaps. A photograph has nearly all its samples there, and they save nothing.
 */
static struct value_range longest_solid_range(const struct value_map *map)
{
    struct value_range longest = {map->values[0], map->values[0]}, latest = longest;
    for (size_t i = 1; i < map->count; i++) {
        latest.first = map->values[i] == latest.last + 1 ? latest.first : map->values[i];
        latest.last = map->values[i];
        if (latest.last - latest.first > longest.last - longest.first)
            longest = latest;
    }
    return longest;
}

/* Heuristics, in the sixteenths of a bit that log2_sixteenths gives. */
enum {
    ONE_BIT = 16,
    EXTREME_SAVING = 2,    /* for a sample that the map moves to an end of the range */
    REPEATED_GAP_COST = 1, /* in the map's own code */
    NEW_GAP_BITS = 4       /* whole bits, beyond the gap's own width */
};

/* A prime, so that it seldom falls in step with a pattern in the image. */
enum { COLUMN_STEP = 13 };

/* A sample that differs from its neighbour saves the logarithm of the spacing between the two. */
int64_t llim_value_map_gain(const struct value_map *map, const struct plane *plane, size_t row_step)
{
    bool wide = plane->type == SAMPLE_U16;
    const struct value_range solid = longest_solid_range(map);
    int64_t saved = 0, cost = 0;
    for (size_t y = row_step / 2; y < plane->height; y += row_step) {
        const void *row = plane_row(plane, y);
        for (size_t x = 1; x < plane->width; x += COLUMN_STEP) {
            unsigned a = get_sample(row, x - 1, wide), b = get_sample(row, x, wide);
            /* The coders are surest of a value at either end of the range. */
            if (b != 0 && b != plane->maxval &&
                (b == map->values[0] || b == map->values[map->count - 1]))
                saved += EXTREME_SAVING;
            if (a == b || (MIN(a, b) >= solid.first && MAX(a, b) <= solid.last))
                continue;
            size_t indices = index_of(map, MAX(a, b)) - index_of(map, MIN(a, b));
            saved +=
                log2_sixteenths(MAX(a, b) - MIN(a, b)) - log2_sixteenths((uint32_t)MAX(indices, 1));
        }
    }
    for (size_t i = 1; i < map->count; i++) {
        unsigned gap = (unsigned)(map->values[i] - map->values[i - 1]);
        bool regular = i > 1 && gap == (unsigned)(map->values[i - 1] - map->values[i - 2]);
        cost += regular ? REPEATED_GAP_COST : ONE_BIT * (NEW_GAP_BITS + bit_width(gap));
    }
    return (saved * COLUMN_STEP * (int64_t)row_step - cost) / ONE_BIT;
}

static unsigned bend_cost(size_t before, size_t here, size_t after)
{
    return log2_sixteenths((uint32_t)labs((long)(before + after) - 2 * (long)here) + 1);
}

bool llim_value_map_roughens(const struct value_map *map, const struct plane *plane,
                             size_t row_step)
{
    const bool wide = plane->type == SAMPLE_U16;
    uint64_t as_values = 0, as_indices = 0;
    for (size_t y = row_step / 2; y < plane->height; y += row_step) {
        const void *row = plane_row(plane, y);
        for (size_t x = 2; x < plane->width; x += COLUMN_STEP) {
            const unsigned a = get_sample(row, x - 2, wide), b = get_sample(row, x - 1, wide),
                           c = get_sample(row, x, wide);
            as_values += bend_cost(a, b, c);
            as_indices += bend_cost(index_of(map, a), index_of(map, b), index_of(map, c));
        }
    }
    return as_indices > as_values;
}

llim_status llim_value_map_even_out(struct value_map *even, const struct value_map *map,
                                    struct workspace *workspace)
{
    uint32_t first = map->values[0], step = 0;
    for (size_t i = 1; i < map->count && step != 1; i++) {
        for (uint32_t other = map->values[i] - first; other != 0;) { /* Euclid's algorithm */
            uint32_t remainder = step % other;
            step = other;
            other = remainder;
        }
    }
    even->count = step ? (map->values[map->count - 1] - first) / step + 1 : 1;
    even->values = llim_scratch(workspace, even->count, sizeof *even->values);
    if (!even->values)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < even->count; i++)
        even->values[i] = (uint16_t)(first + i * step);
    return LLIM_OK;
}

/* Fixed by the format: counters by the last two flags, and models by the last gap's width. */
enum { FLAG_HISTORIES = 4, GAP_MODELS = 4 };

/* Gaps tend to repeat, or else to be like the one before. */
static bool code_map(struct binary_coder *coder, struct value_map *map, uint32_t maxval,
                     bool decoding)
{
    struct number_model count_model = {0}, gap_models[GAP_MODELS] = {0};
    struct counter repeats[FLAG_HISTORIES] = {0};
    unsigned history = 0;
    map->count = 1 + llim_code_number(coder, &count_model, map->count - 1, decoding);
    uint32_t next = 0, gap = 0;
    for (size_t i = 0; i < map->count; i++) {
        uint32_t actual = decoding ? 0 : map->values[i] - next;
        bool same = code_counted(coder, &repeats[history], actual == gap, decoding);
        history = (2 * history + same) % FLAG_HISTORIES;
        if (!same)
            gap = llim_code_number(coder, &gap_models[MIN(bit_width(gap), GAP_MODELS - 1)], actual,
                                   decoding);
        if (next + gap > maxval)
            return false;
        if (decoding)
            map->values[i] = (uint16_t)(next + gap);
        next += gap + 1;
    }
    return true;
}

llim_status llim_value_map_write(const struct value_map *map, struct buffer *out)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    struct value_map copy = *map;
    code_map(&coder, &copy, UINT16_MAX, false);
    return llim_binary_finish_sized(coder);
}

llim_status llim_value_map_read(struct value_map *map, struct cursor *in, uint32_t maxval,
                                struct workspace *workspace)
{
    size_t entries = maxval > UINT8_MAX ? UINT16_MAX + 1 : UINT8_MAX + 1;
    *map = (struct value_map){1, llim_scratch(workspace, entries, sizeof *map->values)};
    if (!map->values)
        return LLIM_ERROR_MEMORY;
    memset(map->values, 0, entries * sizeof *map->values);
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_sized(&stream, in);
    return code_map(&coder, map, maxval, true) ? llim_binary_finish_decoding(coder)
                                               : LLIM_ERROR_DAMAGED;
}

ALWAYS_INLINE void translate_row(void *restrict to, const void *restrict from,
                                 const uint16_t *restrict table, size_t width, bool wide_to,
                                 bool wide_from)
{
    UNROLLED_BY_8
    for (size_t x = 0; x < width; x++)
        set_sample(to, x, table[get_sample(from, x, wide_from)], wide_to);
}

static void translate(const struct plane *to, const struct plane *from, const uint16_t *table)
{
    bool wide_to = to->type == SAMPLE_U16, wide_from = from->type == SAMPLE_U16;
    for (size_t y = 0; y < to->height; y++) {
        UNROLLED
        for (unsigned widths = 0; widths < 4; widths++)
            if (wide_to == widths / 2 && wide_from == widths % 2)
                translate_row(plane_row(to, y), plane_row(from, y), table, to->width, widths / 2,
                              widths % 2);
    }
}

llim_status llim_value_map_allocate(const struct value_map *map, struct plane *mapped,
                                    const struct plane *plane, struct workspace *workspace)
{
    *mapped = (struct plane){
        .width = plane->width, .height = plane->height, .maxval = MAX(map->count - 1, 1)};
    mapped->type = mapped->maxval > UINT8_MAX ? SAMPLE_U16 : SAMPLE_U8;
    return llim_plane_allocate(mapped, workspace);
}

llim_status llim_value_map_apply(const struct value_map *map, struct plane *mapped,
                                 const struct plane *plane, struct workspace *workspace)
{
    TRY(llim_value_map_allocate(map, mapped, plane, workspace));
    unsigned mark = scratch_mark(workspace);
    uint16_t *indices = llim_scratch(workspace, table_entries(plane), sizeof *indices);
    if (!indices)
        return LLIM_ERROR_MEMORY;
    for (size_t value = 0, index = 0; value < table_entries(plane); value++) {
        index += index + 1 < map->count && map->values[index + 1] <= value;
        indices[value] = (uint16_t)index;
    }
    translate(mapped, plane, indices);
    scratch_release(workspace, mark);
    return LLIM_OK;
}

void llim_value_map_undo(const struct value_map *map, const struct plane *plane,
                         const struct plane *mapped)
{
    translate(plane, mapped, map->values);
}
