/*
 * Usage: digest FILE...
 *
 * For each golden file, prints a hash of its samples, and one of the bytes that they encode to with
 * the coding that the file is named after. Every machine and build must print the same.
 */
#include <inttypes.h>
#include <llim.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_IMAGE_BYTES = 1 << 20, GROUP_SIZE = 100 };

/* FNV-1a of 64 bits. */
static void mix(uint64_t *hash, unsigned value)
{
    *hash = (*hash ^ value) * UINT64_C(0x100000001b3);
}

static bool hash_bytes(void *hash, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        mix(hash, ((const uint8_t *)data)[i]);
    return true;
}

static bool read_bytes(void *file, void *data, size_t capacity, size_t *size)
{
    *size = fread(data, 1, capacity, file);
    return !ferror(file);
}

/* "folder/dpcm@coder=lzw.llim" has the coding "dpcm:coder=lzw". */
static llim_status set_coding(llim_encoder *encoder, const char *path)
{
    static const char *const levels[] = {
        [LLIM_LEVEL_DEFAULT] = "default", [LLIM_LEVEL_FAST] = "fast", [LLIM_LEVEL_BEST] = "best"};
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    char coding[128];
    snprintf(coding, sizeof coding, "%.*s", (int)(strlen(name) - strlen(".llim")), name);
    if (strchr(coding, '@'))
        *strchr(coding, '@') = ':';
    for (size_t level = 0; level <= LLIM_LEVEL_BEST; level++)
        if (strcmp(coding, levels[level]) == 0)
            return llim_encoder_set_level(encoder, (llim_level)level);
    return llim_encoder_set_method(encoder, coding);
}

/* As if they were little-endian. */
static void hash_samples(uint64_t *hash, const uint8_t *pixels, size_t size, size_t sample_bytes)
{
    const uint16_t one = 1;
    const size_t reversal = *(const uint8_t *)&one ? 0 : sample_bytes - 1;
    for (size_t i = 0; i < size; i++)
        mix(hash, pixels[i ^ reversal]);
}

static bool recode(llim_decoder *decoder, llim_encoder *encoder, uint64_t *samples)
{
    static uint64_t pixels[MAX_IMAGE_BYTES / sizeof(uint64_t)];
    llim_image image;
    llim_status status;
    while ((status = llim_decoder_next_image(decoder, &image)) == LLIM_OK) {
        const llim_sample_type type = llim_decoder_sample_type(decoder);
        const size_t stride = llim_typed_row_bytes(&image, type), size = stride * image.height;
        if (llim_decoder_read_image(decoder, pixels, stride, sizeof pixels) != LLIM_OK ||
            llim_encoder_set_sample_type(encoder, type) != LLIM_OK ||
            llim_encoder_add_image(encoder, &image, pixels, stride) != LLIM_OK)
            return false;
        hash_samples(samples, (const uint8_t *)pixels, size,
                     image.kind == LLIM_BILEVEL ? 1 : stride / image.width / image.planes);
    }
    return status == LLIM_END && llim_encoder_finish(encoder) == LLIM_OK;
}

static bool digest(llim_decoder *decoder, llim_encoder *encoder, const char *path)
{
    uint64_t samples = 1, bytes = 1;
    FILE *file = fopen(path, "rb");
    bool done = file && set_coding(encoder, path) == LLIM_OK &&
                llim_encoder_set_group_size(
                    encoder, strstr(path, "golden-groups/") ? GROUP_SIZE : 1) == LLIM_OK &&
                llim_decoder_start(decoder, read_bytes, file) == LLIM_OK &&
                llim_encoder_start(encoder, hash_bytes, &bytes) == LLIM_OK &&
                recode(decoder, encoder, &samples);
    if (done)
        printf("%016" PRIx64 " %016" PRIx64 " %s\n", samples, bytes, path);
    else
        fprintf(stderr, "%s: decoder: %s; encoder: %s\n", path, llim_decoder_message(decoder),
                llim_encoder_message(encoder));
    if (file)
        fclose(file);
    return done;
}

int main(int argc, char **argv)
{
    llim_decoder *decoder = llim_decoder_new();
    llim_encoder *encoder = llim_encoder_new();
    bool done = decoder && encoder && argc > 1 && llim_decoder_set_threads(decoder, 3) == LLIM_OK &&
                llim_decoder_set_any_sample_type(decoder, true) == LLIM_OK &&
                llim_encoder_set_threads(encoder, 3) == LLIM_OK;
    for (int i = 1; done && i < argc; i++)
        done = digest(decoder, encoder, argv[i]);
    llim_decoder_free(decoder);
    llim_encoder_free(encoder);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
