#include "formats/fax/page.h"

#include "formats/fax/fax.h"

/* T.4 ends a page with six EOLs, but some programs write fewer. */
enum { MIN_END_EOLS = 3, EOL_ZEROS = FAX_EOL_BITS - 1, READ_BYTES = 1 << 16 };

/* T.4, table 5: 0000001111 in a two-dimensional row, and two more zeros first in any other. */
enum { UNCOMPRESSED_CODE = 0xf, UNCOMPRESSED_2D_BITS = 10, UNCOMPRESSED_1D_BITS = 12 };

static uint64_t bits_left(const struct fax_page *page)
{
    return page->bits.end - MIN(page->bits.position, page->bits.end);
}

/* Gets `count` bits into the window, or all that are left. */
static void need_bits(struct fax_page *page, uint64_t count)
{
    struct buffer *window = &page->window;
    if (bits_left(page) >= count || page->window_offset + window->size >= page->input->size)
        return;
    size_t used = (size_t)(page->bits.position / 8), wanted = (size_t)(count / 8) + READ_BYTES;
    llim_buffer_remove(window, 0, used);
    page->window_offset += used;
    uint8_t *room = llim_buffer_reserve(window, wanted);
    if (room) {
        size_t got =
            llim_input_read_at(page->input, page->window_offset + window->size, room, wanted);
        if (page->form.lsb_first)
            reverse_bits(room, got);
        memset(room + got, 0, BUFFER_SLACK);
        window->size += got;
    }
    page->bits =
        (struct bit_reader){window->data, page->bits.position % 8, 8 * (uint64_t)window->size};
}

/* The next bits, and zeros past the end. */
static uint64_t peek(struct fax_page *page, unsigned count)
{
    need_bits(page, 64);
    return bits_left(page) > 0 ? top_bits(peek_bits(&page->bits), count) : 0;
}

static void move_to(struct fax_page *page, uint64_t position)
{
    const uint64_t first = 8 * page->window_offset;
    if (position >= first && position - first < page->bits.end) {
        page->bits.position = position - first;
        return;
    }
    buffer_clear(&page->window);
    page->window_offset = position / 8;
    page->bits = (struct bit_reader){.position = position % 8};
}

/* Moves past zeros, and says whether they ran to the end of the input. */
static bool skip_zeros(struct fax_page *page)
{
    uint64_t next;
    while ((next = peek(page, 32)) == 0 && bits_left(page) > 0)
        page->bits.position += MIN(bits_left(page), 32);
    page->bits.position += next ? 32 - bit_width(next) : 0;
    return next == 0;
}

bool llim_page_ends_input(struct fax_page *page, uint64_t position)
{
    const uint64_t here = page_position(page);
    move_to(page, position);
    const bool ends = skip_zeros(page);
    move_to(page, here);
    return ends;
}

static bool is_g3(const struct fax_page *page)
{
    return page->form.framing < G4_PACKED;
}

/* False if the rest of the byte is not zeros. */
static bool take_padding(struct fax_page *page)
{
    unsigned padding = (unsigned)(-page->bits.position % 8);
    bool zeros = peek(page, padding) == 0;
    skip_bits(&page->bits, padding);
    return zeros;
}

/* Takes EOLs, with their fill and tags, and returns how many. */
static unsigned take_eols(struct fax_page *page, unsigned max)
{
    unsigned count = 0;
    for (; count < max && peek(page, EOL_ZEROS) == 0 && !skip_zeros(page); count++) {
        skip_bits(&page->bits, 1);
        page->two_dimensional = page->form.framing == G3_2D && peek(page, 1) == 0;
        page->bits.position += page->form.framing == G3_2D && bits_left(page) > 0;
        /* Padding and the start of a row can look like one EOL, but not like two. */
        if (page->form.framing == G3_ALIGNED && count == 0 &&
            peek(page, 2 * FAX_EOL_BITS) != FAX_EOFB)
            return take_padding(page);
    }
    return count;
}

/* Some programs close a row that is already full with a run of no pixels. */
static void take_empty_run(struct fax_page *page)
{
    for (size_t color = 0; color < 2; color++) {
        unsigned entry = page->tables.runs[color][peek(page, FAX_RUN_BITS)];
        if (entry >> FAX_LENGTH_BITS == 0)
            skip_bits(&page->bits, entry & FAX_LENGTH_MASK);
    }
}

