/* Writes Netpbm images, either as libnetpbm does or as the original file had them. */
#include "core/image.h"
#include "formats/netpbm/header.h"
#include "formats/netpbm/netpbm.h"
#include "formats/netpbm/plain.h"
#include "formats/netpbm/raw.h"
#include "formats/netpbm/text.h"

#include <string.h>

enum variant { AS_PNM, AS_PLAIN, AS_PAM, AS_ORIGINAL, AS_ORIGINAL_PAM };

struct state {
    struct pnm_header original; /* valid while `head` is not empty */
    struct buffer head;
    struct buffer padding;
    struct buffer tail;
    struct plain plain;
    struct buffer room;
    bool kept_original; /* in the last image that was finished */
};

static bool has_comment(struct cursor text)
{
    return text.left > 0 && memchr(text.next, '#', text.left);
}

loss_set llim_netpbm_classify_item(const char *key, struct cursor value)
{
    if (strcmp(key, KEY_HEAD) == 0)
        return has_comment(value) ? LOST_COMMENTS : 0;
    while (strcmp(key, KEY_GAPS) == 0 && value.left > 0 && !value.failed) {
        take_varint(&value, UINT64_MAX);
        if (has_comment(take_span(&value, take_varint(&value, UINT64_MAX))))
            return LOST_COMMENTS;
    }
    while (strcmp(key, KEY_TAIL) == 0 && value.left > 0)
        if (!is_space(take_u8(&value)))
            return LOST_TRAILING_BYTES;
    return 0;
}

static enum pnm_form raw_form(const llim_image *image)
{
    if (image->kind == LLIM_BILEVEL)
        return RAW_PBM;
    if (image->kind == LLIM_GRAY)
        return RAW_PGM;
    return image->kind == LLIM_RGB ? RAW_PPM : PAM;
}

static bool keeps_original(const struct writer *writer)
{
    const struct state *state = writer->state;
    return writer->type->variant == AS_ORIGINAL ||
           (writer->type->variant == AS_ORIGINAL_PAM && state->head.size > 0 &&
            state->original.form == PAM);
}

static struct pnm_header choose_header(const struct writer *writer)
{
    const struct state *state = writer->state;
    struct pnm_header header = {.form = raw_form(&writer->image), .image = writer->image};
    if (state->head.size > 0 && keeps_original(writer))
        return state->original;
    if (state->head.size > 0)
        memcpy(header.tuple_type, state->original.tuple_type, sizeof header.tuple_type);
    if (writer->type->variant == AS_PAM || writer->type->variant == AS_ORIGINAL_PAM)
        header.form = PAM;
    else if (writer->type->variant == AS_PLAIN && header.form != PAM)
        header.form -= RAW_PBM - PLAIN_PBM;
    return header;
}

static const char *suffix(const struct writer *writer)
{
    static const char *const suffixes[] = {".pbm", ".pgm", ".ppm"};
    enum pnm_form form = choose_header(writer).form;
    return form == PAM ? ".pam" : suffixes[(form - PLAIN_PBM) % COUNT_OF(suffixes)];
}

/* A header that lied about the image would turn good samples into wrong ones. */
static llim_status parse_head(struct writer *writer)
{
    struct state *state = writer->state;
    struct input text = {.ended = true, .next = state->head.data, .left = state->head.size};
    size_t size;
    llim_status status =
        llim_pnm_scan_header(&text, &state->room, &state->original, &size, &writer->error);
    if (status == LLIM_ERROR_MEMORY)
        return status;
    if (status != LLIM_OK || size != state->head.size || writer->row > 0 ||
        !llim_images_alike(&state->original.image, &writer->image))
        return llim_fail(&writer->error, LLIM_ERROR_DAMAGED,
                         "damaged: the saved header does not fit the image");
    return LLIM_OK;
}

