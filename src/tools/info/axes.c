#include "info/axes.h"

#include <math.h>

enum { TICK = 3, GAP = 2, MIN_X_SPACING = 8 * LETTER_WIDTH, MIN_Y_SPACING = 4 * LETTER_HEIGHT };

/* Ticks are at the multiples of `step` from `next` to `last`. */
struct ticks {
    double step;
    long next, last;
};

/* The step is 1, 2 or 5 times a power of ten. */
static struct ticks choose_ticks(struct axis axis, size_t min_spacing)
{
    const double low = fmin(axis.first, axis.last), high = fmax(axis.first, axis.last);
    const double least =
        fmax((high - low) * (double)min_spacing / (double)axis.length, axis.finest_step);
    const double power = pow(10, floor(log10(least))), leading = least / power;
    double step = 10 * power;
    if (leading <= 5)
        step = (leading <= 2 ? ceil(leading) : 5) * power;
    return (struct ticks){step, lround(ceil(low / step)), lround(floor(high / step))};
}

static size_t place_of_value(struct axis axis, double value)
{
    const double share = (value - axis.first) / (axis.last - axis.first);
    return MIN((size_t)(fmax(share, 0) * (double)axis.length), axis.length - 1);
}

void draw_x_axis(const struct sheet *sheet, struct axis axis)
{
    sheet_fill(sheet, axis.x, axis.y, axis.length, 1, BLACK);
    for (struct ticks ticks = choose_ticks(axis, MIN_X_SPACING); ticks.next <= ticks.last;
         ticks.next++) {
        const double value = (double)ticks.next * ticks.step;
        const size_t x = axis.x + place_of_value(axis, value);
        sheet_fill(sheet, x, axis.y + 1, 1, TICK, BLACK);
        sheet_print(sheet, (struct pen){x, axis.y + 1 + TICK + GAP, SMALL, CENTRED}, "%.7g", value);
    }
}

void draw_y_axis(const struct sheet *sheet, struct axis axis, enum side numbers)
{
    sheet_fill(sheet, axis.x, axis.y, 1, axis.length, BLACK);
    for (struct ticks ticks = choose_ticks(axis, MIN_Y_SPACING); ticks.next <= ticks.last;
         ticks.next++) {
        const double value = (double)ticks.next * ticks.step;
        const size_t y = axis.y + place_of_value(axis, value), top = y - LETTER_HEIGHT / 2;
        sheet_fill(sheet, numbers == LEFT ? axis.x - TICK : axis.x + 1, y, TICK, 1, BLACK);
        sheet_print(sheet,
                    numbers == LEFT ? (struct pen){axis.x - TICK - GAP, top, SMALL, FLUSH_RIGHT}
                                    : (struct pen){axis.x + 1 + TICK + GAP, top, SMALL, FLUSH_LEFT},
                    "%.7g", value);
    }
}
