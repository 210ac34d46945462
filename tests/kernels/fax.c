/* The kernels that code a row of a fax. */
#include "kernels/bits.h"
#include "methods/fax/rows.h"

struct fax_page {
    struct plane plane;
    uint32_t k; /* every k-th row is one-dimensional, or none if 0 */
};

/* Some are wide enough for runs that take several make-up codes. */
static struct fax_page random_page(struct trial *trial)
{
    struct plane_limits limits = {.bilevel = true, .max_width = 300, .max_height = 34};
    if (pick(trial, 4) == 1)
        limits = (struct plane_limits){.bilevel = true, .max_width = 6000, .max_height = 4};
    struct plane plane = random_plane(trial, &limits);
    return (struct fax_page){plane, pick(trial, 4)};
}

static bool is_two_dimensional(const struct fax_page *page, uint32_t y)
{
    return page->k == 0 || y % page->k != 0;
}

static struct fax_rows take_rows(struct trial *trial, uint32_t width)
{
    struct fax_rows rows;
    llim_fax_rows_init(&rows, width, take_memory(trial, llim_fax_rows_bytes(width)));
    return rows;
}

/* Returns where the writer started. */
static const uint8_t *encode_page(struct trial *trial, const struct fax_page *page,
                                  struct bit_writer *writer)
{
    const struct fax_encode_kernels *kernels = fax_encode_kernels_for(trial->cpu);
    const struct plane *plane = &page->plane;
    struct fax_rows rows = take_rows(trial, plane->width);
    *writer = take_writer(trial, fax_row_max_bits(plane->width) * plane->height);
    const uint8_t *start = writer->next;
    start_timer(trial);
    for (uint32_t y = 0; y < plane->height; y++)
        kernels->encode_row(&rows, plane_row(plane, y), is_two_dimensional(page, y), writer);
    stop_timer(trial);
    return start;
}

static void check_encode_row(struct trial *trial)
{
    struct fax_page page = random_page(trial);
    while (next_run(trial)) {
        struct bit_writer writer;
        const uint8_t *start = encode_page(trial, &page, &writer);
        same_bits(trial, start, &writer);
    }
}

static void check_decode_row(struct trial *trial)
{
    struct fax_page page = random_page(trial);
    struct bit_writer writer;
    const uint8_t *start = encode_page(trial, &page, &writer);
    struct cursor code = maybe_mangle(trial, written_bytes(start, &writer));
    struct fax_tables *tables = take_memory(trial, sizeof *tables);
    llim_fax_tables_init(tables);
    while (next_run(trial)) {
        const struct fax_decode_kernels *kernels = fax_decode_kernels_for(trial->cpu);
        struct plane decoded = take_plane(trial, &page.plane);
        struct fax_rows rows = take_rows(trial, decoded.width);
        struct bit_reader reader = bit_reader_over(take_code(trial, code));
        uint32_t y = 0;
        start_timer(trial);
        while (y < decoded.height &&
               kernels->decode_row(&rows, tables, is_two_dimensional(&page, y), &reader,
                                   plane_row(&decoded, y)))
            y++;
        stop_timer(trial);
        same_number(trial, "rows accepted", y);
        same_decoding(trial, y == decoded.height, &decoded, &page.plane);
        if (y == decoded.height)
            same_number(trial, "position", reader.position);
        decoded.height = y;
        same_plane(trial, "accepted rows", &decoded);
    }
}

const struct check fax_checks[] = {
    CHECK(fax_encode_kernels, encode_row, check_encode_row, 1),
    CHECK(fax_decode_kernels, decode_row, check_decode_row, 1),
    {0},
};
