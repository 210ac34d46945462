#include "info/sheet.h"

#include "names.h"
#include "report.h"
#include "task_output.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

struct sheet sheet_new(size_t width, size_t height, uint8_t shade)
{
    struct sheet sheet = {width, height, calloc(height, width)};
    sheet_fill(&sheet, 0, 0, width, height, shade);
    return sheet;
}

void sheet_fill(const struct sheet *sheet, size_t x, size_t y, size_t width, size_t height,
                uint8_t shade)
{
    for (size_t row = y; sheet->pixels && x < sheet->width && row < MIN(y + height, sheet->height);
         row++)
        memset(sheet->pixels + row * sheet->width + x, shade, MIN(width, sheet->width - x));
}

/* A letter is five rows of three dots, so each octal digit is a row. */
static unsigned find_letter(char letter)
{
    static const char letters[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-.,";
    static const uint16_t shapes[sizeof letters] = {
        075557, 026227, 071747, 071717, 055711, 074717, 074757, 071111, 075757, 075717,
        025755, 065656, 034443, 065556, 074647, 074644, 034553, 055755, 072227, 011152,
        055655, 044447, 057755, 065555, 025552, 065644, 025563, 065655, 034216, 072222,
        055557, 055552, 055775, 055255, 055222, 071247, 000700, 000002, 000024,
    };
    const char *found = strchr(letters, toupper((unsigned char)letter));
    return found ? shapes[found - letters] : 0;
}

void sheet_print(const struct sheet *sheet, size_t x, size_t y, const char *format, ...)
{
    enum { DOT = 2, COLUMNS = 3, DOTS = 15 };
    char text[80];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (const char *next = text; *next != '\0'; next++, x += LETTER_WIDTH)
        for (size_t dot = 0; dot < DOTS; dot++)
            if (find_letter(*next) >> (DOTS - 1 - dot) & 1)
                sheet_fill(sheet, x + DOT * (dot % COLUMNS), y + DOT * (dot / COLUMNS), DOT, DOT,
                           BLACK);
}

/* Returns the cause of a failure, or NULL. */
static const char *write_png(llim_io_writer *writer, const struct sheet *sheet, int fd)
{
    llim_image image = {(uint32_t)sheet->width, (uint32_t)sheet->height, 1, UINT8_MAX, LLIM_GRAY};
    if (llim_io_writer_open_fd(writer, fd, ".png") == LLIM_OK &&
        llim_io_writer_add_image(writer, &image, sheet->pixels, sheet->width) == LLIM_OK &&
        llim_io_writer_finish(writer) == LLIM_OK)
        return NULL;
    outfile_exit_if_unread(llim_io_writer_errno(writer));
    return llim_io_writer_message(writer);
}

static bool save_as(const struct sheet *sheet, const struct task *task, const char *path)
{
    struct outfile file = {0};
    const char *cause = task_open_file(task, &file, path);
    if (!cause)
        cause = write_png(task->writer, sheet, file.fd);
    if (!cause)
        cause = outfile_commit(&file, false);
    if (cause)
        report(path, "%s", cause);
    outfile_close(&file);
    return !cause;
}

bool sheet_save(struct sheet *sheet, const struct task *task, const char *suffix)
{
    const char *prefix = task->options->pictures;
    char *path = join_name(prefix, strlen(prefix), suffix);
    bool saved = path && sheet->pixels ? save_as(sheet, task, path)
                                       : task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    free(path);
    free(sheet->pixels);
    sheet->pixels = NULL;
    return saved;
}
