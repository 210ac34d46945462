/* libtiff goes back over what it has written, so it writes a temporary file, which is then copied.
 */
#include "formats/samples.h"
#include "formats/temporary.h"
#include "formats/tiff/file.h"
#include "formats/tiff/tags.h"
#include "formats/tiff/tiff.h"

#include <errno.h>
#include <unistd.h>

enum { STRIP_BYTES = 1 << 20 };

struct state {
    struct tiff_file file;
    struct buffer samples, bytes;
};

/* libtiff leaves errno as the call that failed set it. */
static llim_status check(struct writer *writer, bool succeeded)
{
    const struct tiff_file *file = &((struct state *)writer->state)->file;
    if (succeeded && file->complaint[0] == '\0')
        return LLIM_OK;
    if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT)
        return llim_fail_temporary(&writer->error, errno);
    /* A tag's value that libtiff had no room to copy is written from a null pointer. */
    if (errno == ENOMEM || errno == EFAULT || file->out_of_memory)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    return llim_fail(&writer->error, LLIM_ERROR_CALLBACK, "libtiff: %s", file->complaint);
}

static llim_status open_file(struct writer *writer)
{
    struct state *state = writer->state;
    int fd = llim_open_temporary();
    if (fd < 0)
        return llim_fail_temporary(&writer->error, errno);
    /* Little-endian on every machine, and BigTIFF if the first page alone might pass 4 GiB. */
    bool big = (uint64_t)llim_row_bytes(&writer->image) * writer->image.height > INT32_MAX;
    llim_status status = check(writer, llim_tiff_open_output(&state->file, fd, big ? "wl8" : "wl"));
    if (!state->file.tiff)
        close(fd);
    return status;
}

static bool set_colors(TIFF *tiff, const llim_image *image)
{
    bool color = image->kind == LLIM_RGB || image->kind == LLIM_RGB_ALPHA;
    uint16_t extras[LLIM_MAX_PLANES] = {image->kind == LLIM_OTHER ? EXTRASAMPLE_UNSPECIFIED
                                                                  : EXTRASAMPLE_UNASSALPHA};
    int extra_count = (int)image->planes - (color ? 3 : 1);
    int photometric = image->kind == LLIM_BILEVEL ? PHOTOMETRIC_MINISWHITE
                      : color                     ? PHOTOMETRIC_RGB
                                                  : PHOTOMETRIC_MINISBLACK;
    return TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, photometric) &&
           (extra_count == 0 || TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, extra_count, extras));
}

static bool set_layout(TIFF *tiff, const llim_image *image)
{
    unsigned bits = llim_stored_bits(image);
    uint32_t rows = (uint32_t)MIN(STRIP_BYTES / llim_row_bytes(image) + 1, image->height);
    return TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image->width) &&
           TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image->height) &&
           TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, bits) &&
           TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, image->planes) &&
           TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
           TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, rows) &&
           TIFFSetField(tiff, TIFFTAG_COMPRESSION,
                        image->kind == LLIM_BILEVEL ? COMPRESSION_CCITTFAX4 : COMPRESSION_LZW) &&
           (bits < 8 || TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL)) &&
           (!llim_needs_maxval_note(image) || llim_tiff_set_maxval(tiff, image->maxval));
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    if (!sample_room(&state->samples, row_samples(image)) ||
        !sample_room(&state->bytes, row_samples(image)))
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    errno = 0;
    if (!state->file.tiff)
        TRY(open_file(writer));
    return check(writer,
                 set_layout(state->file.tiff, image) && set_colors(state->file.tiff, image));
}

/* libtiff changes the row that it is given, so it always gets a copy. */
static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    const unsigned bits = llim_stored_bits(image);
    uint16_t *samples = (uint16_t *)state->samples.data;
    if (image->kind == LLIM_BILEVEL) {
        memcpy(state->bytes.data, row, llim_row_bytes(image));
    } else {
        llim_samples_load(samples, row, image);
        llim_samples_stretch(samples, row_samples(image), image->maxval, (1U << bits) - 1);
        if (bits < 16)
            llim_samples_pack(state->bytes.data, samples, row_samples(image), bits);
    }
    errno = 0;
    return check(writer, TIFFWriteScanline(state->file.tiff,
                                           bits < 16 ? state->bytes.data : state->samples.data,
                                           writer->row, 0) > 0);
}

static llim_status end_image(struct writer *writer)
{
    TIFF *tiff = ((struct state *)writer->state)->file.tiff;
    errno = 0;
    TRY(llim_tiff_set_tags(writer, tiff));
    TRY(check(writer, true)); /* libtiff may have complained of a tag and still taken it */
    return check(writer, TIFFWriteDirectory(tiff));
}

static llim_status finish(struct writer *writer)
{
    struct input spool = {0};
    llim_input_start(&spool, TIFFFileno(((struct state *)writer->state)->file.tiff));
    if (lseek(spool.fd, 0, SEEK_SET) != 0)
        return llim_fail_temporary(&writer->error, errno);
    llim_output_copy(writer->output, &spool);
    int error = spool.error;
    llim_input_free(&spool);
    return error ? llim_fail_temporary(&writer->error, error) : LLIM_OK;
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    llim_tiff_close(&state->file);
    llim_buffer_free(&state->samples);
    llim_buffer_free(&state->bytes);
}

const struct writer_type llim_tiff_writer = {
    .name = "tiff",
    .suffix = ".tif",
    .holds = LOST_RESOLUTION | LOST_PROFILE | LOST_TEXT,
    .state_bytes = sizeof(struct state),
    .begin_image = begin_image,
    .write_row = write_row,
    .end_image = end_image,
    .finish = finish,
    .free = free_state,
};
