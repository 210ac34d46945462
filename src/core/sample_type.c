#include "core/sample_type.h"

#include "core/image.h"

#include <inttypes.h>
#include <string.h>

const char *llim_sample_type_name(llim_sample_type type)
{
    static const char *const names[] = {
        [LLIM_UNSIGNED] = "unsigned", [LLIM_SIGNED] = "signed",   [LLIM_UINT32] = "uint32",
        [LLIM_INT32] = "int32",       [LLIM_UINT64] = "uint64",   [LLIM_INT64] = "int64",
        [LLIM_FLOAT16] = "float16",   [LLIM_FLOAT32] = "float32", [LLIM_FLOAT64] = "float64"};
    return (size_t)type < COUNT_OF(names) ? names[type] : NULL;
}

llim_status llim_check_sample_type(const llim_image *image, llim_sample_type type,
                                   struct error *error)
{
    const char *fault = NULL;
    if (!llim_sample_type_name(type))
        fault = "the sample type is unknown";
    else if (type != LLIM_UNSIGNED && image->kind == LLIM_BILEVEL)
        fault = "a bilevel image is unsigned";
    else if (type == LLIM_SIGNED && (image->maxval & (image->maxval + 1)) != 0)
        fault = "the maxval of signed samples must be one less than a power of two";
    else if (is_wide_type(type) && image->maxval != UINT16_MAX)
        fault = "the maxval of wide and floating-point samples must be given as 65535";
    return fault ? llim_fail(error, LLIM_ERROR_ARGUMENT, "%s", fault) : LLIM_OK;
}

size_t llim_typed_row_bytes(const llim_image *image, llim_sample_type type)
{
    struct error unused;
    const size_t usual = llim_row_bytes(image);
    if (usual == 0 || llim_check_sample_type(image, type, &unused) != LLIM_OK)
        return 0;
    return is_wide_type(type) ? usual / sizeof(uint16_t) * sample_bytes(image, type) : usual;
}

/* The image that has the same rows, as samples of 16 bits or fewer. It may pass the limits. */
static llim_image as_words(const llim_image *image, llim_sample_type type)
{
    llim_image words = *image;
    if (is_wide_type(type))
        words.planes *= (uint32_t)(sample_bytes(image, type) / sizeof(uint16_t));
    return words;
}

struct plane llim_plane_of_typed_rows(const llim_image *image, llim_sample_type type,
                                      const void *rows, size_t stride, uint32_t count)
{
    const llim_image words = as_words(image, type);
    return llim_plane_of_rows(&words, rows, stride, count);
}

llim_status llim_check_typed_pixels(const llim_image *image, llim_sample_type type,
                                    const void *pixels, size_t stride, size_t capacity,
                                    struct error *error)
{
    const llim_image words = as_words(image, type);
    const size_t size = sample_bytes(image, type);
    TRY(llim_check_pixels(&words, pixels, stride, capacity, error));
    if ((uintptr_t)pixels % size != 0 || stride % size != 0)
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "the rows must start at multiples of %zu",
                         size);
    return LLIM_OK;
}

llim_status llim_check_typed_samples(const llim_image *image, llim_sample_type type,
                                     const struct plane *rows, uint32_t first_row, enum cpu cpu,
                                     struct error *error)
{
    if (type != LLIM_SIGNED || image->maxval == UINT8_MAX || image->maxval == UINT16_MAX)
        return llim_check_samples(rows, image->planes, first_row, cpu, error);
    const int half = (int)(image->maxval / 2 + 1);
    for (uint32_t y = 0; y < rows->height; y++) {
        const void *row = plane_row(rows, y);
        for (uint32_t x = 0; x < rows->width; x++) {
            const int sample =
                rows->type == SAMPLE_U16 ? ((const int16_t *)row)[x] : ((const int8_t *)row)[x];
            if (sample < -half || sample >= half)
                return llim_fail(error, LLIM_ERROR_SAMPLE,
                                 "row %" PRIu32 ", column %" PRIu32
                                 ": sample %d is not from %d to %d",
                                 first_row + y, x / image->planes, sample, -half, half - 1);
        }
    }
    return LLIM_OK;
}

/* A word at a time, with no carry from one sample to the next. */
ALWAYS_INLINE void add_to_row(void *to, const void *from, size_t count, unsigned addend, bool wide)
{
    const uint64_t largest = wide ? UINT16_MAX : UINT8_MAX, ones = UINT64_MAX / largest;
    const uint64_t tops = ones * (largest / 2 + 1), addends = ones * (addend & largest);
    const size_t per_word = sizeof(uint64_t) / (wide ? 2 : 1), words = count / per_word;
    for (size_t i = 0; i < words; i++) {
        uint64_t word;
        memcpy(&word, (const uint8_t *)from + i * sizeof word, sizeof word);
        word = ((word & ~tops) + (addends & ~tops)) ^ ((word ^ addends) & tops);
        memcpy((uint8_t *)to + i * sizeof word, &word, sizeof word);
    }
    for (size_t x = words * per_word; x < count; x++)
        set_sample(to, x, get_sample(from, x, wide) + addend, wide);
}

void llim_shift_signed(const struct plane *to, const struct plane *from, bool to_signed)
{
    const unsigned half = from->maxval / 2 + 1, addend = to_signed ? -half : half;
    for (size_t y = 0; y < from->height; y++) {
        if (from->type == SAMPLE_U16)
            add_to_row(plane_row(to, y), plane_row(from, y), from->width, addend, true);
        else
            add_to_row(plane_row(to, y), plane_row(from, y), from->width, addend, false);
    }
}
