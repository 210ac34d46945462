#include "info/inspection.h"

#include "info/metadata.h"

#include <string.h>

/* The dpcm method, whose predictors these are, keeps no larger image for the next to refer to. */
enum { MAX_EARLIER_BYTES = 32 << 20 };

struct inspector {
    struct task *task;
    struct printer *printer;
    struct inspection *inspection;
    llim_image image;
    llim_sample_type type;
    struct byte_array shifted; /* a row of signed samples, made unsigned */
    uint32_t row;              /* the next */
    struct analysis planes[LLIM_MAX_PLANES];
    bool keeping, met_wide_samples;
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
    for (uint32_t i = 0; i < image->planes; i++) {
        if (!analysis_start(&inspector->planes[i], image, i))
            return false;
        inspector->planes[i].offset = inspector->type == LLIM_SIGNED ? image->maxval / 2 + 1 : 0;
    }
    inspector->has_earlier = inspector->earlier.size > 0 && are_alike(image, &inspector->image);
    if (!inspector->has_earlier)
        inspector->earlier.size = 0;
    inspector->image = *image;
    inspector->row = 0;
    inspector->keeping = options->compare || (options->pictures && inspection->images.size == 0);
    if (inspection->images.size == 0)
        inspection->first_offset = inspector->planes[0].offset;
    if (inspector->keeping) {
        array_append(&inspection->images, image, sizeof *image);
        array_append(&inspection->rows, "", inspection->rows.size % 2);
    }
    return !inspection->images.failed;
}

/* Signed samples are analysed as the methods see them, with half their range added. */
static const uint8_t *make_unsigned(struct inspector *inspector, const uint8_t *row, size_t size)
{
    if (inspector->type == LLIM_UNSIGNED)
        return row;
    const long offset = inspector->planes[0].offset;
    const bool wide = inspector->image.maxval > UINT8_MAX;
    struct byte_array *shifted = &inspector->shifted;
    shifted->size = 0;
    array_append(shifted, row, size);
    if (shifted->failed)
        return NULL;
    uint16_t *words = (uint16_t *)shifted->data;
    for (size_t i = 0; wide && i < size / 2; i++)
        words[i] = (uint16_t)(words[i] + offset);
    for (size_t i = 0; !wide && i < size; i++)
        shifted->data[i] = (uint8_t)(shifted->data[i] + offset);
    return shifted->data;
}

static bool take_rows(void *context, const void *rows, uint32_t count)
{
    struct inspector *inspector = context;
    const llim_image *image = &inspector->image;
    const size_t size = llim_row_bytes(image);
    for (size_t y = 0; y < count; y++, inspector->row++) {
        const uint8_t *row = make_unsigned(inspector, (const uint8_t *)rows + y * size, size);
        if (!row)
            return false;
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

/* Only the first `planes` have been analysed. */
static void end_image(struct inspector *inspector, const llim_image *image, size_t planes)
{
    add_amount(&inspector->inspection->amount, image, inspector->type);
    say_image(inspector->printer, llim_io_reader_image_index(inspector->task->reader), image,
              inspector->type);
    say_items(inspector->printer, &inspector->inspection->items);
    say_fixed(inspector->printer, "", "\"analysis\":[");
    for (size_t i = 0; i < planes; i++) {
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
        inspector->type = llim_io_reader_sample_type(reader);
        const bool is_wide = inspector->type > LLIM_SIGNED;
        inspector->met_wide_samples |= is_wide;
        if (!is_wide && !begin_image(inspector, &image))
            return LLIM_ERROR_CALLBACK;
        TRY(llim_io_reader_read_rows(reader, is_wide ? discard_rows : take_rows, inspector));
        end_image(inspector, &image, is_wide ? 0 : image.planes);
    }
    return status;
}

bool inspect_images(struct task *task, struct printer *printer, struct inspection *inspection)
{
    struct inspector inspector = {.task = task, .printer = printer, .inspection = inspection};
    const llim_status status = inspect_each_image(&inspector);
    free_planes(&inspector);
    array_free(&inspector.earlier);
    array_free(&inspector.shifted);
    if (inspector.met_wide_samples && (task->options->compare || task->options->pictures))
        return task_fail(task, "--compare and --pictures take integers of up to 16 bits");
    if (status == LLIM_ERROR_CALLBACK)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    return status == LLIM_END || task_fail_reading(task);
}

bool inspect_item(void *items, const char *key, const void *data, size_t size)
{
    return is_layout_key(key) || collect_item(items, key, data, size);
}

void inspection_free(struct inspection *inspection)
{
    array_free(&inspection->items.text);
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
