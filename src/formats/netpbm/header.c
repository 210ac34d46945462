#include "formats/netpbm/header.h"

#include "core/image.h"
#include "formats/netpbm/text.h"

#include <stdio.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum field { WIDTH, HEIGHT, MAXVAL, DEPTH, FIELDS };

struct scan {
    struct input *input;
    size_t place;
    struct buffer *tidy;
    uint32_t height;
    struct error *error;
};

static size_t find_magic(struct input *input, size_t place)
{
    if (llim_input_matches(input, place, BYTE_ORDER_MARK))
        place += strlen(BYTE_ORDER_MARK);
    return skip_blanks(input, place);
}

bool llim_pnm_begins_at(struct input *input, size_t place)
{
    place = find_magic(input, place);
    if (input_at(input, place) != 'P')
        return false;
    int form = input_at(input, place + 1) - '0';
    return form >= PLAIN_PBM && form <= PAM && ends_word(input_at(input, place + 2));
}

/* Moves to the next word, which must be there. */
static llim_status find_word(struct scan *scan)
{
    scan->place = skip_blanks(scan->input, scan->place);
    TRY(check_text_length(scan->place, "the header", scan->error));
    if (input_at(scan->input, scan->place) == INPUT_END)
        return llim_fail(scan->error, LLIM_ERROR_TRUNCATED, "truncated: the header is incomplete");
    return LLIM_OK;
}

/* Numbers are checked here because libnetpbm reads "1.5" as two, and does not know our limits. */
static llim_status copy_number(struct scan *scan, enum field field)
{
    static const struct {
        const char *name;
        uint64_t max;
    } fields[FIELDS] = {{"width", LLIM_MAX_WIDTH},
                        {"height", LLIM_MAX_HEIGHT},
                        {"maxval", UINT16_MAX},
                        {"depth", LLIM_MAX_PLANES}};
    TRY(find_word(scan));
    struct input *input = scan->input;
    size_t start = scan->place;
    uint64_t value = 0;
    for (; scan->place <= TEXT_MAX_BYTES && is_digit(input_at(input, scan->place)); scan->place++)
        value = MIN(value * 10 + (uint64_t)(input->next[scan->place] - '0'), UINT32_MAX);

    int length = quotable_length(input, start);
    bool whole = ends_word(input_at(input, scan->place));
    const char *name = fields[field].name, *word = (const char *)input->next + start;
    if (!whole)
        return llim_fail(scan->error, LLIM_ERROR_DAMAGED,
                         "bad header: the %s, '%.*s', is not a whole number", name, length, word);
    if (value == 0)
        return llim_fail(scan->error, LLIM_ERROR_DAMAGED, "bad header: the %s is 0", name);
    if (value > fields[field].max)
        return llim_fail(scan->error, LLIM_ERROR_LIMIT,
                         "too large: the %s is %.*s; the limit is %u", name, length, word,
                         (unsigned)fields[field].max);
    if (field == HEIGHT) {
        /* libnetpbm refuses the last few heights below 2^31, and has no use for this one. */
        scan->height = (uint32_t)value;
        value = 1;
    }
    char text[16];
    llim_buffer_append(scan->tidy, text,
                       (size_t)snprintf(text, sizeof text, "%u\n", (unsigned)value));
    return LLIM_OK;
}

/* Copies one line, and sets *last if it is ENDHDR. */
static llim_status copy_pam_line(struct scan *scan, bool *last)
{
    static const char *const keywords[FIELDS] = {"WIDTH", "HEIGHT", "MAXVAL", "DEPTH"};
    struct input *input = scan->input;
    TRY(find_word(scan));
    size_t start = scan->place;
    for (enum field field = WIDTH; field < FIELDS; field++) {
        size_t length = strlen(keywords[field]);
        if (llim_input_matches(input, start, keywords[field]) &&
            is_space(input_at(input, start + length))) {
            llim_buffer_append(scan->tidy, keywords[field], length);
            llim_buffer_append_u8(scan->tidy, ' ');
            scan->place += length;
            return copy_number(scan, field);
        }
    }
    *last = llim_input_matches(input, start, "ENDHDR");
    scan->place = find_line_end(input, start);
    if (scan->place - start >= TUPLE_TYPE_BYTES - 1)
        return llim_fail(scan->error, LLIM_ERROR_DAMAGED, "bad header: a line is too long");
    llim_buffer_append(scan->tidy, input->next + start, scan->place - start);
    llim_buffer_append_u8(scan->tidy, '\n');
    return LLIM_OK;
}

static llim_status copy_fields(struct scan *scan, enum pnm_form form)
{
    if (form == PAM) {
        for (bool last = false; !last;)
            TRY(copy_pam_line(scan, &last));
        return LLIM_OK;
    }
    TRY(copy_number(scan, WIDTH));
    TRY(copy_number(scan, HEIGHT));
    return form == PLAIN_PBM || form == RAW_PBM ? LLIM_OK : copy_number(scan, MAXVAL);
}

/* Whether the raster, if it starts at `place`, is the last thing in the file or before an image. */
static bool raster_fits_at(struct input *input, size_t place, const struct pnm_header *header)
{
    const llim_image *image = &header->image;
    uint64_t size =
        (uint64_t)image->height *
        (header->form == PAM && image->kind == LLIM_BILEVEL ? image->width : llim_row_bytes(image));
    if (size > TEXT_MAX_BYTES || !llim_input_fill(input, place + (size_t)size))
        return false;
    place += (size_t)size;
    return input_at(input, place) == INPUT_END ||
           (input_at(input, place) == 'P' && llim_pnm_begins_at(input, place));
}

/*
 * The header has reached a CR at `place`, and an LF follows: a line end, or a first sample of 10?
 * Earlier line ends tell, if they have a CR. Otherwise the length of the raster has to.
 */
static bool ends_in_crlf(struct input *input, size_t place, const struct pnm_header *header)
{
    for (size_t i = place; i-- > 0;)
        if (input->next[i] == '\r')
            return input->next[i + 1] == '\n';
    return !raster_fits_at(input, place + 1, header);
}

/* One white space character ends a raw header; a comment may come before it. */
static size_t find_raster(struct input *input, size_t place, const struct pnm_header *header)
{
    if (input_at(input, place) == '#')
        place = find_line_end(input, place);
    if (input_at(input, place) == INPUT_END)
        return place;
    bool crlf = llim_input_matches(input, place, "\r\n") && ends_in_crlf(input, place, header);
    return place + 1 + crlf;
}

llim_status llim_pnm_scan_header(struct input *input, struct buffer *room,
                                 struct pnm_header *header, size_t *size, struct error *error)
{
    if (!llim_pnm_begins_at(input, 0))
        return llim_fail(error, LLIM_ERROR_FOREIGN, "bad header: there is no magic number");
    size_t magic = find_magic(input, 0);
    buffer_clear(room);
    llim_buffer_append(room, input->next + magic, 2);
    llim_buffer_append_u8(room, '\n');
    struct scan scan = {.input = input, .place = magic + 2, .tidy = room, .error = error};
    TRY(copy_fields(&scan, (enum pnm_form)(input->next[magic + 1] - '0')));
    TRY(llim_libnetpbm_read_header(room, header, error));
    header->image.height = scan.height;
    *size = form_is_plain(header->form) ? scan.place : find_raster(input, scan.place, header);
    return check_text_length(*size, "the header", error);
}
