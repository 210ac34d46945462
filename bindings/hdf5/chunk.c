#include "chunk.h"

#include <H5public.h>
#include <stdlib.h>
#include <string.h>

#define MAX_CHUNK_BYTES UINT32_MAX /* HDF5's limit */

static const char no_memory[] = "out of memory";
static const char misfit[] = "the chunk does not fit its dataset";

static bool reserve(struct bytes *bytes, size_t more)
{
    if (more <= bytes->capacity - bytes->size)
        return true;
    if (more > MAX_CHUNK_BYTES - bytes->size)
        return false;
    const size_t needed = bytes->size + more;
    const size_t capacity = bytes->size <= MAX_CHUNK_BYTES - needed ? needed + bytes->size : needed;
    uint8_t *data = H5resize_memory(bytes->data, capacity);
    if (data)
        *bytes = (struct bytes){data, bytes->size, capacity};
    return data != NULL;
}

static bool append(void *context, const void *data, size_t size)
{
    struct bytes *bytes = context;
    if (!reserve(bytes, size))
        return false;
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    return true;
}

static bool is_foreign_order(const unsigned *values)
{
    return values[VALUE_SAMPLE_BYTES] > 1 &&
           (values[VALUE_BIG_ENDIAN] != 0) != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

static void reverse_samples(uint8_t *data, size_t size, size_t sample_bytes)
{
    for (size_t start = 0; sample_bytes <= size - start; start += sample_bytes) {
        for (size_t low = start, high = start + sample_bytes - 1; low < high; low++, high--) {
            const uint8_t byte = data[low];
            data[low] = data[high];
            data[high] = byte;
        }
    }
}

/* Whole images while there are bytes for them; then whole rows; then part of one. */
static const char *add_images(llim_encoder *encoder, const unsigned *values, const uint8_t *samples,
                              size_t size)
{
    static const llim_kind kinds[] = {LLIM_OTHER, LLIM_GRAY, LLIM_GRAY_ALPHA, LLIM_RGB,
                                      LLIM_RGB_ALPHA};
    const unsigned planes = values[VALUE_PLANES];
    llim_image image = {values[VALUE_WIDTH], values[VALUE_HEIGHT], planes,
                        values[VALUE_SAMPLE_BYTES] == 1 ? UINT8_MAX : UINT16_MAX,
                        planes < sizeof kinds / sizeof *kinds ? kinds[planes] : LLIM_OTHER};
    const size_t row_bytes = llim_typed_row_bytes(&image, values[VALUE_SAMPLE_TYPE]);
    if (row_bytes == 0 || size % (row_bytes / image.width) != 0)
        return misfit;
    const size_t pixel_bytes = row_bytes / image.width;
    llim_encoder_set_sample_type(encoder, values[VALUE_SAMPLE_TYPE]);
    llim_encoder_set_group_size(encoder, (uint32_t)(size / row_bytes / image.height + 1));
    while (size > 0) {
        if (size < row_bytes)
            image.width = (uint32_t)(size / pixel_bytes);
        const size_t stride = image.width * pixel_bytes;
        if (size / stride < image.height)
            image.height = (uint32_t)(size / stride);
        if (llim_encoder_add_image(encoder, &image, samples, stride) != LLIM_OK)
            return llim_encoder_message(encoder);
        samples += stride * image.height;
        size -= stride * image.height;
    }
    return llim_encoder_finish(encoder) == LLIM_OK ? NULL : llim_encoder_message(encoder);
}

const char *llim_hdf5_encode(llim_encoder *encoder, const unsigned *values, const void *chunk,
                             size_t size, struct bytes *out)
{
    if (llim_encoder_set_level(encoder, values[VALUE_LEVEL]) != LLIM_OK ||
        llim_encoder_start(encoder, append, out) != LLIM_OK)
        return llim_encoder_message(encoder);
    if (!is_foreign_order(values))
        return add_images(encoder, values, chunk, size);
    /* If the filter fails, HDF5 may store the chunk as it was given. */
    uint8_t *copy = malloc(size);
    if (!copy)
        return no_memory;
    memcpy(copy, chunk, size);
    reverse_samples(copy, size, values[VALUE_SAMPLE_BYTES]);
    const char *cause = add_images(encoder, values, copy, size);
    free(copy);
    return cause;
}

const char *llim_hdf5_decode(llim_decoder *decoder, const unsigned *values, const void *file,
                             size_t size, struct bytes *out)
{
    const size_t expected = values[VALUE_CHUNK_BYTES], most = expected ? expected : MAX_CHUNK_BYTES;
    llim_decoder_set_any_sample_type(decoder, true);
    llim_decoder_set_limit(decoder, LLIM_LIMIT_IMAGE_BYTES, most);
    llim_image image;
    llim_status status = llim_decoder_start_memory(decoder, file, size);
    if (!reserve(out, expected))
        return no_memory;
    while (status == LLIM_OK && (status = llim_decoder_next_image(decoder, &image)) == LLIM_OK) {
        const size_t stride = llim_typed_row_bytes(&image, llim_decoder_sample_type(decoder));
        const size_t image_bytes = stride * image.height;
        if (image_bytes > most - out->size)
            return misfit;
        if (!reserve(out, image_bytes))
            return no_memory;
        status = llim_decoder_read_image(decoder, out->data + out->size, stride, image_bytes);
        out->size += image_bytes;
    }
    if (status != LLIM_END)
        return llim_decoder_message(decoder);
    if (out->size == 0 || out->size < expected)
        return misfit;
    if (is_foreign_order(values))
        reverse_samples(out->data, out->size, values[VALUE_SAMPLE_BYTES]);
    return NULL;
}
