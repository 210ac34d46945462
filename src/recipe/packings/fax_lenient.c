/*
 * Decodes the two-dimensional rows of writers that code empty runs, and that then count those as
 * changes of the reference row, as libtiff's decoder does. The kernels keep to T.4, and cannot.
 */
#include "recipe/packings/fax.h"

/* Returns the run or mode, or -1. */
static int32_t take_entry(struct bit_reader *reader, unsigned entry)
{
    skip_bits(reader, entry & FAX_LENGTH_MASK);
    const bool valid = (entry & FAX_LENGTH_MASK) != 0 && !bits_overrun(reader);
    return valid ? (int32_t)(entry >> FAX_LENGTH_BITS) : -1;
}

/* Returns where a run from `start` ends; past `width` if its code is bad. */
static int32_t end_of_run(struct bit_reader *reader, const uint16_t *table, int32_t start,
                          int32_t width)
{
    for (int32_t part = FAX_MAKEUP_STEP; part >= FAX_MAKEUP_STEP && start <= width; start += part)
        if ((part = take_entry(reader, table[top_bits(peek_bits(reader), FAX_RUN_BITS)])) < 0)
            return width + 1;
    return start;
}

/* Returns how many changes there are, or -1. */
static int32_t read_changes(const struct fax_rows *rows, const struct fax_tables *tables,
                            struct bit_reader *reader)
{
    const int32_t width = rows->width, *b = rows->reference;
    int32_t a0 = 0, count = 0;
    while (a0 < width && count <= width + 1) {
        while (count > 0 && *b <= a0)
            b += 2;
        const int32_t mode =
            take_entry(reader, tables->modes[top_bits(peek_bits(reader), FAX_MODE_BITS)]);
        if (mode == FAX_PASS) {
            a0 = b[1];
            b += 2;
        } else if (mode == FAX_HORIZONTAL) {
            for (int i = 0; i < 2; i++, count++)
                rows->current[count] = a0 = end_of_run(reader, tables->runs[count % 2], a0, width);
        } else if (mode >= 0 && *b + mode - FAX_MAX_VERTICAL >= a0) {
            rows->current[count++] = a0 = *b + mode - FAX_MAX_VERTICAL;
            b += mode < FAX_MAX_VERTICAL ? -1 : 1;
        } else {
            return -1;
        }
    }
    return a0 == width ? count : -1;
}

bool llim_fax_decode_leniently(struct fax_rows *rows, const struct fax_tables *tables,
                               struct bit_reader *reader, uint8_t *pixels)
{
    const int32_t count = bits_overrun(reader) ? -1 : read_changes(rows, tables, reader);
    if (count < 0)
        return false;
    fax_end_changes(rows->current + count, rows->width);
    memset(pixels, 0, divide_up((size_t)rows->width, 8));
    for (int32_t i = 0; i < count; i += 2)
        for (int32_t x = rows->current[i]; x < rows->current[i + 1]; x++)
            pixels[x / 8] |= (uint8_t)(0x80 >> x % 8);
    fax_next_row(rows);
    return true;
}
