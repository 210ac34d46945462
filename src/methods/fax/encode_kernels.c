/* Finds a row's changes, a word of pixels at a time, and writes their codes. */
#include "methods/fax/rows.h"

#include <assert.h>

/* Appends the columns of the 1 bits of `edges`, whose top bit is column `first`. */
static inline int32_t *append_changes(int32_t *changes, uint64_t edges, int32_t first)
{
    /* From the right, because the lowest 1 of a word can be cleared in a single cycle. */
    int32_t *end = changes + __builtin_popcountll(edges);
    for (int32_t *next = end; edges != 0; edges &= edges - 1)
        *--next = first + 63 - __builtin_ctzll(edges);
    return end;
}

static void find_changes(int32_t *changes, const uint8_t *pixels, int32_t width)
{
    uint64_t before = 0;
    int32_t x = 0;
    for (; width - x >= 64; x += 64) {
        uint64_t word = load_be64(pixels + x / 8);
        uint64_t edges = word ^ (word >> 1 | before << 63);
        before = word;
        if (edges != 0)
            changes = append_changes(changes, edges, x);
    }
    if (x < width) {
        uint64_t word = 0;
        for (int32_t i = 0; i < width - x; i += 8)
            word |= (uint64_t)pixels[(x + i) / 8] << (56 - i);
        uint64_t edges = word ^ (word >> 1 | before << 63);
        changes = append_changes(changes, edges & ~(UINT64_MAX >> (width - x)), x);
    }
    fax_end_changes(changes, width);
}

static inline void write_code(struct bit_writer *writer, struct fax_code code)
{
    write_bits(writer, code.bits, code.length);
}

static inline void write_run(struct bit_writer *writer, size_t color, int32_t length)
{
    const struct fax_code *codes = llim_fax_run_codes[color];
    uint32_t run = (uint32_t)length;
    while (run >= FAX_MAKEUP_STEP) {
        uint32_t steps = MIN(run, FAX_MAX_MAKEUP) / FAX_MAKEUP_STEP;
        write_code(writer, codes[FAX_MAKEUP_STEP - 1 + steps]);
        run -= steps * FAX_MAKEUP_STEP;
    }
    write_code(writer, codes[run]);
}

static inline void encode_1d(const struct fax_rows *rows, struct bit_writer *writer)
{
    const int32_t *changes = rows->current, width = rows->width;
    int32_t start = 0;
    for (size_t i = 0; start < width; i++) {
        write_run(writer, i % 2, changes[i] - start);
        start = changes[i];
    }
}

/* The names are those of T.4, 4.2.1.3: a[0] and a[1] are a1 and a2, b[0] and b[1] are b1 and b2. */
static inline void encode_2d(const struct fax_rows *rows, struct bit_writer *writer)
{
    const int32_t *const first = rows->current, width = rows->width;
    const int32_t *a = first, *b = rows->reference;
    int32_t a0 = 0;
    for (;;) {
        uint32_t vertical = (uint32_t)(a[0] - b[0] + FAX_MAX_VERTICAL);
        if (UNLIKELY(b[1] < a[0])) {
            write_code(writer, llim_fax_mode_codes[FAX_PASS]);
            a0 = b[1];
            b += 2;
        } else if (vertical < FAX_HORIZONTAL) {
            write_code(writer, llim_fax_mode_codes[vertical]);
            a0 = *a++;
            if (a0 == width)
                return;
            b = fax_find_b1_after_vertical(b, a0);
        } else {
            size_t color = (size_t)(a - first) % 2;
            write_code(writer, llim_fax_mode_codes[FAX_HORIZONTAL]);
            write_run(writer, color, a[0] - a0);
            write_run(writer, color ^ 1, a[1] - a[0]);
            a0 = a[1];
            a += 2;
            if (a0 == width)
                return;
            b = fax_find_b1(b, a0);
        }
    }
}

static void encode_row(struct fax_rows *rows, const uint8_t *pixels, bool two_dimensional,
                       struct bit_writer *writer)
{
    assert(fax_rows_ready(rows));
    find_changes(rows->current, pixels, rows->width);
    struct bit_writer local = *writer; /* which stores cannot alias, so it stays in registers */
    if (two_dimensional)
        encode_2d(rows, &local);
    else
        encode_1d(rows, &local);
    *writer = local;
    fax_next_row(rows);
}

DEFINE_KERNELS(fax_encode_kernels) = {encode_row};
