#include "methods/bilevel/components.h"

#include "core/bytes.h"

llim_status llim_components_start(struct component_finder *finder, const struct plane *plane,
                                  struct workspace *workspace)
{
    size_t row_words = plane->width / 64 + 1;
    *finder = (struct component_finder){
        .words = llim_scratch_cleared(workspace, plane->height, row_words * sizeof(uint64_t)),
        .row_words = row_words,
        .width = (int32_t)plane->width,
        .height = (int32_t)plane->height,
    };
    if (!finder->words)
        return LLIM_ERROR_MEMORY;
    for (size_t y = 0; y < plane->height; y++) {
        uint64_t *row = finder->words + y * row_words;
        memcpy(row, plane_row(plane, y), plane_row_bytes(plane));
        for (size_t i = 0; i < row_words; i++)
            row[i] = load_be64((const uint8_t *)&row[i]);
    }
    return LLIM_OK;
}

/* The first black pixel from `x` on, if it is before `end`; else something no less than `end`. */
static int32_t find_black(const uint64_t *row, int32_t x, int32_t end)
{
    for (; x < end; x += 64 - x % 64) {
        uint64_t word = row[x / 64] << x % 64;
        if (word != 0)
            return x + (int32_t)leading_zeros(word);
    }
    return end;
}

/* Erases the run that holds the black pixel at `x`. */
static struct run erase_run(uint64_t *row, int32_t x, int32_t y)
{
    struct run run = {y, x, x};
    for (; run.start > 0 && row[(run.start - 1) / 64] << (run.start - 1) % 64 >> 63; run.start--)
        row[(run.start - 1) / 64] ^= UINT64_C(1) << (63 - (run.start - 1) % 64);
    int32_t length;
    do {
        int32_t offset = run.end % 64;
        uint64_t *word = &row[run.end / 64], white = ~(*word << offset);
        length = white ? (int32_t)leading_zeros(white) : 64;
        if (length > 0)
            *word ^= UINT64_MAX << (64 - length) >> offset;
        run.end += length;
    } while (length > 0 && run.end % 64 == 0);
    return run;
}

/* Adds the runs of row `y` that have a pixel from `start` to just before `end`. */
static void add_runs(struct component_finder *finder, struct component *component, int32_t y,
                     int32_t start, int32_t end)
{
    if (y < 0 || y >= finder->height)
        return;
    uint64_t *row = finder->words + (size_t)y * finder->row_words;
    end = MIN(end, finder->width);
    for (int32_t x = MAX(start, 0);
         component->run_count < MAX_RUNS && (x = find_black(row, x, end)) < end;) {
        struct run run = erase_run(row, x, y);
        component->runs[component->run_count++] = run;
        component->left = MIN(component->left, run.start);
        component->right = MAX(component->right, run.end);
        component->top = MIN(component->top, y);
        component->bottom = MAX(component->bottom, y + 1);
        component->area += MIN(run.end - run.start, UINT16_MAX);
        x = run.end;
    }
}

bool llim_components_next(struct component_finder *finder, struct component *component)
{
    size_t words = finder->row_words * (size_t)finder->height;
    while (finder->next_word < words && finder->words[finder->next_word] == 0)
        finder->next_word++;
    if (finder->next_word == words)
        return false;
    int32_t y = (int32_t)(finder->next_word / finder->row_words);
    int32_t x = (int32_t)(finder->next_word % finder->row_words * 64 +
                          leading_zeros(finder->words[finder->next_word]));
    component->left = component->right = x;
    component->top = component->bottom = y;
    component->area = 0;
    component->run_count = 0;
    add_runs(finder, component, y, x, x + 1);
    for (size_t i = 0; i < component->run_count; i++) {
        struct run run = component->runs[i];
        add_runs(finder, component, run.y - 1, run.start - 1, run.end + 1);
        add_runs(finder, component, run.y + 1, run.start - 1, run.end + 1);
    }
    return true;
}
