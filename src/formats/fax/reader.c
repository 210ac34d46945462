/*
 * A raw fax states neither its height nor how it is framed. So each page is first decoded under
 * each guess in turn, and the one that gets soundly to an end mark is right.
 */
#include "formats/fax/fax.h"
#include "formats/fax/locator.h"

#include <inttypes.h>

enum {
    MAX_NOISE_BITS = 8 << 10,
    MAX_FIRST_EOL_BITS = 32, /* with its fill and tag */
    /* A wrong guess in salvage loses nearly every row. These bound the rows lost for those kept. */
    MAX_LOST_PER_SOUND_ROW = 8,
    LOST_ROWS_ALLOWED = 1024
};

/* How hard a page is tried. Only G3 has more than the first. */
enum effort { AS_IT_IS, AFTER_NOISE, PAST_BAD_ROWS };

struct attempt {
    struct page_form form;
    enum effort effort;
    enum page_state end;
    uint32_t rows, lost_rows; /* the first includes the second */
    uint64_t start, reach;    /* in bits */
};

struct state {
    struct fax_page page;
    struct attempt chosen;
    uint64_t next_page; /* in bits */
    bool was_last;
    struct buffer row;
};

/* ---- Guesses ---- */

static struct fax_page *start_page(struct reader *reader, uint64_t position, struct page_form form)
{
    struct fax_page *page = &((struct state *)reader->state)->page;
    llim_page_start(page, reader->input, position, form, reader->cpu);
    return page;
}

/*
 * Returns where the first page starts, once past what a modem received before the first EOL. That
 * is not noise if it holds a row, whose own EOL was left out or is damaged.
 */
static uint64_t skip_noise(struct reader *reader, struct page_form form)
{
    const struct state *state = reader->state;
    const uint64_t eol = llim_page_find_eol(start_page(reader, 0, form), 0);
    if (eol == 0 || eol > MAX_NOISE_BITS)
        return 0;
    struct fax_page *page = start_page(reader, eol, form);
    if (page->state != PAGE_GOING)
        return 0;
    const uint64_t next_row = page_position(page);
    for (uint64_t start = 0; start < MIN(eol, MAX_FIRST_EOL_BITS); start++)
        if (start_page(reader, start, page->form)->state == PAGE_GOING &&
            llim_page_read_row(page, state->row.data) && page_position(page) == next_row)
            return 0;
    return eol;
}

static uint32_t sound_rows(struct attempt attempt)
{
    return attempt.rows - attempt.lost_rows;
}

static bool is_mostly_lost(struct attempt attempt, uint32_t allowed)
{
    return attempt.lost_rows > allowed + (uint64_t)MAX_LOST_PER_SOUND_ROW * sound_rows(attempt);
}

static struct attempt attempt_page(struct reader *reader, struct page_form form, enum effort effort)
{
    struct state *state = reader->state;
    struct attempt attempt = {.effort = effort, .start = state->next_page};
    if (effort == PAST_BAD_ROWS && form.width == 0)
        form.width = llim_page_find_width(start_page(reader, attempt.start, form), attempt.start);
    if (effort == PAST_BAD_ROWS && form.width == 0)
        return (struct attempt){.end = PAGE_DAMAGED};
    if (effort != AS_IT_IS && attempt.start == 0)
        attempt.start = skip_noise(reader, form);
    struct fax_page *page = start_page(reader, attempt.start, form);
    while (page->state == PAGE_GOING && attempt.rows <= LLIM_MAX_HEIGHT &&
           !is_mostly_lost(attempt, LOST_ROWS_ALLOWED)) {
        const bool sound = effort == PAST_BAD_ROWS ? llim_page_salvage_row(page, state->row.data)
                                                   : llim_page_read_row(page, state->row.data);
        const bool lost = !sound && effort == PAST_BAD_ROWS && page->state != PAGE_CUT;
        attempt.rows += sound || lost;
        attempt.lost_rows += lost;
    }
    attempt.form = page->form;
    attempt.end = page->state == PAGE_GOING ? PAGE_DAMAGED : page->state;
    attempt.reach = page_position(page);
    return attempt;
}

/* Without an end mark, only the user can tell a whole page from part of one. */
static bool is_whole(const struct reader *reader, struct attempt attempt)
{
    if (reader->settings.height == 0)
        return attempt.end == PAGE_ENDED;
    return attempt.rows == reader->settings.height &&
           (attempt.end == PAGE_ENDED || attempt.end == PAGE_UNMARKED);
}

/* In a wrong guess, chance makes a sound row sooner than an uncompressed one of the right width. */
static uint64_t score(struct attempt attempt)
{
    const bool measured = attempt.end == PAGE_UNCOMPRESSED && attempt.form.framing == G3_1D;
    return is_mostly_lost(attempt, 0) ? 0 : (uint64_t)sound_rows(attempt) + measured;
}

/* Replaces `best` with any guess that does better. */
static void try_guesses(struct reader *reader, bool is_g3, enum effort effort, struct attempt *best)
{
    const unsigned first = is_g3 ? G3_1D : G4_PACKED,
                   framings = is_g3 ? G4_PACKED - G3_1D : G4_ALIGNED + 1 - G4_PACKED;
    for (unsigned guess = 0; guess < 2 * framings && best->end != PAGE_NO_MEMORY; guess++) {
        const struct page_form form = {first + guess % framings, guess / framings,
                                       reader->settings.width};
        const struct attempt attempt = attempt_page(reader, form, effort);
        const bool whole = effort != PAST_BAD_ROWS && is_whole(reader, attempt);
        if (whole || attempt.end == PAGE_NO_MEMORY || (guess == 0 && effort == AS_IT_IS) ||
            score(attempt) > score(*best))
            *best = attempt;
        if (whole)
            return;
    }
}

