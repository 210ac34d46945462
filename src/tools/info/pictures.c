#include "info/pictures.h"

#include "info/sheet.h"

#include <math.h>

enum { MARGIN = 12, CAPTION = LETTER_HEIGHT + 6 };

struct subject {
    struct kept_image kept;
    struct analysis analysis;
    unsigned predictor; /* the one whose residuals have the least entropy */
    int reach;          /* 99% of those are no further from 0 */
};

static void study(struct subject *subject)
{
    struct analysis *analysis = &subject->analysis;
    const llim_image *image = subject->kept.image;
    for (size_t y = 0; y < image->height; y++)
        analysis_add_row(analysis, subject->kept.rows + y * subject->kept.stride, NULL);
    subject->predictor = 1;
    for (unsigned rival = 2; rival < PREDICT_FRAME; rival++)
        if (analysis_entropy(analysis, rival) < analysis_entropy(analysis, subject->predictor))
            subject->predictor = rival;
    uint64_t total = (uint64_t)image->width * image->height, left = total;
    int symbols = 0;
    while (left > total / 100)
        left -= analysis->counts[subject->predictor][symbols++];
    subject->reach = MAX(symbols / 2, 1);
}

/* To predict a row, the one above must have been loaded just before it. */
static const uint16_t *load_row(struct subject *subject, size_t y)
{
    subject->analysis.rows = (uint32_t)y;
    analysis_load_row(&subject->analysis, subject->kept.rows + y * subject->kept.stride);
    return subject->analysis.samples;
}

/* ---- Residuals ---- */

static struct sheet draw_residuals(struct subject *subject)
{
    struct sheet sheet = sheet_new(subject->kept.image->width, subject->kept.image->height, BLACK);
    for (size_t y = 0; sheet.pixels && y < sheet.height; y++) {
        load_row(subject, y);
        analysis_predict(&subject->analysis, subject->predictor);
        for (size_t x = 0; x < sheet.width; x++) {
            int shade =
                128 + 127 * symbol_to_residual(subject->analysis.symbols[x]) / subject->reach;
            sheet.pixels[y * sheet.width + x] = (uint8_t)MIN(MAX(shade, BLACK), WHITE);
        }
    }
    return sheet;
}

/* ---- Histograms ---- */

enum { PLOT_WIDTH = 512, PLOT_HEIGHT = 200, PANEL_HEIGHT = PLOT_HEIGHT + 2 * CAPTION + MARGIN };

/* The values from `least` to `most`, as `predictor` counted them. */
struct histogram {
    const struct analysis *analysis;
    unsigned predictor;
    int least, most;
};

/* The mean count of the values under a column, so that columns of two and of three are alike. */
static double column_height(struct histogram histogram, int column)
{
    const int values = histogram.most - histogram.least + 1, first = column * values / PLOT_WIDTH;
    const int count = MAX((column + 1) * values / PLOT_WIDTH - first, 1);
    double sum = 0;
    for (int value = histogram.least + first; value < histogram.least + first + count; value++) {
        uint32_t symbol =
            histogram.predictor == PREDICT_NONE ? (uint32_t)value : residual_to_symbol(value);
        if (symbol >> histogram.analysis->depth == 0)
            sum += (double)histogram.analysis->counts[histogram.predictor][symbol];
    }
    return sum / count;
}

static void draw_histogram(const struct sheet *sheet, size_t top, struct histogram histogram)
{
    double tallest = 0;
    for (int x = 0; x < PLOT_WIDTH; x++)
        tallest = fmax(tallest, column_height(histogram, x));
    const size_t floor = top + PLOT_HEIGHT;
    sheet_fill(sheet, MARGIN, top, PLOT_WIDTH, PLOT_HEIGHT, LIGHT);
    for (int x = 0; x < PLOT_WIDTH; x++) {
        size_t height = (size_t)ceil(column_height(histogram, x) / tallest * PLOT_HEIGHT);
        sheet_fill(sheet, MARGIN + (size_t)x, floor - height, 1, height, DARK);
    }
    sheet_print(sheet, MARGIN, floor + 4, "%d", histogram.least);
    sheet_print(sheet, MARGIN + PLOT_WIDTH - 6 * LETTER_WIDTH, floor + 4, "%6d", histogram.most);
}

