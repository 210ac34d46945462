#include "info/estimate.h"

#include "names.h"

#include <errno.h>
#include <unistd.h>

enum {
    FIRST_BYTES = 16 << 20, /* of each format are all encoded, */
    SAMPLE_INTERVAL = 16,   /* and then one part in so many */
    MAX_TRIAL_PIXELS = 32 << 20
};

static const double DECAY = 0.875;

static struct sample *find_sample(struct estimator *estimator, const char *format)
{
    struct sample *sample = estimator->samples;
    while (sample < &estimator->samples[MAX_SAMPLED_FORMATS - 1] && sample->format[0] != '\0' &&
           strcmp(sample->format, format) != 0)
        sample++;
    snprintf(sample->format, sizeof sample->format, "%s", format);
    return sample;
}

/* The encoding of a file, or of the start of a large one. */
struct trial {
    const llim_io_writer *writer;
    uint64_t pixels, bytes; /* as of the last strip */
};

static bool goes_on(void *context, uint64_t pixels)
{
    struct trial *trial = context;
    trial->pixels = pixels;
    trial->bytes = llim_io_writer_bytes(trial->writer);
    return pixels < MAX_TRIAL_PIXELS;
}

static bool reopen(struct task *task)
{
    if (lseek(task->input_fd, 0, SEEK_SET) != 0)
        return task_fail(task, strerror(errno));
    const llim_status status = task_open_reader(task);
    return status == LLIM_OK || task_end_reading(task, status);
}

static bool count_pixels(struct task *task, double *pixels)
{
    if (!reopen(task))
        return false;
    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(task->reader, &image)) == LLIM_OK)
        *pixels += (double)image.width * image.height;
    return status == LLIM_END || status == LLIM_ERROR_UNSUPPORTED || task_fail_reading(task);
}

/* Sets the size of the archive, and the share of the file that was encoded to find it. */
static bool try_encoding(struct task *task, double *bytes, double *share)
{
    struct trial trial = {.writer = task->writer};
    llim_encoder *encoder = llim_io_writer_encoder(task->writer);
    llim_encoder_set_threads(encoder, task->threads);
    llim_encoder_set_verify(encoder, false);
    llim_encoder_set_progress(encoder, goes_on, &trial);
    llim_io_writer_set_format(task->writer, LLIM_FORMAT);
    llim_io_writer_open_callback(task->writer, discard_bytes, NULL, NULL);
    const llim_status status = llim_io_convert(task->reader, task->writer);
    llim_encoder_set_progress(encoder, NULL, NULL);
    *bytes = (double)llim_io_writer_bytes(task->writer);
    *share = 1;
    if (status == LLIM_OK || trial.pixels < MAX_TRIAL_PIXELS)
        return status == LLIM_OK || task_end_reading(task, status);
    double pixels = 0;
    if (!count_pixels(task, &pixels))
        return false;
    *share = (double)trial.pixels / MAX(pixels, (double)trial.pixels);
    *bytes = (double)trial.bytes / *share;
    return true;
}

/* The signature alone would take some text for an image. */
static bool has_header(struct task *task)
{
    llim_image image;
    const llim_status status = llim_io_reader_next_image(task->reader, &image);
    return status == LLIM_OK || status == LLIM_ERROR_UNSUPPORTED || task_end_reading(task, status);
}

bool estimate_archive(struct estimator *estimator, struct task *task, struct estimate *estimate)
{
    struct sample *sample = find_sample(estimator, llim_io_reader_format(task->reader));
    const double size = (double)task->source.st_size;
    estimate->is_sampled =
        sample->bytes_encoded < FIRST_BYTES + (sample->bytes_seen + size) / SAMPLE_INTERVAL;
    double bytes = 0, share = 0;
    if (!(estimate->is_sampled ? try_encoding(task, &bytes, &share) : has_header(task)))
        return false;
    if (estimate->is_sampled) {
        bytes = MIN(bytes, size);
        sample->recent_in = sample->recent_in * DECAY + size;
        sample->recent_out = sample->recent_out * DECAY + bytes;
    } else {
        bytes = size * sample->recent_out / sample->recent_in;
    }
    sample->bytes_seen += size;
    sample->bytes_encoded += size * share;
    estimate->bytes = (uint64_t)bytes;
    return true;
}
