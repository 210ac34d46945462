/*
 * Each tile gets a score for being of continuous tone, and an inset is the rectangle of tiles with
 * the highest sum. No decoder depends on anything here.
 */
#include "methods/patch/insets.h"

#include <stdlib.h>

enum {
    TILE_SIDE = 32,
    ROW_STEP =
        15, /* between the rows that are looked at; odd, so as to meet every row of a pattern */
    MAX_TONAL_ERROR = 16,
    TONAL_PERCENT = 35, /* of a tile's samples, whose prediction is wrong by a little */
    TONAL_SCORE = 4,
    DRAWN_SCORE = -1,
    BLANK_SCORE = 0,
    TAKEN_SCORE = INT32_MIN, /* more than all the other tiles can make up for */
    MIN_SCORE = 16 * TONAL_SCORE,
    MAX_TILE_ROWS = 128 /* of an inset, which bounds the search's time */
};

struct tiles {
    int32_t *scores;
    int64_t *column_sums;
    uint32_t across, down;
};

static struct rectangle samples_of(struct rectangle tiles, const struct plane *plane)
{
    const uint32_t x = tiles.x * TILE_SIDE, y = tiles.y * TILE_SIDE;
    return (struct rectangle){x, y, MIN(tiles.width * TILE_SIDE, plane->width - x),
                              MIN(tiles.height * TILE_SIDE, plane->height - y)};
}

static int32_t score_tile(const struct plane *tile)
{
    unsigned samples = 0, wrong = 0, tonal = 0;
    for (size_t y = 1; y < tile->height; y += ROW_STEP) {
        const uint8_t *row = plane_row(tile, y), *above = row - tile->stride;
        samples += tile->width;
        if (memcmp(row, above, tile->width) == 0)
            continue;
        for (size_t x = 1; x < tile->width; x++) {
            const int w = row[x - 1], n = above[x];
            const int error = abs(row[x] - MAX(MIN(w, n), MIN(MAX(w, n), w + n - above[x - 1])));
            wrong += error > 0;
            tonal += (error > 0) & (error <= MAX_TONAL_ERROR);
        }
    }
    if (wrong == 0)
        return BLANK_SCORE;
    return 100 * tonal >= TONAL_PERCENT * samples ? TONAL_SCORE : DRAWN_SCORE;
}

/* Kadane's algorithm. `rows` is the band of tiles that the column sums are of. */
static void find_best_columns(const struct tiles *tiles, struct rectangle rows,
                              struct rectangle *best, int64_t *best_score)
{
    int64_t score = 0;
    for (uint32_t x = 0; x < tiles->across; x++) {
        if (score <= 0) {
            score = 0;
            rows.x = x;
        }
        score += tiles->column_sums[x];
        rows.width = x + 1 - rows.x;
        if (score > *best_score ||
            (score == *best_score && rectangle_area(rows) < rectangle_area(*best))) {
            *best_score = score;
            *best = rows;
        }
    }
}

/* In tiles. It is empty if none scores enough. */
static struct rectangle find_best_rectangle(const struct tiles *tiles)
{
    struct rectangle best = {0};
    int64_t best_score = MIN_SCORE;
    for (uint32_t top = 0; top < tiles->down; top++) {
        memset(tiles->column_sums, 0, tiles->across * sizeof *tiles->column_sums);
        for (uint32_t y = top; y < MIN(top + MAX_TILE_ROWS, tiles->down); y++) {
            for (size_t x = 0; x < tiles->across; x++)
                tiles->column_sums[x] += tiles->scores[(size_t)y * tiles->across + x];
            find_best_columns(tiles, (struct rectangle){.y = top, .height = y + 1 - top}, &best,
                              &best_score);
        }
    }
    return best;
}

llim_status llim_insets_find(struct insets *insets, const struct plane *plane,
                             struct workspace *workspace)
{
    assert(plane->type == SAMPLE_U8);
    const unsigned mark = scratch_mark(workspace);
    struct tiles tiles = {.across = (uint32_t)divide_up(plane->width, TILE_SIDE),
                          .down = (uint32_t)divide_up(plane->height, TILE_SIDE)};
    tiles.scores = llim_scratch(workspace, (size_t)tiles.across * tiles.down, sizeof *tiles.scores);
    tiles.column_sums = llim_scratch(workspace, tiles.across, sizeof *tiles.column_sums);
    if (!tiles.scores || !tiles.column_sums)
        return LLIM_ERROR_MEMORY;
    for (uint32_t y = 0; y < tiles.down; y++) {
        for (uint32_t x = 0; x < tiles.across; x++) {
            const struct plane tile =
                part_of_plane(plane, samples_of((struct rectangle){x, y, 1, 1}, plane));
            tiles.scores[(size_t)y * tiles.across + x] = score_tile(&tile);
        }
    }
    for (insets->count = 0; insets->count < MAX_INSETS; insets->count++) {
        const struct rectangle best = find_best_rectangle(&tiles);
        if (best.width == 0)
            break;
        insets->places[insets->count] = samples_of(best, plane);
        for (size_t y = best.y; y < best.y + best.height; y++)
            for (size_t x = best.x; x < best.x + best.width; x++)
                tiles.scores[y * tiles.across + x] = TAKEN_SCORE;
    }
    scratch_release(workspace, mark);
    return LLIM_OK;
}