static struct sheet draw_histograms(const struct subject *subject)
{
    const struct analysis *analysis = &subject->analysis;
    struct sheet sheet = sheet_new(PLOT_WIDTH + 2 * MARGIN, 2 * PANEL_HEIGHT + MARGIN, WHITE);
    sheet_print(&sheet, MARGIN, MARGIN, "samples, entropy %.3f bits",
                analysis_entropy(analysis, PREDICT_NONE));
    draw_histogram(&sheet, MARGIN + CAPTION,
                   (struct histogram){analysis, PREDICT_NONE, 0, (int)analysis->image.maxval});
    const size_t top = MARGIN + PANEL_HEIGHT;
    const int reach = MIN(2 * subject->reach, 1 << (analysis->depth - 1));
    sheet_print(&sheet, MARGIN, top, "residuals of predictor %s, entropy %.3f bits",
                predictor_names[subject->predictor],
                analysis_entropy(analysis, subject->predictor));
    draw_histogram(&sheet, top + CAPTION,
                   (struct histogram){analysis, subject->predictor, -reach, reach});
    return sheet;
}

/* ---- Bit planes ---- */

enum { MAX_TILE_SIDE = 512, PAIRS_ACROSS = 2, MIN_CELL_WIDTH = 14 * LETTER_WIDTH };

/* Cell 2 * i has the i-th highest bit in binary, and the next has it in Gray code. */
struct grid {
    size_t step; /* between the samples that are shown */
    size_t cell_width, cell_height, across;
};

static size_t divide_up(size_t value, size_t divisor)
{
    return (value + divisor - 1) / divisor;
}

static size_t cell_left(struct grid grid, size_t cell)
{
    return MARGIN + cell % grid.across * grid.cell_width;
}

static size_t cell_top(struct grid grid, size_t cell)
{
    return MARGIN + cell / grid.across * grid.cell_height;
}

static struct sheet draw_planes(struct subject *subject)
{
    const llim_image *image = subject->kept.image;
    const size_t depth = subject->analysis.depth, cells = 2 * depth;
    struct grid grid = {.step = divide_up(MAX(image->width, image->height), MAX_TILE_SIDE),
                        .across = MIN(cells, 2 * PAIRS_ACROSS)};
    grid.cell_width = MAX(divide_up(image->width, grid.step), MIN_CELL_WIDTH) + MARGIN;
    grid.cell_height = CAPTION + divide_up(image->height, grid.step) + MARGIN;
    struct sheet sheet =
        sheet_new(MARGIN + grid.across * grid.cell_width,
                  MARGIN + divide_up(cells, grid.across) * grid.cell_height, LIGHT);
    for (size_t cell = 0; cell < cells; cell++)
        sheet_print(&sheet, cell_left(grid, cell), cell_top(grid, cell), "bit %zu, %s",
                    depth - 1 - cell / 2, cell % 2 ? "Gray" : "binary");
    const unsigned white = image->kind != LLIM_BILEVEL;
    for (size_t y = 0; y < image->height; y += grid.step) {
        const uint16_t *samples = load_row(subject, y);
        for (size_t cell = 0; cell < cells; cell++) {
            for (size_t x = 0; x < image->width; x += grid.step) {
                unsigned code = samples[x] ^ (cell % 2 ? samples[x] / 2U : 0);
                sheet_fill(&sheet, cell_left(grid, cell) + x / grid.step,
                           cell_top(grid, cell) + CAPTION + y / grid.step, 1, 1,
                           (code >> (depth - 1 - cell / 2) & 1) == white ? WHITE : BLACK);
            }
        }
    }
    return sheet;
}

static bool save_pictures(const struct task *task, struct subject *subject)
{
    struct sheet sheet = draw_residuals(subject);
    if (!sheet_save(&sheet, task, "-residual.png"))
        return false;
    sheet = draw_histograms(subject);
    if (!sheet_save(&sheet, task, "-histograms.png"))
        return false;
    sheet = draw_planes(subject);
    return sheet_save(&sheet, task, "-planes.png");
}

bool draw_pictures(const struct task *task, const struct inspection *inspection)
{
    struct subject subject = {0};
    bool drawn = next_kept_image(inspection, &subject.kept) &&
                 analysis_start(&subject.analysis, subject.kept.image, 0);
    if (drawn)
        study(&subject);
    drawn = drawn ? save_pictures(task, &subject)
                  : task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    analysis_free(&subject.analysis);
    return drawn;
}
