/* Whole files through the public decoder, in every way that it can read them. */
#include "container/checksum.h"
#include "container/chunk.h"
#include "fuzz/fuzz.h"

enum { RESEAL = 1, SALVAGE = 2, SEEK = 4, CROP = 8, SKIP = 16, TWO_THREADS = 32, REVISIT = 64 };

/* Makes each chunk's checks right, so that changes reach what lies behind them. */
static void reseal(struct buffer *file)
{
    for (struct cursor in = cursor_over(file->data, file->size); in.left > PREAMBLE_BYTES;) {
        if (memcmp(in.next, SIGNATURE, SIGNATURE_BYTES) == 0)
            take_bytes(&in, PREAMBLE_BYTES);
        uint8_t *start = (uint8_t *)in.next;
        unsigned type;
        struct cursor payload = take_unchecked_chunk(&in, &type);
        if (in.failed)
            return;
        size_t head = (size_t)(payload.next - start), size = head + payload.left;
        store_le16(start + head - 2, (uint16_t)checksum_small(start, head - 2));
        store_le32(start + size, checksum_small(start, size));
    }
}

static bool read_at(void *context, uint64_t offset, void *data, size_t size)
{
    const struct buffer *file = context;
    require(offset <= file->size && size <= file->size - offset);
    memcpy(data, file->data + offset, size);
    return true;
}

static bool take_metadata(void *context, const char *key, const void *data, size_t size)
{
    (void)context;
    checksum_small(data, size); /* touches every byte */
    return key[0] != '\0';
}

static bool take_recipe(void *context, const void *data, size_t size)
{
    return take_metadata(context, "recipe", data, size);
}

static bool take_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    const llim_image *image = context;
    require(cause[0] != '\0' && (count == 0 || first_row + count <= image->height));
    return true;
}

static void read_images(llim_decoder *decoder, llim_image *image, bool skip)
{
    for (uint64_t index = 1; index < 32; index += 2) {
        if ((skip ? llim_decoder_find_image(decoder, index, image)
                  : llim_decoder_next_image(decoder, image)) != LLIM_OK)
            return;
        size_t stride = llim_typed_row_bytes(image, llim_decoder_sample_type(decoder)),
               size = stride * image->height;
        void *pixels = malloc(size);
        llim_decoder_read_image(decoder, pixels, stride, size);
        free(pixels);
    }
}

/* Goes back over the file, whatever state the decoder was left in. */
static void revisit(llim_decoder *decoder, llim_image *image)
{
    uint64_t count;
    llim_decoder_count_images(decoder, &count);
    for (uint64_t index = 2; index-- > 0;) {
        llim_decoder_seek_image(decoder, index, image);
        read_images(decoder, image, false);
    }
    llim_decoder_seek_image(decoder, 0, image);
    while (llim_decoder_scan_image(decoder, NULL, NULL) == LLIM_OK)
        llim_decoder_next_image(decoder, image);
}

void fuzz_container(struct cursor in)
{
    const unsigned options = take_options(&in);
    struct buffer file = {0};
    llim_buffer_append(&file, in.next, in.left);
    if (options & RESEAL)
        reseal(&file);
    llim_image image;
    llim_read_header(file.data, file.size, &image);
    llim_decoder *decoder = llim_decoder_new();
    require(decoder != NULL);
    /* Enough for an image one pixel wide to have two strips. */
    llim_decoder_set_limit(decoder, LLIM_LIMIT_IMAGE_BYTES, 4 * MAX_FUZZED_BYTES);
    llim_decoder_set_limit(decoder, LLIM_LIMIT_METADATA_BYTES, MAX_FUZZED_BYTES);
    llim_decoder_set_metadata_handler(decoder, take_metadata, NULL);
    llim_decoder_set_recipe_handler(decoder, take_recipe, NULL);
    llim_decoder_set_any_sample_type(decoder, true);
    llim_decoder_set_threads(decoder, options & TWO_THREADS ? 2 : 1);
    llim_decoder_set_salvage(decoder, options & SALVAGE ? take_damage : NULL, &image);
    if (options & CROP)
        llim_decoder_set_crop(decoder, 1, 2, 3, 4);
    if (options & SEEK)
        llim_decoder_start_seekable(decoder, read_at, &file, file.size);
    else
        llim_decoder_start_memory(decoder, file.data, file.size);
    read_images(decoder, &image, options & SKIP);
    if (options & REVISIT)
        revisit(decoder, &image);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
}
