/* Reads a row's codes into a list of changes, and draws its pixels from that. */
#include "methods/fax/rows.h"

#include <assert.h>

/* Codes are short, so one peek serves many: `window` has the `bits_left` before `reader`. */
struct code_reader {
    struct bit_reader reader;
    uint64_t window;
    unsigned bits_left;
};

/* Makes `count` bits available. Past the end they are zeros, which no code is. */
ALWAYS_INLINE void need_bits(struct code_reader *in, unsigned count)
{
    if (in->bits_left >= count)
        return;
    in->reader.position -= in->bits_left;
    in->window = bits_overrun(&in->reader) ? 0 : peek_bits(&in->reader);
    in->bits_left = BITS_AT_ONCE;
    skip_bits(&in->reader, BITS_AT_ONCE);
}

/* Drops the code that a table entry describes, and returns its run or mode. */
ALWAYS_INLINE int32_t take_entry(struct code_reader *in, unsigned entry)
{
    in->window <<= entry & FAX_LENGTH_MASK;
    in->bits_left -= entry & FAX_LENGTH_MASK;
    return (int32_t)(entry >> FAX_LENGTH_BITS);
}

/* Returns where a run from `start` ends; past `width` if its code is bad. */
ALWAYS_INLINE int32_t read_run(struct code_reader *in, const uint16_t *table, int32_t start,
                               int32_t width)
{
    int32_t part;
    do {
        need_bits(in, FAX_RUN_BITS);
        unsigned entry = table[in->window >> (64 - FAX_RUN_BITS)];
        if (UNLIKELY(entry == 0))
            return width + 1;
        part = take_entry(in, entry);
        start += part;
    } while (part >= FAX_MAKEUP_STEP && start <= width);
    return start;
}

/* Two changes in one column, which an empty run makes, cancel out; so the list keeps rising. */
ALWAYS_INLINE int32_t *append_change(int32_t *end, int32_t column)
{
    if (UNLIKELY(end[-1] == column))
        return end - 1;
    *end = column;
    return end + 1;
}

/* These return the end of the row's changes, or NULL. */
ALWAYS_INLINE int32_t *decode_1d(const struct fax_rows *rows, const struct fax_tables *tables,
                                 struct code_reader *in)
{
    const int32_t width = rows->width;
    int32_t *end = rows->current;
    int32_t column = 0;
    for (size_t color = 0; column < width; color ^= 1) {
        column = read_run(in, tables->runs[color], column, width);
        end = append_change(end, column);
    }
    return column == width ? end : NULL;
}

/* The names are those of T.4, 4.2.1.3; b[0] and b[1] are b1 and b2. */
ALWAYS_INLINE int32_t *decode_2d(const struct fax_rows *rows, const struct fax_tables *tables,
                                 struct code_reader *in)
{
    const int32_t width = rows->width;
    const int32_t *b = rows->reference;
    int32_t *end = rows->current;
    int32_t a0 = -1;
    for (;;) {
        need_bits(in, FAX_MODE_BITS);
        int32_t mode = take_entry(in, tables->modes[in->window >> (64 - FAX_MODE_BITS)]);
        if (mode < FAX_HORIZONTAL) {
            int32_t a1 = b[0] + mode - FAX_MAX_VERTICAL;
            if (UNLIKELY(a1 <= a0))
                return NULL;
            *end++ = a0 = a1;
            if (a0 >= width)
                break;
            b = fax_find_b1_after_vertical(b, a0);
        } else if (mode == FAX_HORIZONTAL) {
            size_t color = (size_t)(end - rows->current) % 2;
            int32_t a1 = read_run(in, tables->runs[color], MAX(a0, 0), width);
            a0 = read_run(in, tables->runs[color ^ 1], a1, width);
            end = append_change(append_change(end, a1), a0);
            if (a0 >= width)
                break;
            b = fax_find_b1(b, a0);
        } else if (mode == FAX_PASS) {
            a0 = b[1];
            if (a0 >= width)
                break;
            b += 2;
        } else {
            return NULL;
        }
    }
    return a0 == width ? end : NULL;
}

/* Each change flips the rest of its word; a word then inherits the last pixel of the one before. */
static void draw_row(const struct fax_rows *rows, const int32_t *end, uint8_t *pixels)
{
    uint64_t *words = rows->words;
    const size_t width = (size_t)rows->width;
    size_t index = 0;
    uint64_t word = 0;
    for (const int32_t *change = rows->current; change < end; change++) {
        uint32_t column = (uint32_t)*change;
        word = (word & -(uint64_t)(column / 64 == index)) ^ UINT64_MAX >> column % 64;
        index = column / 64;
        words[index] = word;
    }
    uint64_t fill = 0;
    for (size_t i = 0; i < width / 64; i++) {
        store_be64(pixels + 8 * i, words[i] ^ fill);
        fill ^= -(words[i] & 1);
        words[i] = 0;
    }
    word = (words[width / 64] ^ fill) & ~(UINT64_MAX >> width % 64);
    words[width / 64] = 0;
    for (size_t x = width / 64 * 64; x < width; x += 8, word <<= 8)
        pixels[x / 8] = (uint8_t)(word >> 56);
}

static bool decode_row(struct fax_rows *rows, const struct fax_tables *tables, bool two_dimensional,
                       struct bit_reader *reader, uint8_t *pixels)
{
    assert(fax_rows_ready(rows));
    struct code_reader in = {.reader = *reader};
    int32_t *end = two_dimensional ? decode_2d(rows, tables, &in) : decode_1d(rows, tables, &in);
    reader->position = in.reader.position - in.bits_left;
    if (!end || bits_overrun(reader))
        return false;
    fax_end_changes(end, rows->width);
    draw_row(rows, end, pixels);
    fax_next_row(rows);
    return true;
}

DEFINE_KERNELS(fax_decode_kernels) = {decode_row};
