/* libtiff goes back over what it has written, so it writes a temporary file, which is then copied.
 */
#include "formats/samples.h"
#include "formats/temporary.h"
#include "formats/tiff/bigtiff.h"
#include "formats/tiff/colors.h"
#include "formats/tiff/tags.h"
#include "formats/tiff/tiff.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STRIP_BYTES = 1 << 20 };

/* Leaves room under 4 GiB for one more strip, and a directory with all the metadata allowed. */
#define MAX_CLASSIC_BYTES ((UINT64_C(4) << 30) - (160 << 20))

struct state {
    struct tiff_file file;
    struct buffer samples, bytes;
};

/* libtiff leaves errno as the call that failed set it. */
static llim_status check(struct writer *writer, bool succeeded)
{
    const struct tiff_file *file = &((struct state *)writer->state)->file;
    if (succeeded && file->message[0] == '\0')
        return LLIM_OK;
    if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT)
        return llim_fail_temporary(&writer->error, errno);
    /* A tag's value that libtiff had no room to copy is written from a null pointer. */
    if (errno == ENOMEM || errno == EFAULT || file->out_of_memory)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    return llim_fail(&writer->error, LLIM_ERROR_SYSTEM, "libtiff: %s", file->message);
}

/* Little-endian on every machine. */
static llim_status open_file(struct writer *writer, bool bigtiff)
{
    struct state *state = writer->state;
    int fd = llim_open_temporary();
    if (fd < 0)
        return llim_fail_temporary(&writer->error, errno);
    llim_status status =
        check(writer, llim_tiff_open_descriptor(&state->file, fd, bigtiff ? "wl8" : "wl"));
    if (!state->file.tiff)
        close(fd);
    return status;
}

static uint32_t strip_rows(const struct writer *writer)
{
    return (uint32_t)MIN(STRIP_BYTES / writer_row_bytes(writer) + 1, writer->image.height);
}

/* Closes the classic file, and opens it again as `classic`, to be read. */
static llim_status reopen_file(struct writer *writer, struct tiff_file *classic)
{
    struct state *state = writer->state;
    TRY(check(writer, writer->row == 0 || TIFFWriteDirectory(state->file.tiff)));
    const int fd = dup(TIFFFileno(state->file.tiff));
    if (fd < 0)
        return llim_fail_temporary(&writer->error, errno);
    llim_tiff_close(&state->file);
    bool opened = lseek(fd, 0, SEEK_SET) == 0 && llim_tiff_open_descriptor(classic, fd, "rm");
    llim_status status = check(writer, opened);
    if (!opened)
        close(fd);
    return status;
}

/* Call before each strip. */
static llim_status outgrow_classic(struct writer *writer)
{
    struct state *state = writer->state;
    const uint64_t limit = writer->settings.max_classic_tiff_bytes;
    struct stat file;
    if (TIFFIsBigTIFF(state->file.tiff) || fstat(TIFFFileno(state->file.tiff), &file) != 0 ||
        (uint64_t)file.st_size < (limit ? limit : MAX_CLASSIC_BYTES))
        return LLIM_OK;
    struct tiff_file classic = {0};
    llim_status status = reopen_file(writer, &classic);
    if (status == LLIM_OK)
        status = open_file(writer, true);
    if (status == LLIM_OK)
        status = check(writer, llim_tiff_copy_pages(state->file.tiff, classic.tiff,
                                                    writer->row / strip_rows(writer)));
    llim_tiff_close(&classic);
    return status;
}

static unsigned stored_bits(const struct writer *writer)
{
    return writer->sample_type == LLIM_UNSIGNED
               ? llim_stored_bits(&writer->image)
               : 8 * (unsigned)sample_bytes(&writer->image, writer->sample_type);
}

/* Signed samples keep their values, so for them the note of a maxval gives only their range. */
static bool set_sample_type(TIFF *tiff, const struct writer *writer)
{
    const llim_image *image = &writer->image;
    const llim_sample_type type = writer->sample_type;
    const bool needs_note = type == LLIM_UNSIGNED
                                ? llim_needs_maxval_note(image)
                                : image->maxval != UINT8_MAX && image->maxval != UINT16_MAX;
    if (needs_note && !llim_tiff_set_maxval(tiff, image->maxval))
        return false;
    if (is_float_type(type))
        return TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    return !is_signed_type(type) || TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_INT);
}

static bool set_layout(TIFF *tiff, const struct writer *writer)
{
    const llim_image *image = &writer->image;
    const unsigned bits = stored_bits(writer);
    /* Few readers have a predictor for 64 bits, and libtiff's for floats needs the machine's order.
     */
    const bool predicts = bits >= 8 && bits <= 32 && !is_float_type(writer->sample_type);
    return TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image->width) &&
           TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image->height) &&
           TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, bits) &&
           TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, image->planes) &&
           TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
           TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, strip_rows(writer)) &&
           TIFFSetField(tiff, TIFFTAG_COMPRESSION,
                        image->kind == LLIM_BILEVEL ? COMPRESSION_CCITTFAX4 : COMPRESSION_LZW) &&
           (!predicts || TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL)) &&
           set_sample_type(tiff, writer);
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    if (!reserve_samples(&state->samples, row_samples(image)) ||
        !llim_buffer_reserve(&state->bytes, writer_row_bytes(writer)))
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    errno = 0;
    /* A first page that alone may well pass 4 GiB is spared the copying. */
    TRY(state->file.tiff
            ? outgrow_classic(writer)
            : open_file(writer, (uint64_t)writer_row_bytes(writer) * image->height > INT32_MAX));
    if (writer->sample_type == LLIM_UNSIGNED && is_stretched(image))
        writer->losses |= CHANGED_MAXVAL;
    TIFF *tiff = state->file.tiff;
    return check(writer, set_layout(tiff, writer) && llim_tiff_set_colors(tiff, writer) &&
                             llim_tiff_set_profile(tiff, writer));
}

/* libtiff changes the row that it is given, so it always gets a copy. */
static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    const unsigned bits = stored_bits(writer);
    uint16_t *samples = (uint16_t *)state->samples.data;
    void *stored = state->bytes.data;
    if (image->kind == LLIM_BILEVEL || writer->sample_type != LLIM_UNSIGNED ||
        (bits >= 8 && !is_stretched(image))) {
        memcpy(stored, row, writer_row_bytes(writer));
    } else {
        llim_samples_load(samples, row, image);
        llim_samples_stretch(samples, row_samples(image), image->maxval, (1U << bits) - 1);
        if (bits < 16)
            llim_samples_pack(stored, samples, row_samples(image), bits);
        else
            stored = samples;
    }
    errno = 0;
    if (writer->row > 0 && writer->row % strip_rows(writer) == 0)
        TRY(outgrow_classic(writer));
    return check(writer, TIFFWriteScanline(state->file.tiff, stored, writer->row, 0) > 0);
}

static llim_status end_image(struct writer *writer)
{
    TIFF *tiff = ((struct state *)writer->state)->file.tiff;
    errno = 0;
    TRY(check(writer, llim_tiff_set_tags(tiff, writer)));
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
    .any_sample_type = true,
    .holds = LOST_RESOLUTION | LOST_PROFILE | LOST_TEXT | LOST_PLANE_MEANINGS,
    .state_bytes = sizeof(struct state),
    .load_library = llim_load_libtiff,
    .begin_image = begin_image,
    .write_row = write_row,
    .end_image = end_image,
    .finish = finish,
    .free = free_state,
};
