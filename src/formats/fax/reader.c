/*
 * A raw fax states neither its height nor how it is framed. So each page is first decoded under
 * each guess in turn, and the one that gets soundly to an end mark is right.
 */
#include "formats/fax/fax.h"
#include "formats/fax/page.h"

#include <inttypes.h>

struct state {
    struct fax_page page;
    uint64_t next_page; /* in bits */
    bool was_last;
    struct buffer row;
};

struct attempt {
    struct page_form form;
    enum page_state end;
    uint32_t rows;
    uint64_t reach; /* in bits */
};

static struct attempt attempt_page(struct reader *reader, struct page_form form)
{
    struct state *state = reader->state;
    struct fax_page *page = &state->page;
    llim_page_start(page, reader->input, state->next_page, form, reader->cpu);
    uint32_t rows = 0;
    while (page->state == PAGE_GOING && rows <= LLIM_MAX_HEIGHT)
        rows += llim_page_read_row(page, state->row.data);
    return (struct attempt){page->form, page->state, rows, page_position(page)};
}

/* Without an end mark, only the user can tell a whole page from part of one. */
static bool is_whole(const struct reader *reader, struct attempt attempt)
{
    if (reader->settings.height == 0)
        return attempt.end == PAGE_ENDED;
    return attempt.rows == reader->settings.height &&
           (attempt.end == PAGE_ENDED || attempt.end == PAGE_UNMARKED);
}

static llim_status fail_attempt(struct reader *reader, struct attempt attempt)
{
    if (attempt.end == PAGE_NO_MEMORY)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (attempt.end == PAGE_CUT)
        return fail_truncated(reader, "the fax ends within row %" PRIu32, attempt.rows);
    if (attempt.end == PAGE_DAMAGED && attempt.form.width == 0)
        return fail_damaged(reader, "no row of Group 3 fax is at offset %" PRIu64,
                            attempt.reach / 8);
    if (attempt.end == PAGE_DAMAGED)
        return fail_damaged(reader,
                            "after %" PRIu32 " rows, at offset %" PRIu64
                            ", the codes do not make a row of %" PRIu32 " columns",
                            attempt.rows, attempt.reach / 8, attempt.form.width);
    if (reader->settings.height > 0)
        return fail_damaged(reader, "the page has %" PRIu32 " rows, not %" PRIu32, attempt.rows,
                            reader->settings.height);
    return fail_truncated(reader,
                          "no end mark follows the fax's %" PRIu32
                          " rows; if they are the whole page, give --height %" PRIu32,
                          attempt.rows, attempt.rows);
}

static llim_status find_page(struct reader *reader, enum framing first, unsigned framings)
{
    struct state *state = reader->state;
    if (state->was_last)
        return LLIM_END;
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    if (!llim_buffer_reserve(&state->row, LLIM_MAX_WIDTH / 8))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    struct attempt best = {0};
    for (unsigned guess = 0;
         guess < 2 * framings && !is_whole(reader, best) && best.end != PAGE_NO_MEMORY; guess++) {
        struct attempt attempt =
            attempt_page(reader, (struct page_form){first + guess % framings, guess / framings,
                                                    reader->settings.width});
        if (guess == 0 || attempt.rows > best.rows || is_whole(reader, attempt) ||
            attempt.end == PAGE_NO_MEMORY)
            best = attempt;
    }
    if (!is_whole(reader, best))
        return fail_attempt(reader, best);
    state->was_last = llim_page_is_last(&state->page);
    llim_page_start(&state->page, reader->input, state->next_page, best.form, reader->cpu);
    state->next_page = best.reach;
    reader->image = (llim_image){best.form.width, best.rows, 1, 1, LLIM_BILEVEL};
    return LLIM_OK;
}

static llim_status next_g3_image(struct reader *reader)
{
    return find_page(reader, G3_1D, G4_PACKED - G3_1D);
}

/* Most G4 data decodes without error at any greater width, so a default would hide a mistake. */
static llim_status next_g4_image(struct reader *reader)
{
    if (reader->settings.width == 0)
        return fail_foreign(
            reader, "raw G4 does not state its width; give --width, which is 1728 for a usual fax");
    return find_page(reader, G4_PACKED, 2);
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct fax_page *page = &((struct state *)reader->state)->page;
    if (page->state == PAGE_GOING && llim_page_read_row(page, row))
        return LLIM_OK;
    return page->state == PAGE_NO_MEMORY
               ? llim_record(&reader->error, LLIM_ERROR_MEMORY)
               : fail_damaged(reader, "the file changed while it was read");
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    llim_page_free(&state->page);
    llim_buffer_free(&state->row);
}

#define FAX_READER(format, next)                                                                   \
    {                                                                                              \
        .name = (format), .state_bytes = sizeof(struct state), .next_image = (next),               \
        .read_row = read_row, .free = free_state                                                   \
    }

const struct reader_type llim_g3_reader = FAX_READER("g3", next_g3_image);
const struct reader_type llim_g4_reader = FAX_READER("g4", next_g4_image);
