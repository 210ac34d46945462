/* A gray picture to draw on, and to save as PNG. */
#ifndef LLIM_TOOLS_INFO_SHEET_H
#define LLIM_TOOLS_INFO_SHEET_H

#include "task.h"

enum shade { BLACK = 0, DARK = 90, LIGHT = 215, WHITE = 255 };

enum { LETTER_WIDTH = 8, LETTER_HEIGHT = 10 };

struct sheet {
    size_t width, height;
    uint8_t *pixels; /* NULL if there was no memory; drawing then does nothing */
};

struct sheet sheet_new(size_t width, size_t height, uint8_t shade);

/* What falls outside the sheet is left out. */
void sheet_fill(const struct sheet *sheet, size_t x, size_t y, size_t width, size_t height,
                uint8_t shade);

/* Letters, digits, and "-.,". (x, y) is the top left corner. */
PRINTF_LIKE(4)
void sheet_print(const struct sheet *sheet, size_t x, size_t y, const char *format, ...);

/* Saves the sheet under the --pictures prefix and `suffix`, and frees it. Failures are reported. */
bool sheet_save(struct sheet *sheet, const struct task *task, const char *suffix);

#endif
