#include "formats/netpbm/libnetpbm.h"

#include "core/image.h"
#include "core/plane.h"

#include <netpbm/pam.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

/* Up to the tuple type. libnetpbm's own macro for this goes through a null pointer. */
enum { PAM_BYTES_USED = offsetof(struct pam, tuple_type) + sizeof(((struct pam *)0)->tuple_type) };

/* One call's arguments. Whatever it allocates is kept here, where a long jump cannot lose it. */
struct call {
    struct pam pam;
    struct plane rows;
    tuple *tuples;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct error *current_error; /* guarded by the lock */

static void record_message(const char *message)
{
    llim_fail(current_error, LLIM_ERROR_DAMAGED, "%s", message);
}

static llim_status call_library(void (*function)(struct call *), struct call *call,
                                struct error *error)
{
    jmp_buf failed;
    pthread_mutex_lock(&lock);
    current_error = error;
    pm_setusererrormsgfn(record_message);
    pm_setjmpbuf(&failed);
    volatile llim_status status = LLIM_ERROR_DAMAGED;
    if (setjmp(failed) == 0) {
        function(call);
        status = LLIM_OK;
    }
    pm_setjmpbuf(NULL);
    pm_setusererrormsgfn(NULL);
    pthread_mutex_unlock(&lock);
    return status;
}

static const char *const usual_tuple_types[] = {
    [LLIM_GRAY] = PAM_PGM_TUPLETYPE,
    [LLIM_BILEVEL] = PAM_PBM_TUPLETYPE,
    [LLIM_GRAY_ALPHA] = PAM_PGM_ALPHA_TUPLETYPE,
    [LLIM_RGB] = PAM_PPM_TUPLETYPE,
    [LLIM_RGB_ALPHA] = PAM_PPM_ALPHA_TUPLETYPE,
    [LLIM_OTHER] = "",
};

static llim_kind kind_of(const struct pam *pam)
{
    for (llim_kind kind = LLIM_GRAY; kind < LLIM_OTHER; kind++)
        if (pam->depth == llim_kind_planes(kind) &&
            strcmp(pam->tuple_type, usual_tuple_types[kind]) == 0)
            return kind;
    if (pam->depth == 2 && strcmp(pam->tuple_type, PAM_PBM_ALPHA_TUPLETYPE) == 0)
        return LLIM_GRAY_ALPHA;
    if (pam->depth == 3 && pam->tuple_type[0] == '\0')
        return LLIM_RGB;
    return pam->depth == 1 ? LLIM_GRAY : LLIM_OTHER;
}

static void read_header(struct call *call)
{
    pnm_readpaminit(call->pam.file, &call->pam, PAM_BYTES_USED);
}

llim_status llim_libnetpbm_read_header(const struct buffer *text, struct pnm_header *header,
                                       struct error *error)
{
    FILE *file = text->failed ? NULL : fmemopen(text->data, text->size, "r");
    if (!file)
        return llim_record(error, LLIM_ERROR_MEMORY);
    struct call call = {.pam = {.file = file}};
    llim_status status = call_library(read_header, &call, error);
    fclose(file);
    if (status != LLIM_OK)
        return llim_fail(error, status, "bad header: %s", error->message);

    const struct pam *pam = &call.pam;
    *header = (struct pnm_header){
        .form = (enum pnm_form)(pam->format % 256 - '0'),
        .image = {(uint32_t)pam->width, (uint32_t)pam->height, pam->depth, (uint32_t)pam->maxval,
                  kind_of(pam)},
    };
    if (header->form == PAM)
        snprintf(header->tuple_type, sizeof header->tuple_type, "%s", pam->tuple_type);
    return LLIM_OK;
}

static struct pam describe(const struct pnm_header *header)
{
    const llim_image *image = &header->image;
    struct pam pam = {
        .size = sizeof pam,
        .len = PAM_BYTES_USED,
        .format = 'P' * 256 + '0' + (int)header->form,
        .plainformat = form_is_plain(header->form),
        .height = (int)image->height,
        .width = (int)image->width,
        .depth = image->planes,
        .maxval = image->maxval,
        .bytes_per_sample = image->maxval > UINT8_MAX ? 2 : 1,
    };
    snprintf(pam.tuple_type, sizeof pam.tuple_type, "%s",
             header->tuple_type[0] ? header->tuple_type : usual_tuple_types[image->kind]);
    return pam;
}

/* Runs a function that writes to call->pam.file, and catches what it writes. */
static llim_status capture(void (*function)(struct call *), struct call *call, struct buffer *text,
                           struct error *error)
{
    char *data = NULL;
    size_t size = 0;
    call->pam.file = open_memstream(&data, &size);
    if (!call->pam.file)
        return llim_record(error, LLIM_ERROR_MEMORY);
    llim_status status = call_library(function, call, error);
    bool complete = !ferror(call->pam.file);
    complete = fclose(call->pam.file) == 0 && complete && data;
    buffer_clear(text);
    if (complete)
        llim_buffer_append(text, data, size);
    free(data);
    TRY(status);
    return llim_record(error, complete ? buffer_status(text) : LLIM_ERROR_MEMORY);
}

static void write_header(struct call *call)
{
    pnm_writepaminit(&call->pam);
}

llim_status llim_libnetpbm_write_header(const struct pnm_header *header, struct buffer *text,
                                        struct error *error)
{
    struct call call = {.pam = describe(header)};
    return capture(write_header, &call, text, error);
}

/* In tuples, 0 is black even for PBM. */
static sample sample_at(const struct plane *rows, size_t y, size_t index)
{
    const uint8_t *row = plane_row(rows, y);
    if (rows->type == SAMPLE_BIT)
        return !get_bit(row, index);
    return get_sample(row, index, rows->type == SAMPLE_U16);
}

static void write_rows(struct call *call)
{
    const struct pam *pam = &call->pam;
    call->tuples = pnm_allocpamrow(pam);
    for (size_t y = 0; y < call->rows.height; y++) {
        for (size_t x = 0; x < (size_t)pam->width; x++)
            for (size_t plane = 0; plane < pam->depth; plane++)
                call->tuples[x][plane] = sample_at(&call->rows, y, x * pam->depth + plane);
        pnm_writepamrow(pam, call->tuples);
    }
}

llim_status llim_libnetpbm_write_rows(const struct pnm_header *header, const void *rows,
                                      uint32_t count, struct buffer *text, struct error *error)
{
    const llim_image *image = &header->image;
    struct call call = {
        .pam = describe(header),
        .rows = llim_plane_of_rows(image, rows, llim_row_bytes(image), count),
    };
    llim_status status = capture(write_rows, &call, text, error);
    if (call.tuples)
        pnm_freepamrow(call.tuples);
    return status;
}
