/*
 * What the WebAssembly module offers to src/instance.js. Each instance has one decoder, whose
 * callbacks are the instance's imports.
 */
#include <llim.h>

#ifdef __wasm__
#define IMPORT(name) __attribute__((import_module("host"), import_name(#name)))
#define EXPORT(name) __attribute__((export_name(#name)))
#else /* for the linter */
#define IMPORT(name)
#define EXPORT(name)
#endif

IMPORT(readAt) bool read_at(void *context, uint64_t offset, void *data, size_t size);
IMPORT(takeRows) bool take_rows(void *context, const void *rows, uint32_t count);
IMPORT(takeMetadata)
bool take_metadata(void *context, const char *key, const void *data, size_t size);
IMPORT(takeDamage) bool take_damage(void *context, uint32_t row, uint32_t count, const char *cause);

static llim_decoder *decoder;
static llim_image image;

/* Starts on the file afresh. A crop of zeros is the whole image. */
EXPORT(start)
llim_status start(uint64_t size, bool salvage, uint32_t x, uint32_t y, uint32_t width,
                  uint32_t height)
{
    if (!decoder)
        decoder = llim_decoder_new();
    if (!decoder)
        return LLIM_ERROR_MEMORY;
    llim_decoder_set_any_sample_type(decoder, true);
    llim_decoder_set_metadata_handler(decoder, take_metadata, NULL);
    llim_decoder_set_salvage(decoder, salvage ? take_damage : NULL, NULL);
    const llim_status status = llim_decoder_set_crop(decoder, x, y, width, height);
    return status == LLIM_OK ? llim_decoder_start_seekable(decoder, read_at, NULL, size) : status;
}

/* A failure is the negative of its status. */
EXPORT(countImages) int64_t count_images(void)
{
    uint64_t count;
    const llim_status status = llim_decoder_count_images(decoder, &count);
    return status == LLIM_OK ? (int64_t)count : -(int64_t)status;
}

EXPORT(nextImage) llim_status next_image(void)
{
    return llim_decoder_next_image(decoder, &image);
}

EXPORT(seekImage) llim_status seek_image(uint64_t index)
{
    return llim_decoder_seek_image(decoder, index, &image);
}

EXPORT(image) const llim_image *current_image(void)
{
    return &image;
}

EXPORT(sampleType) llim_sample_type sample_type(void)
{
    return llim_decoder_sample_type(decoder);
}

EXPORT(readRows) llim_status read_rows(void)
{
    return llim_decoder_read_rows(decoder, take_rows, NULL);
}

EXPORT(message) const char *message(void)
{
    return decoder ? llim_decoder_message(decoder) : llim_status_message(LLIM_ERROR_MEMORY);
}