/* ---- Pages ---- */

static llim_status fail_attempt(struct reader *reader, struct attempt attempt)
{
    if (attempt.end == PAGE_NO_MEMORY)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (attempt.end == PAGE_CUT)
        return fail_truncated(reader, "the fax ends within row %" PRIu32, attempt.rows);
    if (attempt.end == PAGE_UNCOMPRESSED && !reader->take_damage)
        return fail_unsupported(
            reader, "row %" PRIu32 " of the fax is in uncompressed mode, or else damaged",
            attempt.rows);
    if (attempt.end == PAGE_DAMAGED && attempt.form.width == 0)
        return fail_damaged(reader, "no row of Group 3 fax is at offset %" PRIu64,
                            attempt.reach / 8);
    if (attempt.end == PAGE_DAMAGED || attempt.end == PAGE_UNCOMPRESSED)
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

/* For a page that is not whole. Fails unless some of it can be salvaged, and that is wanted. */
static llim_status salvage_page(struct reader *reader, bool is_g3, struct attempt *best)
{
    struct state *state = reader->state;
    if (is_g3 && reader->take_damage) {
        struct attempt salvaged = {.end = PAGE_DAMAGED};
        try_guesses(reader, is_g3, PAST_BAD_ROWS, &salvaged);
        if (salvaged.rows == 0 && salvaged.end != PAGE_NO_MEMORY)
            return fail_attempt(reader, *best);
        *best = salvaged;
        if (is_whole(reader, *best))
            return LLIM_OK;
    }
    llim_status status = fail_attempt(reader, *best);
    if (best->rows == 0)
        return status;
    /* With no EOLs to check them, misread G4 codes can go on making rows. */
    const bool stopped = best->end == PAGE_DAMAGED || best->end == PAGE_UNCOMPRESSED;
    if (stopped && !is_g3)
        llim_reader_mark_suspect_rows(reader, 0, best->rows);
    if (reader->take_damage && (stopped || best->end == PAGE_CUT))
        llim_fail(&reader->error, status, "%s; the rest of the %s is lost", reader->error.message,
                  is_g3 ? "file" : "page");
    TRY(llim_reader_tolerate(reader, status));
    state->was_last = best->end != PAGE_ENDED;
    if (!is_g3 && best->end != PAGE_ENDED) {
        attempt_page(reader, best->form, AS_IT_IS);
        llim_page_skip_g4(&state->page);
        best->reach = page_position(&state->page);
        state->was_last = false;
    }
    return LLIM_OK;
}

static llim_status find_page(struct reader *reader, bool is_g3)
{
    struct state *state = reader->state;
    if (state->was_last)
        return LLIM_END;
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    if (!llim_buffer_reserve(&state->row, LLIM_MAX_WIDTH / 8))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    struct attempt best = {0};
    try_guesses(reader, is_g3, AS_IT_IS, &best);
    if (!is_whole(reader, best) && is_g3 && state->next_page == 0)
        try_guesses(reader, is_g3, AFTER_NOISE, &best);
    if (!is_whole(reader, best))
        TRY(salvage_page(reader, is_g3, &best));
    if (best.start > state->next_page)
        reader->losses |= LOST_LEADING_BYTES;
    struct fax_page *page = start_page(reader, best.start, best.form);
    state->was_last |= llim_page_ends_input(page, best.reach);
    state->chosen = best;
    state->next_page = best.reach;
    reader->image =
        (llim_image){best.form.width, MAX(best.rows, reader->settings.height), 1, 1, LLIM_BILEVEL};
    llim_fax_locate(reader, best.form, best.start, best.reach);
    return LLIM_OK;
}

static llim_status next_g3_image(struct reader *reader)
{
    return find_page(reader, true);
}

/* Most G4 data decodes without error at any greater width, so a default would hide a mistake. */
static llim_status next_g4_image(struct reader *reader)
{
    if (reader->settings.width == 0)
        return fail_unknown_format(
            reader, "raw G4 does not state its width; give --width, which is 1728 for a usual fax");
    return find_page(reader, false);
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    struct fax_page *page = &state->page;
    const bool salvaging = state->chosen.effort == PAST_BAD_ROWS;
    if (reader->row >= state->chosen.rows)
        return fail_truncated(reader, "the page has %" PRIu32 " of its %" PRIu32 " rows",
                              state->chosen.rows, reader->image.height);
    if (page->state == PAGE_GOING &&
        (salvaging ? llim_page_salvage_row : llim_page_read_row)(page, row))
        return LLIM_OK;
    if (page->state == PAGE_NO_MEMORY)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (!salvaging)
        return fail_damaged(reader, "the file changed while it was read");
    return fail_damaged(
        reader,
        "some codes do not make a row of %" PRIu32
        " columns; where that hid or added an EOL, later rows are out of place%s",
        page->form.width,
        page->form.framing == G3_2D ? ", and the rows just before a lost one may be wrong" : "");
}

static bool can_resume(struct reader *reader)
{
    return reader->row < ((const struct state *)reader->state)->chosen.rows;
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
        .read_row = read_row, .can_resume = can_resume, .can_skip_image = true, .free = free_state \
    }

const struct reader_type llim_g3_reader = FAX_READER("g3", next_g3_image);
const struct reader_type llim_g4_reader = FAX_READER("g4", next_g4_image);
