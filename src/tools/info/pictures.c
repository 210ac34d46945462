#include "info/pictures.h"

#include "info/axes.h"

#include <math.h>

enum {
    MARGIN = 12,
    CAPTION = LARGE * LETTER_HEIGHT + 2,
    LINE = LETTER_HEIGHT + 5,
    SCALE_HEIGHT = 10
};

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

static uint8_t shade_of(const struct subject *subject, double residual)
{
    const int shade = 128 + (int)(127 * residual / subject->reach);
    return (uint8_t)MIN(MAX(shade, BLACK), WHITE);
}

/* Draws every `step`th, with the first at (left, top). */
static void draw_residuals(const struct sheet *sheet, size_t left, size_t top, size_t step,
                           struct subject *subject)
{
    const llim_image *image = subject->kept.image;
    for (size_t y = 0; sheet->pixels && y < image->height; y += step) {
        if (step > 1 && y > 0)
            load_row(subject, y - 1);
        load_row(subject, y);
        analysis_predict(&subject->analysis, subject->predictor);
        uint8_t *row = sheet->pixels + (top + y / step) * sheet->width + left;
        for (size_t x = 0; x < image->width; x += step)
            row[x / step] = shade_of(subject, symbol_to_residual(subject->analysis.symbols[x]));
    }
}

/* It has no frame, so that it can be laid over the image. */
static struct sheet draw_bare_residuals(struct subject *subject)
{
    struct sheet sheet = sheet_new(subject->kept.image->width, subject->kept.image->height, BLACK);
    draw_residuals(&sheet, 0, 0, 1, subject);
    return sheet;
}

/* The shade of each residual, in a band whose top is where `axis` says; the axis goes below it. */
static void draw_scale(const struct sheet *sheet, struct axis axis, const struct subject *subject)
{
    const double unit = (axis.last - axis.first) / (double)axis.length;
    for (size_t x = 0; x < axis.length; x++)
        sheet_fill(sheet, axis.x + x, axis.y, 1, SCALE_HEIGHT,
                   shade_of(subject, round(axis.first + ((double)x + 0.5) * unit)));
    axis.y += SCALE_HEIGHT;
    draw_x_axis(sheet, axis);
}

/* Each whole number has an equal part of it, with its tick in the middle. */
static struct axis axis_of_values(size_t x, size_t y, size_t length, long least, long most)
{
    return (struct axis){x, y, length, (double)least - 0.5, (double)most + 0.5, 1};
}

/* ---- Histograms ---- */

enum {
    HISTOGRAMS_WIDTH = 536,
    HISTOGRAMS_HEIGHT = 500,
    HISTOGRAM_GAP = 8, /* at either end of that of the samples */
    PLOT_LEFT = MARGIN + Y_AXIS_WIDTH,
    PLOT_WIDTH = HISTOGRAMS_WIDTH - PLOT_LEFT - 2 * MARGIN,
    PLOT_TOP = MARGIN + CAPTION + MARGIN / 2 + LINE,
    PLOT_HEIGHT = HISTOGRAMS_HEIGHT / 2 - PLOT_TOP - SCALE_HEIGHT - X_AXIS_HEIGHT - 2 * LINE
};

/* The values from `least` to `most`, as `predictor` counted them. */
struct histogram {
    const struct analysis *analysis;
    unsigned predictor;
    int least, most;
};

/* The mean percentage of the values under a column, so that columns of two and of three are alike.
 */
static double column_height(struct histogram histogram, int column)
{
    const llim_image *image = &histogram.analysis->image;
    const int values = histogram.most - histogram.least + 1, first = column * values / PLOT_WIDTH;
    const int count = MAX((column + 1) * values / PLOT_WIDTH - first, 1);
    double sum = 0;
    for (int value = histogram.least + first; value < histogram.least + first + count; value++) {
        uint32_t symbol =
            histogram.predictor == PREDICT_NONE ? (uint32_t)value : residual_to_symbol(value);
        if (symbol >> histogram.analysis->depth == 0)
            sum += (double)histogram.analysis->counts[histogram.predictor][symbol];
    }
    return 100 * sum / count / image->width / image->height;
}

/* All but the title and the x axis, in the half of the sheet that starts at `top`. */
static void draw_histogram(const struct sheet *sheet, size_t top, struct histogram histogram)
{
    double tallest = 0;
    for (int x = 0; x < PLOT_WIDTH; x++)
        tallest = fmax(tallest, column_height(histogram, x));
    top += PLOT_TOP;
    sheet_print(sheet, (struct pen){MARGIN, top - LINE, SMALL, FLUSH_LEFT},
                "%% of pixels with each value");
    sheet_print(sheet, (struct pen){PLOT_LEFT + PLOT_WIDTH, top - LINE, SMALL, FLUSH_RIGHT},
                "entropy: %.3f bits a pixel",
                analysis_entropy(histogram.analysis, histogram.predictor));
    sheet_fill(sheet, PLOT_LEFT, top, PLOT_WIDTH, PLOT_HEIGHT, LIGHT);
    for (int x = 0; x < PLOT_WIDTH; x++) {
        size_t height = (size_t)ceil(column_height(histogram, x) / tallest * PLOT_HEIGHT);
        sheet_fill(sheet, PLOT_LEFT + (size_t)x, top + PLOT_HEIGHT - height, 1, height, DARK);
    }
    draw_y_axis(sheet, (struct axis){PLOT_LEFT - 1, top, PLOT_HEIGHT + 1, tallest, 0, 0}, LEFT);
}

