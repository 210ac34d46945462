/*
 * A letter is a small box that has a ring of one value, the ground, all around it. The search
 * starts at each sample that rises from a flat ground, so it passes quickly over blank areas and
 * photographs. No decoder depends on anything here.
 */
#include "methods/patch/letters.h"

#include "core/bytes.h"
#include "core/hash.h"

enum {
    MAX_SIDE = 64,
    MIN_AREA = 16,
    MIN_CORNERS = 6, /* samples unlike both W and N; with fewer, a copy costs more than it saves */
    TABLE_BITS = 14,
    MAX_BOXES = 1 << (TABLE_BITS - 1),
    SAMPLES_A_COPY = 64, /* at least, on average */
    WORD = sizeof(uint64_t)
};

struct box {
    struct rectangle place;
    uint32_t source; /* 0 until it has been copied; in the end its index among the sources */
};

struct search {
    const struct plane *plane;
    struct letters *letters;
    uint32_t max_copies;
    struct box *boxes; /* the first of each kind */
    uint32_t box_count;
    uint16_t *table;     /* by hash, 1 + an index into those */
    uint32_t *free_from; /* by column, the first row below the boxes so far */
};

static bool is_ground(const uint8_t *first, size_t step, size_t count, uint8_t ground)
{
    for (size_t i = 0; i < count; i++)
        if (first[i * step] != ground)
            return false;
    return true;
}

/* Grows the box down and sideways until only ground is there. False if it grows too large. */
static bool grow_box(struct rectangle *box, const struct plane *plane, uint8_t ground)
{
    const size_t stride = plane->stride;
    while (box->x > 0 && box->x + box->width < plane->width &&
           box->y + box->height < plane->height && MAX(box->width, box->height) <= MAX_SIDE) {
        const uint8_t *left = (const uint8_t *)plane_row(plane, box->y) + box->x - 1;
        if (!is_ground(left + box->height * stride, 1, box->width + 2, ground)) {
            box->height++;
        } else if (!is_ground(left + box->width + 1, stride, box->height, ground)) {
            box->width++;
        } else if (!is_ground(left, stride, box->height, ground)) {
            box->x--;
            box->width++;
        } else {
            return is_ground(left - stride, 1, box->width + 2, ground);
        }
    }
    return false;
}

/* Returns whether none of it was taken before. */
static bool take_box(struct search *search, struct rectangle box)
{
    bool was_free = true;
    for (uint32_t x = box.x; x < box.x + box.width; x++) {
        was_free &= search->free_from[x] <= box.y;
        search->free_from[x] = MAX(search->free_from[x], box.y + box.height);
    }
    return was_free;
}

/* `letter` has ground to its left and above. */
static size_t hash_letter(const struct plane *letter, unsigned *corners)
{
    uint64_t hash = letter->width;
    for (size_t y = 0; y < letter->height; y++) {
        const uint8_t *row = plane_row(letter, y), *above = row - letter->stride;
        uint64_t sum = 0, weighted = 0;
        for (ptrdiff_t x = 0; x < (ptrdiff_t)letter->width; x++) {
            *corners += (row[x] != row[x - 1]) & (row[x] != above[x]);
            sum += row[x];
            weighted += sum;
        }
        hash = (hash + (weighted << 16) + sum) * GOLDEN_RATIO_64;
    }
    return hash_to_bits(hash, TABLE_BITS);
}

static bool is_same_letter(const struct plane *plane, struct rectangle a, struct rectangle b)
{
    const struct plane first = part_of_plane(plane, a), second = part_of_plane(plane, b);
    return a.width == b.width && a.height == b.height && llim_plane_equal(&first, &second);
}

static void add_copy(struct search *search, struct rectangle box, uint32_t first, uint8_t ground)
{
    struct letters *letters = search->letters;
    const bool is_new = search->boxes[first].source == 0;
    if (letters->copy_count == search->max_copies ||
        (is_new && letters->source_count == MAX_SOURCES))
        return;
    letters->source_count += is_new;
    search->boxes[first].source = 1;
    letters->copies[letters->copy_count++] = (struct copy){box.x, box.y, first};
    fill_rectangle(search->plane, box, ground);
}