static enum page_state follow_g3_row(struct fax_page *page)
{
    unsigned eols = take_eols(page, UINT32_MAX);
    bool at_end = bits_left(page) == 0;
    if (eols >= MIN_END_EOLS || (at_end && eols > 1))
        return PAGE_ENDED;
    if (at_end)
        return PAGE_UNMARKED;
    return eols == 1 ? PAGE_GOING : PAGE_DAMAGED;
}

static enum page_state follow_g4_row(struct fax_page *page)
{
    if (page->form.framing == G4_ALIGNED && !take_padding(page))
        return PAGE_DAMAGED;
    if (peek(page, EOL_ZEROS) != 0)
        return PAGE_GOING;
    unsigned eols = take_eols(page, 2);
    page->two_dimensional = true;
    if (eols == 2) {
        take_padding(page);
        return PAGE_ENDED;
    }
    return bits_left(page) == 0 ? PAGE_UNMARKED : PAGE_DAMAGED;
}

static bool enters_uncompressed_mode(const struct bit_reader *bits, bool two_dimensional)
{
    const unsigned length = two_dimensional ? UNCOMPRESSED_2D_BITS : UNCOMPRESSED_1D_BITS;
    return top_bits(peek_bits(bits), length) == UNCOMPRESSED_CODE;
}

/*
 * Passes the mode, and returns its pixels. Each code is zeros and a one: up to 4 zeros are white
 * pixels before a black, 5 are white alone, and more leave the mode, naming the next run's colour.
 */
static uint32_t measure_uncompressed(struct bit_reader *bits, size_t *color)
{
    enum { WHITE_ZEROS = 5, EXIT_ZEROS = 6 };
    skip_bits(bits, UNCOMPRESSED_1D_BITS);
    for (uint32_t pixels = 0; !bits_overrun(bits) && pixels <= LLIM_MAX_WIDTH;) {
        const unsigned zeros = EOL_ZEROS - bit_width(top_bits(peek_bits(bits), EOL_ZEROS));
        if (zeros == EOL_ZEROS)
            break;
        if (zeros >= EXIT_ZEROS) {
            *color = top_bits(peek_bits(bits), zeros + 2) % 2;
            skip_bits(bits, zeros + 2);
            return pixels + zeros - EXIT_ZEROS;
        }
        skip_bits(bits, zeros + 1);
        pixels += MIN(zeros + 1, WHITE_ZEROS);
    }
    return LLIM_MAX_WIDTH + 1;
}

/* Adds up the runs of the one-dimensional row that comes next; 0 if it is not one. */
static uint32_t measure_row(struct fax_page *page)
{
    need_bits(page, fax_row_max_bits(LLIM_MAX_WIDTH));
    uint32_t width = 0;
    size_t color = 0;
    for (struct bit_reader bits = page->bits; !bits_overrun(&bits) && width <= LLIM_MAX_WIDTH;) {
        if (top_bits(peek_bits(&bits), EOL_ZEROS) == 0)
            return width;
        if (enters_uncompressed_mode(&bits, false)) {
            width += measure_uncompressed(&bits, &color);
            continue;
        }
        unsigned entry = page->tables.runs[color][top_bits(peek_bits(&bits), FAX_RUN_BITS)];
        if (entry == 0)
            break;
        skip_bits(&bits, entry & FAX_LENGTH_MASK);
        width += entry >> FAX_LENGTH_BITS;
        color ^= entry >> FAX_LENGTH_BITS < FAX_MAKEUP_STEP;
    }
    return 0;
}

static enum page_state find_first_row(struct fax_page *page)
{
    if (is_g3(page)) {
        page->two_dimensional = false;
        take_eols(page, UINT32_MAX);
        if (page->form.width == 0 && !page->two_dimensional && bits_left(page) > 0)
            page->form.width = measure_row(page);
    }
    if (page->form.width == 0)
        return PAGE_DAMAGED;
    buffer_clear(&page->lists);
    if (!llim_buffer_reserve(&page->lists, llim_fax_rows_bytes(page->form.width)))
        return PAGE_NO_MEMORY;
    llim_fax_rows_init(&page->rows, page->form.width, page->lists.data);
    return PAGE_GOING;
}