static void draw_sample_histogram(const struct sheet *sheet, const struct analysis *analysis)
{
    struct histogram histogram = {analysis, PREDICT_NONE, 0, (int)analysis->image.maxval};
    while (analysis->counts[PREDICT_NONE][histogram.least] == 0)
        histogram.least++;
    while (analysis->counts[PREDICT_NONE][histogram.most] == 0)
        histogram.most--;
    const size_t foot = PLOT_TOP + PLOT_HEIGHT;
    const long least = histogram.least - analysis->offset, most = histogram.most - analysis->offset;
    /* The commonest value is often the least, and the axis would hide its bar. */
    const int gap = (histogram.most - histogram.least) * HISTOGRAM_GAP / PLOT_WIDTH;
    histogram.least -= gap;
    histogram.most += gap;
    sheet_print(sheet, (struct pen){MARGIN, MARGIN, LARGE, FLUSH_LEFT}, "samples");
    draw_histogram(sheet, 0, histogram);
    draw_x_axis(sheet, axis_of_values(PLOT_LEFT, foot, PLOT_WIDTH, least - gap, most + gap));
    sheet_print(
        sheet,
        (struct pen){PLOT_LEFT + PLOT_WIDTH / 2, foot + X_AXIS_HEIGHT + LINE / 2, SMALL, CENTRED},
        "value, from %ld to %ld", least, most);
}

static void draw_residual_histogram(const struct sheet *sheet, const struct subject *subject)
{
    const size_t top = HISTOGRAMS_HEIGHT / 2, foot = top + PLOT_TOP + PLOT_HEIGHT;
    const int reach = MIN(2 * subject->reach, 1 << (subject->analysis.depth - 1));
    sheet_print(sheet, (struct pen){MARGIN, top + MARGIN, LARGE, FLUSH_LEFT},
                "residuals of predictor %s", predictor_names[subject->predictor]);
    draw_histogram(sheet, top,
                   (struct histogram){&subject->analysis, subject->predictor, -reach, reach});
    sheet_fill(sheet, PLOT_LEFT, foot, PLOT_WIDTH, 1, BLACK);
    draw_scale(sheet, axis_of_values(PLOT_LEFT, foot + 1, PLOT_WIDTH, -reach, reach), subject);
    sheet_print(sheet,
                (struct pen){PLOT_LEFT + PLOT_WIDTH / 2,
                             foot + SCALE_HEIGHT + X_AXIS_HEIGHT + LINE / 2, SMALL, CENTRED},
                "sample minus prediction, and its shade in the picture of residuals");
}

static struct sheet draw_histograms(const struct subject *subject)
{
    struct sheet sheet = sheet_new(HISTOGRAMS_WIDTH, HISTOGRAMS_HEIGHT, WHITE);
    draw_sample_histogram(&sheet, &subject->analysis);
    draw_residual_histogram(&sheet, subject);
    return sheet;
}

/* ---- Bit planes ---- */

enum {
    MAX_TILE_SIDE = 512,
    PAIRS_ACROSS = 2,
    MIN_CELL_WIDTH = 14 * LARGE * LETTER_WIDTH,
    LEGEND_WIDTH = 40 * LETTER_WIDTH,
    LEGEND_HEIGHT = SCALE_HEIGHT + X_AXIS_HEIGHT + 7 * LINE
};

/*
 * Cell 2 * i has the i-th highest bit in binary, and the next has it in Gray code. A last row has
 * the residuals and the legend.
 */
struct grid {
    size_t step; /* between the samples that are shown */
    size_t tile_width, tile_height;
    size_t cell_width, cell_height;
    size_t cells, across, down;
};

static size_t divide_up(size_t value, size_t divisor)
{
    return (value + divisor - 1) / divisor;
}

static struct grid plan_grid(const llim_image *image, size_t depth)
{
    struct grid grid = {.step = divide_up(MAX(image->width, image->height), MAX_TILE_SIDE),
                        .cells = 2 * depth,
                        .across = 2 * MIN(depth, PAIRS_ACROSS)};
    grid.down = divide_up(grid.cells, grid.across);
    grid.tile_width = divide_up(image->width, grid.step);
    grid.tile_height = divide_up(image->height, grid.step);
    grid.cell_width = MAX(grid.tile_width, MIN_CELL_WIDTH) + MARGIN;
    grid.cell_height = CAPTION + grid.tile_height + X_AXIS_HEIGHT + MARGIN;
    return grid;
}

