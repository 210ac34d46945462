/* A gray picture to draw on, and to save as PNG. */
#ifndef LLIM_TOOLS_INFO_SHEET_H
#define LLIM_TOOLS_INFO_SHEET_H

#include "task.h"

enum shade { BLACK = 0, DARK = 90, LIGHT = 215, WHITE = 255 };

/* Of small letters, with the space between them. */
enum { LETTER_WIDTH = 6, LETTER_HEIGHT = 7 };

struct pen {
    size_t x, y; /* y is the top of the letters */
    enum { SMALL = 1, LARGE = 2 } size;
    enum { FLUSH_LEFT, CENTRED, FLUSH_RIGHT } alignment;
};

struct sheet {
    size_t width, height;
    uint8_t *pixels; /* NULL if there was no memory; drawing then does nothing */
};

struct sheet sheet_new(size_t width, size_t height, uint8_t shade);

/* What falls outside the sheet is left out. */
void sheet_fill(const struct sheet *sheet, size_t x, size_t y, size_t width, size_t height,
                uint8_t shade);

/* Letters, as capitals; digits; and "-+.,:%". */
PRINTF_LIKE(3) void sheet_print(const struct sheet *sheet, struct pen pen, const char *format, ...);

/* Saves the sheet under the --pictures prefix and `suffix`, and frees it. Failures are reported. */
bool sheet_save(struct sheet *sheet, const struct task *task, const char *suffix);

#endif