static void try_letter(struct search *search, uint32_t x, uint32_t y, uint8_t ground)
{
    struct rectangle box = {x, y, 1, 1};
    const bool isolated = grow_box(&box, search->plane, ground);
    /* Even a box that failed is taken, so that no area is searched again and again. */
    if (!take_box(search, box) || !isolated || rectangle_area(box) < MIN_AREA)
        return;
    const struct plane letter = part_of_plane(search->plane, box);
    unsigned corners = 0;
    size_t slot = hash_letter(&letter, &corners);
    if (corners < MIN_CORNERS)
        return;
    const uint32_t first = search->table[slot] - 1U;
    if (search->table[slot] && is_same_letter(search->plane, box, search->boxes[first].place)) {
        add_copy(search, box, first, ground);
    } else if (search->box_count < MAX_BOXES) {
        search->boxes[search->box_count++] = (struct box){.place = box};
        search->table[slot] = (uint16_t)search->box_count;
    }
}

/* A word at a time, for samples unlike their W, NW, N and NE, when those are all alike. */
static void search_row(struct search *search, uint32_t y)
{
    const uint8_t *row = plane_row(search->plane, y), *above = row - search->plane->stride;
    const uint32_t width = search->plane->width;
    for (uint32_t start = 1; start + WORD < width; start += WORD) {
        const uint64_t north = load_le64(above + start), changes = load_le64(row + start) ^ north;
        if (changes == 0)
            continue;
        const uint64_t uneven = (load_le64(row + start - 1) ^ north) |
                                (load_le64(above + start - 1) ^ north) |
                                (load_le64(above + start + 1) ^ north);
        for (uint64_t found = nonzero_bytes(changes) & ~nonzero_bytes(uneven); found;
             found &= found - 1) {
            const uint32_t x = start + (uint32_t)__builtin_ctzll(found) / 8;
            if (search->free_from[x] <= y)
                try_letter(search, x, y, above[x]);
        }
    }
}

/* Until now, a copy's source was an index into the boxes. */
static void list_sources(const struct search *search)
{
    struct letters *letters = search->letters;
    for (uint32_t i = 0, count = 0; i < search->box_count; i++) {
        if (search->boxes[i].source) {
            letters->sources[count] = search->boxes[i].place;
            search->boxes[i].source = count++;
        }
    }
    for (uint32_t i = 0; i < letters->copy_count; i++)
        letters->copies[i].source = search->boxes[letters->copies[i].source].source;
}

llim_status llim_letters_extract(struct letters *letters, const struct plane *plane,
                                 struct workspace *workspace)
{
    assert(plane->type == SAMPLE_U8);
    struct search search = {.plane = plane,
                            .letters = letters,
                            .max_copies = (uint32_t)(plane_samples(plane) / SAMPLES_A_COPY)};
    *letters = (struct letters){0};
    letters->sources = llim_scratch(workspace, MAX_SOURCES, sizeof *letters->sources);
    letters->copies = llim_scratch(workspace, search.max_copies, sizeof *letters->copies);
    const unsigned mark = scratch_mark(workspace);
    search.boxes = llim_scratch(workspace, MAX_BOXES, sizeof *search.boxes);
    search.table = llim_scratch_cleared(workspace, 1 << TABLE_BITS, sizeof *search.table);
    search.free_from = llim_scratch_cleared(workspace, plane->width, sizeof *search.free_from);
    if (!letters->sources || !letters->copies || !search.boxes || !search.table ||
        !search.free_from)
        return LLIM_ERROR_MEMORY;
    for (uint32_t y = 1; y < plane->height; y++)
        search_row(&search, y);
    list_sources(&search);
    scratch_release(workspace, mark);
    return LLIM_OK;
}