static llim_status take_layout(struct writer *writer, const char *key, const void *data,
                               size_t size)
{
    struct state *state = writer->state;
    struct buffer *place = NULL;
    if (strcmp(key, KEY_HEAD) == 0)
        place = &state->head;
    else if (strcmp(key, KEY_GAPS) == 0)
        place = &state->plain.exceptions;
    else if (strcmp(key, KEY_PADDING) == 0)
        place = &state->padding;
    else if (strcmp(key, KEY_TAIL) == 0)
        place = &state->tail;
    if (!place || (place != &state->head && !keeps_original(writer))) {
        writer->losses |= llim_netpbm_classify_item(key, cursor_over(data, size));
        return LLIM_OK;
    }
    /* After damage, these may lack what came before them, or belong to rows that are lost. */
    bool fragile = place == &state->plain.exceptions || place == &state->padding ||
                   (place == &state->head && writer->row > 0);
    if (writer->after_damage && fragile)
        return LLIM_OK;
    buffer_clear(place);
    llim_buffer_append(place, data, size);
    TRY(llim_record(&writer->error, buffer_status(place)));
    llim_status status = place == &state->head ? parse_head(writer) : LLIM_OK;
    if (status != LLIM_ERROR_DAMAGED || !writer->after_damage)
        return status;
    buffer_clear(place);
    return writer->error.status = LLIM_OK;
}

static llim_status check_image(struct writer *writer)
{
    if (writer->type->variant == AS_PLAIN && raw_form(&writer->image) == PAM)
        return refuse_image(
            writer,
            "no plain format holds this image's %u planes; use -F pam, or llimtopnm without -plain",
            (unsigned)writer->image.planes);
    return LLIM_OK;
}

static llim_status write_head(struct writer *writer, const struct pnm_header *header)
{
    struct state *state = writer->state;
    const struct buffer *text = &state->head;
    if (state->head.size == 0 || !keeps_original(writer)) {
        writer->losses |= llim_netpbm_classify_item(KEY_HEAD, cursor_over(text->data, text->size));
        TRY(llim_libnetpbm_write_header(header, &state->room, &writer->error));
        text = &state->room;
    }
    llim_output_write(writer->output, text->data, text->size);
    return LLIM_OK;
}

static llim_status write_raster(struct writer *writer, const struct pnm_header *header,
                                const void *data, uint32_t count)
{
    struct state *state = writer->state;
    struct plane rows =
        llim_plane_of_rows(&writer->image, data, llim_row_bytes(&writer->image), count);
    if (!form_is_plain(header->form))
        return llim_raw_write(writer, header->form, &rows, &state->padding, &state->room);
    if (keeps_original(writer))
        return llim_plain_write(&state->plain, writer, &rows);
    TRY(llim_libnetpbm_write_rows(header, data, count, &state->room, &writer->error));
    llim_output_write(writer->output, state->room.data, state->room.size);
    return LLIM_OK;
}

static llim_status write_rows(struct writer *writer, const void *data, uint32_t count)
{
    struct state *state = writer->state;
    struct pnm_header header = choose_header(writer);
    if (writer->row == 0)
        TRY(write_head(writer, &header));
    TRY(write_raster(writer, &header, data, count));
    buffer_clear(&state->padding);
    buffer_clear(&state->plain.exceptions);
    if (writer->row + count == writer->image.height) {
        llim_output_write(writer->output, state->tail.data, state->tail.size);
        if (writer->after_damage && state->tail.size == 0 && form_is_plain(header.form))
            llim_output_write(writer->output, "\n", 1);
        state->kept_original = keeps_original(writer);
        buffer_clear(&state->head);
        buffer_clear(&state->tail);
    }
    return LLIM_OK;
}

void llim_netpbm_write_late_tail(struct writer *writer, struct cursor tail)
{
    const struct state *state = writer->state;
    if (writer->type->write_rows == write_rows && state->kept_original)
        llim_output_write(writer->output, tail.next, tail.left);
    else
        writer->losses |= llim_netpbm_classify_item(KEY_TAIL, tail);
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    llim_buffer_free(&state->head);
    llim_buffer_free(&state->padding);
    llim_buffer_free(&state->tail);
    llim_buffer_free(&state->room);
    llim_plain_free(&state->plain);
}

#define NETPBM_WRITER(format, form)                                                                \
    {                                                                                              \
        .name = (format), .state_bytes = sizeof(struct state), .variant = (form),                  \
        .check_image = check_image, .take_layout = take_layout, .suffix_for = suffix,              \
        .write_rows = write_rows, .free = free_state                                               \
    }

const struct writer_type llim_pnm_writer = NETPBM_WRITER("pnm", AS_PNM);
const struct writer_type llim_plain_writer = NETPBM_WRITER("plain", AS_PLAIN);
const struct writer_type llim_pam_writer = NETPBM_WRITER("pam", AS_PAM);
const struct writer_type llim_original_writer = NETPBM_WRITER(NULL, AS_ORIGINAL);
const struct writer_type llim_original_pam_writer = NETPBM_WRITER(NULL, AS_ORIGINAL_PAM);
