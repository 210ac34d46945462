#include "info/inspection.h"

#include <string.h>

/* The dpcm method, whose predictors these are, keeps no larger image for the next to refer to. */
enum { MAX_EARLIER_BYTES = 32 << 20 };

struct inspector {
    struct task *task;
    struct printer *printer;
    struct inspection *inspection;
    llim_image image;
    uint32_t row; /* the next */
    struct analysis planes[LLIM_MAX_PLANES];
    bool keeping;
    struct byte_array earlier; /* the previous image, which this one replaces a row at a time */
    bool has_earlier;
};

static void free_planes(struct inspector *inspector)
{
    for (size_t i = 0; i < LLIM_MAX_PLANES; i++)
        analysis_free(&inspector->planes[i]);
}

static bool are_alike(const llim_image *a, const llim_image *b)
{
    return a->width == b->width && a->height == b->height && a->planes == b->planes &&
           a->maxval == b->maxval && a->kind == b->kind;
}

/* These two return false if memory runs out. */
static bool begin_image(struct inspector *inspector, const llim_image *image)
{
    const struct options *options = inspector->task->options;
    struct inspection *inspection = inspector->inspection;
    for (uint32_t i = 0; i < image->planes; i++)
        if (!analysis_start(&inspector->planes[i], image, i))
            return false;
    inspector->has_earlier = inspector->earlier.size > 0 && are_alike(image, &inspector->image);
    if (!inspector->has_earlier)
        inspector->earlier.size = 0;
    inspector->image = *image;
    inspector->row = 0;
    inspector->keeping = options->compare || (options->pictures && inspection->images.size == 0);
    if (inspector->keeping) {
        array_append(&inspection->images, image, sizeof *image);
        array_append(&inspection->rows, "", inspection->rows.size % 2);
    }
    return !inspection->images.failed;
}

static bool take_rows(void *context, const void *rows, uint32_t count)
{
    struct inspector *inspector = context;
    const llim_image *image = &inspector->image;
    const size_t size = llim_row_bytes(image);
    for (const uint8_t *row = rows; count > 0; count--, row += size, inspector->row++) {
        uint8_t *earlier =
            inspector->has_earlier ? inspector->earlier.data + inspector->row * size : NULL;
        for (size_t i = 0; i < image->planes; i++)
            analysis_add_row(&inspector->planes[i], row, earlier);
        if (earlier)
            memcpy(earlier, row, size);
        else if (image->kind != LLIM_BILEVEL && (uint64_t)size * image->height <= MAX_EARLIER_BYTES)
            array_append(&inspector->earlier, row, size);
        if (inspector->keeping)
            array_append(&inspector->inspection->rows, row, size);
    }
    return !inspector->earlier.failed && !inspector->inspection->rows.failed;
}

static void end_image(struct inspector *inspector)
{
    const llim_image *image = &inspector->image;
    add_amount(&inspector->inspection->amount, image);
    say_image(inspector->printer, llim_io_reader_image_index(inspector->task->reader), image);
    say_fixed(inspector->printer, "", "\"analysis\":[");
    for (size_t i = 0; i < image->planes; i++) {
        say_analysis(inspector->printer, &inspector->planes[i]);
        for (unsigned predictor = 0; predictor < PREDICTORS; predictor++)
            inspector->inspection->bits[predictor] +=
                analysis_entropy(&inspector->planes[i], predictor) * image->width * image->height;
    }
    say_fixed(inspector->printer, "", "]}");
    free_planes(inspector);
}

/* LLIM_ERROR_CALLBACK is a lack of memory here; the reader has the cause of any other failure. */
static llim_status inspect_each_image(struct inspector *inspector)
{
    llim_io_reader *reader = inspector->task->reader;
    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(reader, &image)) == LLIM_OK) {
        if (!begin_image(inspector, &image))
            return LLIM_ERROR_CALLBACK;
        TRY(llim_io_reader_read_rows(reader, take_rows, inspector));
        end_image(inspector);
    }
    return status;
}

bool inspect_images(struct task *task, struct printer *printer, struct inspection *inspection)
{
    struct inspector inspector = {.task = task, .printer = printer, .inspection = inspection};
    const llim_status status = inspect_each_image(&inspector);
    free_planes(&inspector);
    array_free(&inspector.earlier);
    if (status == LLIM_ERROR_CALLBACK)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    return status == LLIM_END || task_fail_reading(task);
}

void inspection_free(struct inspection *inspection)
{
    array_free(&inspection->images);
    array_free(&inspection->rows);
}

bool next_kept_image(const struct inspection *inspection, struct kept_image *kept)
{
    const struct byte_array *images = &inspection->images;
    const llim_image *image = kept->image ? kept->image + 1 : (const llim_image *)images->data;
    if ((const uint8_t *)image == images->data + images->size)
        return false;
    const size_t size = kept->image ? kept->stride * kept->image->height : 0;
    const uint8_t *rows = kept->image ? kept->rows + size + size % 2 : inspection->rows.data;
    *kept = (struct kept_image){image, rows, llim_row_bytes(image)};
    return true;
}
