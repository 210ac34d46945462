/* Reads the samples of a file of any format, and says the statistics of each image. */
#ifndef LLIM_TOOLS_INFO_INSPECTION_H
#define LLIM_TOOLS_INFO_INSPECTION_H

#include "info/analysis.h"
#include "task.h"

/* Starts as zeros, but for items.json. */
struct inspection {
    struct printer items; /* the metadata of the image being read */
    struct amount amount;
    double bits[PREDICTORS]; /* the entropy of all the planes of all the images */

    /* Only --compare and --pictures keep images: the first all of them, the second one. */
    struct byte_array images; /* of llim_image */
    struct byte_array rows;   /* each image's start at an even offset */
    long first_offset;        /* that was added to the first's samples, if they are signed */
};

/* The metadata handler to give the reader, with &inspection->items. */
bool inspect_item(void *items, const char *key, const void *data, size_t size);

/* Failures are reported. */
bool inspect_images(struct task *task, struct printer *printer, struct inspection *inspection);
void inspection_free(struct inspection *inspection);

struct kept_image {
    const llim_image *image;
    const uint8_t *rows;
    size_t stride;
};

/* Steps through the kept images, from all zeros. False after the last. */
bool next_kept_image(const struct inspection *inspection, struct kept_image *kept);

#endif