static size_t tile_left(struct grid grid, size_t cell)
{
    return MARGIN + cell % grid.across * grid.cell_width;
}

static size_t tile_top(struct grid grid, size_t cell)
{
    return MARGIN + cell / grid.across * grid.cell_height + CAPTION;
}

static struct pen caption_pen(struct grid grid, size_t cell)
{
    return (struct pen){tile_left(grid, cell), tile_top(grid, cell) - CAPTION, LARGE, FLUSH_LEFT};
}

/* The tiles of a row share the axis of the last. */
static void draw_tile_axes(const struct sheet *sheet, struct grid grid, size_t cell, bool is_last)
{
    const size_t left = tile_left(grid, cell), top = tile_top(grid, cell);
    const long last_x = (long)(grid.tile_width * grid.step) - 1,
               last_y = (long)(grid.tile_height * grid.step) - 1;
    draw_x_axis(sheet, axis_of_values(left, top + grid.tile_height, grid.tile_width, 0, last_x));
    if (is_last)
        draw_y_axis(sheet, axis_of_values(left + grid.tile_width, top, grid.tile_height, 0, last_y),
                    RIGHT);
}

static void draw_bit_plane(const struct sheet *sheet, struct grid grid, size_t cell,
                           struct subject *subject)
{
    const llim_image *image = subject->kept.image;
    const size_t bit = subject->analysis.depth - 1 - cell / 2;
    const bool is_gray_code = cell % 2;
    const unsigned white = image->kind != LLIM_BILEVEL;
    sheet_print(sheet, caption_pen(grid, cell), "bit %zu, %s", bit,
                is_gray_code ? "Gray" : "binary");
    for (size_t y = 0; y < image->height; y += grid.step) {
        const uint16_t *samples = load_row(subject, y);
        for (size_t x = 0; x < image->width; x += grid.step) {
            const unsigned code = samples[x] ^ (is_gray_code ? samples[x] / 2U : 0);
            sheet_fill(sheet, tile_left(grid, cell) + x / grid.step,
                       tile_top(grid, cell) + y / grid.step, 1, 1,
                       (code >> bit & 1) == white ? WHITE : BLACK);
        }
    }
    draw_tile_axes(sheet, grid, cell, (cell + 1) % grid.across == 0 || cell + 1 == grid.cells);
}

static void draw_legend(const struct sheet *sheet, struct pen pen, struct grid grid,
                        const struct subject *subject)
{
    const llim_image *image = subject->kept.image;
    sheet_print(sheet, pen, "residuals of predictor %s:", predictor_names[subject->predictor]);
    pen.y += LINE;
    draw_scale(sheet, axis_of_values(pen.x, pen.y, LEGEND_WIDTH, -subject->reach, subject->reach),
               subject);
    pen.y += SCALE_HEIGHT + X_AXIS_HEIGHT + LINE;
    sheet_print(sheet, pen, "bit planes: 1 is %s", image->kind == LLIM_BILEVEL ? "black" : "white");
    pen.y += LINE;
    sheet_print(sheet, pen, "axes: column and row");
    pen.y += LINE;
    sheet_print(sheet, pen, "%" PRIu32 " x %" PRIu32 " pixels, at 1:%zu", image->width,
                image->height, grid.step);
}

static struct sheet draw_planes(struct subject *subject)
{
    const struct grid grid = plan_grid(subject->kept.image, subject->analysis.depth);
    const size_t last = grid.down * grid.across, top = tile_top(grid, last);
    const size_t legend_left = tile_left(grid, 1) + Y_AXIS_WIDTH + MARGIN;
    struct sheet sheet = sheet_new(
        MAX(grid.across * grid.cell_width + Y_AXIS_WIDTH, legend_left + LEGEND_WIDTH + 2 * MARGIN),
        top + MAX(grid.cell_height - CAPTION, LEGEND_HEIGHT), LIGHT);
    for (size_t cell = 0; cell < grid.cells; cell++)
        draw_bit_plane(&sheet, grid, cell, subject);
    sheet_print(&sheet, caption_pen(grid, last), "residuals");
    draw_residuals(&sheet, tile_left(grid, last), top, grid.step, subject);
    draw_tile_axes(&sheet, grid, last, true);
    draw_legend(&sheet, (struct pen){legend_left, top, SMALL, FLUSH_LEFT}, grid, subject);
    return sheet;
}

static bool save_pictures(const struct task *task, struct subject *subject)
{
    struct sheet sheet = draw_bare_residuals(subject);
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
    subject.analysis.offset = inspection->first_offset;
    if (drawn)
        study(&subject);
    drawn = drawn ? save_pictures(task, &subject)
                  : task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    analysis_free(&subject.analysis);
    return drawn;
}
