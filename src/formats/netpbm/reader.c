/* Reads a stream of Netpbm images, and hands on all that is not pixels as metadata. */
#include "formats/netpbm/header.h"
#include "formats/netpbm/netpbm.h"
#include "formats/netpbm/plain.h"
#include "formats/netpbm/raw.h"
#include "formats/netpbm/text.h"

#include <string.h>

struct state {
    struct pnm_header header;
    struct plain plain;
    struct buffer room;
    bool ran_out;
};

static bool recognises(struct input *input)
{
    return llim_pnm_begins_at(input, 0);
}

/* Keeps the `size` bytes of header that the input begins with, unless they can be rebuilt. */
static llim_status emit_head(struct reader *reader, size_t size)
{
    struct state *state = reader->state;
    const uint8_t *head = reader->input->next;
    if (reader->take_damage && memchr(head, '#', size))
        reader->losses |= LOST_COMMENTS;
    if (state->header.form >= RAW_PBM && state->header.form <= RAW_PPM) {
        TRY(llim_libnetpbm_write_header(&state->header, &state->room, &reader->error));
        if (state->room.size == size && memcmp(state->room.data, head, size) == 0)
            return LLIM_OK;
    }
    return llim_reader_emit(reader, KEY_HEAD, head, size);
}

/* To know the tail, one must wait for the next image. A plain raster's last number waits anyway. */
static bool is_tail_late(const struct reader *reader)
{
    const struct state *state = reader->state;
    return reader->take_tail && !form_is_plain(state->header.form);
}

/* Unless another image follows, the rest of the file is this one's tail. */
static llim_status emit_tail(struct reader *reader)
{
    struct input *input = reader->input;
    size_t size = skip_blanks(input, 0);
    if (!llim_pnm_begins_at(input, size)) {
        llim_input_fill(input, TEXT_MAX_BYTES + 1);
        if (reader->take_damage && size < input->left)
            reader->losses |= LOST_TRAILING_BYTES;
        size = input->left;
    }
    TRY(check_text_length(size, "what follows the image", &reader->error));
    if (size > 0 && !is_tail_late(reader))
        TRY(llim_reader_emit(reader, KEY_TAIL, input->next, size));
    else if (size > 0 && !reader->take_tail(reader->tail_context, input->next, size))
        return llim_record(&reader->error, LLIM_ERROR_CALLBACK);
    input_consume(input, size);
    return LLIM_OK;
}

static llim_status next_image(struct reader *reader)
{
    struct state *state = reader->state;
    if (reader->images > 1 && is_tail_late(reader))
        TRY(emit_tail(reader));
    if (input_at(reader->input, 0) == INPUT_END)
        return LLIM_END;
    if (llim_input_matches(reader->input, 0, "P7 332"))
        return fail_unsupported(reader, "this is an XV thumbnail");
    size_t size;
    TRY(llim_pnm_scan_header(reader->input, &state->room, &state->header, &size, &reader->error));
    TRY(emit_head(reader, size));
    input_consume(reader->input, size);
    reader->image = state->header.image;
    return LLIM_OK;
}

/* A bad number in a plain raster may be two that were joined, so what follows has no known place.
 */
static bool can_resume(struct reader *reader)
{
    const struct state *state = reader->state;
    return !form_is_plain(state->header.form) && !state->ran_out;
}

static llim_status read_rows(struct reader *reader, void *data, uint32_t count)
{
    struct state *state = reader->state;
    const llim_image *image = &reader->image;
    struct plane rows = llim_plane_of_rows(image, data, llim_row_bytes(image), count);
    llim_status status = form_is_plain(state->header.form)
                             ? llim_plain_read(&state->plain, reader, &rows)
                             : llim_raw_read(reader, state->header.form, &rows, &state->room);
    state->ran_out = status == LLIM_ERROR_TRUNCATED;
    const bool in_step = status == LLIM_OK || (status == LLIM_ERROR_SAMPLE && can_resume(reader));
    if (in_step && reader->row + count == image->height && !is_tail_late(reader))
        TRY(emit_tail(reader));
    return status;
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    llim_plain_free(&state->plain);
    llim_buffer_free(&state->room);
}

const struct reader_type llim_netpbm_reader = {
    .name = "pnm",
    .state_bytes = sizeof(struct state),
    .recognises = recognises,
    .next_image = next_image,
    .read_rows = read_rows,
    .can_resume = can_resume,
    .free = free_state,
};
