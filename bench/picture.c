#include "picture.h"

#include "formats/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static llim_status read_picture(struct picture *picture, struct reader *reader, struct input *input)
{
    TRY(llim_reader_open(reader, input, NULL, NULL));
    TRY(llim_reader_next_image(reader));
    const llim_image *image = &reader->image;
    size_t stride = llim_row_bytes(image);
    picture->image = *image;
    picture->rows = llim_plane_of_rows(image, NULL, stride, image->height);
    picture->rows.data = calloc(image->height, stride);
    if (!picture->rows.data)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    return llim_reader_read_rows(reader, picture->rows.data, image->height);
}

bool picture_load(struct picture *picture, const char *path)
{
    *picture = (struct picture){0};
    int fd = open(path, O_RDONLY);
    if (fd < 0) {
        fprintf(stderr, "llim-bench: %s: %s\n", path, strerror(errno));
        return false;
    }
    struct input input = {0};
    struct reader reader;
    llim_input_start(&input, fd);
    bool loaded = read_picture(picture, &reader, &input) == LLIM_OK;
    if (!loaded)
        fprintf(stderr, "llim-bench: %s: skipped: %s\n", path, reader.error.message);
    llim_reader_close(&reader);
    llim_input_free(&input);
    close(fd);
    return loaded;
}