static void enter_state(struct fax_page *page, enum page_state state)
{
    page->state = page->window.failed ? PAGE_NO_MEMORY : state;
}

void llim_page_start(struct fax_page *page, struct input *input, uint64_t position,
                     struct page_form form, enum cpu cpu)
{
    page->input = input;
    page->form = form;
    page->two_dimensional = true;
    page->reference_lost = false;
    page->kernels = fax_decode_kernels_for(cpu);
    llim_fax_tables_init(&page->tables);
    page->bits.end = 0; /* what the window holds may be in the other bit order */
    move_to(page, position);
    enter_state(page, find_first_row(page));
}

/* Damage can look like uncompressed mode, but hardly ever so that the row has the right width. */
static enum page_state explain_bad_row(struct fax_page *page, uint64_t start)
{
    if (bits_left(page) < FAX_RUN_BITS)
        return PAGE_CUT;
    if (!enters_uncompressed_mode(&page->bits, page->two_dimensional))
        return PAGE_DAMAGED;
    if (page->two_dimensional)
        return PAGE_UNCOMPRESSED;
    move_to(page, start);
    return measure_row(page) == page->form.width ? PAGE_UNCOMPRESSED : PAGE_DAMAGED;
}

bool llim_page_read_row(struct fax_page *page, uint8_t *pixels)
{
    need_bits(page, fax_row_max_bits(page->form.width));
    const uint64_t start = page_position(page);
    bool sound = bits_left(page) > 0 &&
                 page->kernels->decode_row(&page->rows, &page->tables, page->two_dimensional,
                                           &page->bits, pixels);
    if (sound && is_g3(page))
        take_empty_run(page);
    if (sound)
        enter_state(page, is_g3(page) ? follow_g3_row(page) : follow_g4_row(page));
    else
        enter_state(page, explain_bad_row(page, start));
    return sound;
}

/* ---- Getting past noise and damage ---- */

uint64_t llim_page_find_eol(struct fax_page *page, uint64_t position)
{
    move_to(page, position);
    for (uint64_t next; (next = peek(page, EOL_ZEROS)) != 0;)
        skip_bits(&page->bits, EOL_ZEROS - (unsigned)__builtin_ctzll(next));
    return page_position(page);
}

/* The search is from the row's start, since bad codes may have taken in part of the EOL. */
static void skip_g3_row(struct fax_page *page, uint64_t start)
{
    llim_page_find_eol(page, start);
    const enum page_state state = follow_g3_row(page);
    enter_state(page, state == PAGE_DAMAGED ? PAGE_GOING : state);
}

bool llim_page_salvage_row(struct fax_page *page, uint8_t *pixels)
{
    const uint64_t start = page_position(page);
    if (!page->reference_lost || !page->two_dimensional) {
        const bool sound = llim_page_read_row(page, pixels);
        page->reference_lost = false;
        if (page->state != PAGE_DAMAGED && page->state != PAGE_UNCOMPRESSED)
            return sound;
    }
    page->reference_lost = true;
    skip_g3_row(page, start);
    return false;
}

uint32_t llim_page_find_width(struct fax_page *page, uint64_t position)
{
    enum { MAX_ROWS = 64 };
    uint32_t previous = 0;
    move_to(page, position);
    page->two_dimensional = false;
    take_eols(page, UINT32_MAX);
    page->state = PAGE_GOING;
    for (unsigned row = 0; row < MAX_ROWS && page->state == PAGE_GOING; row++) {
        const uint32_t width = page->two_dimensional || !bits_left(page) ? 0 : measure_row(page);
        if (width > 0 && width == previous)
            return width;
        previous = width > 0 ? width : previous;
        skip_g3_row(page, page_position(page));
    }
    return 0;
}

void llim_page_skip_g4(struct fax_page *page)
{
    do {
        llim_page_find_eol(page, page_position(page));
        take_eols(page, 1);
    } while (bits_left(page) > 0 && peek(page, FAX_EOL_BITS) != 1);
    take_eols(page, 1);
    take_padding(page);
}

void llim_page_free(struct fax_page *page)
{
    llim_buffer_free(&page->lists);
    llim_buffer_free(&page->window);
}
