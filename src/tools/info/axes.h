/* Axes with ticks and numbers. */
#ifndef LLIM_TOOLS_INFO_AXES_H
#define LLIM_TOOLS_INFO_AXES_H

#include "info/sheet.h"

/* The room that an axis needs beside its line. */
enum { X_AXIS_HEIGHT = 6 + LETTER_HEIGHT, Y_AXIS_WIDTH = 6 + 7 * LETTER_WIDTH };

/* The line starts at (x, y) with the value `first`, and runs `length` dots right or down. */
struct axis {
    size_t x, y, length;
    double first, last;
    double finest_step; /* between ticks: 1 for whole numbers, or 0 for any */
};

enum side { LEFT, RIGHT };

void draw_x_axis(const struct sheet *sheet, struct axis axis);
void draw_y_axis(const struct sheet *sheet, struct axis axis, enum side numbers);

#endif
