#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t page_bytes(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

void *guarded_new(size_t size)
{
    size_t usable = round_up(size, page_bytes());
    uint8_t *base = mmap(NULL, usable + page_bytes(), PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert(base != MAP_FAILED && mprotect(base + usable, page_bytes(), PROT_NONE) == 0);
    return base + usable - size;
}

void guarded_free(void *memory, size_t size)
{
    size_t usable = round_up(size, page_bytes());
    munmap((uint8_t *)memory + size - usable, usable + page_bytes());
}

/* ---- Pictures ---- */

llim_image gray_image(uint32_t width, uint32_t height, uint32_t maxval)
{
    return (llim_image){width, height, 1, maxval, LLIM_GRAY};
}

llim_image bilevel_image(uint32_t width, uint32_t height)
{
    return (llim_image){width, height, 1, 1, LLIM_BILEVEL};
}

size_t picture_bytes(const struct picture *picture)
{
    return picture->rows.stride * (picture->rows.height - 1) + plane_row_bytes(&picture->rows);
}

struct picture picture_blank(llim_image image, size_t gap)
{
    size_t stride = llim_row_bytes(&image) + gap;
    struct picture picture = {image, llim_plane_of_rows(&image, NULL, stride, image.height)};
    picture.rows.data = guarded_new(picture_bytes(&picture));
    return picture;
}

void picture_free(struct picture *picture)
{
    guarded_free(picture->rows.data, picture_bytes(picture));
}

void picture_set(const struct picture *picture, size_t index, size_t y, unsigned value)
{
    draw_sample(&picture->rows, index, y, value);
}

struct picture picture_new(llim_image image, enum pattern pattern, uint64_t seed)
{
    struct picture picture = picture_blank(image, 0);
    draw_pattern(&picture.rows, image.planes, pattern, seed);
    return picture;
}

/* ---- Codings ---- */

static const char *const levels[] = {
    [LLIM_LEVEL_DEFAULT] = "default", [LLIM_LEVEL_FAST] = "fast", [LLIM_LEVEL_BEST] = "best"};

void set_coding(llim_encoder *encoder, const char *coding)
{
    for (size_t level = 0; level < COUNT_OF(levels); level++) {
        if (strcmp(coding, levels[level]) == 0) {
            ck_assert_ok(llim_encoder_set_level(encoder, (llim_level)level));
            return;
        }
    }
    ck_assert_ok(llim_encoder_set_method(encoder, coding));
}

static size_t count_words(const struct method_key *key)
{
    size_t count = 0;
    while (key->words && key->words[count])
        count++;
    return count;
}

/* The key's words, all the integers of a short range or two of a long one, and leaving it out. */
static size_t count_values(const struct method_key *key)
{
    int64_t range = (int64_t)key->max - key->min;
    size_t numbers = range < 8 ? (size_t)range + 1 : 2;
    return count_words(key) + (range > 0 && key->fraction_bits == 0 ? numbers : 0) + 1;
}

/* Spells mix number `mix`; false if there are not that many. */
static bool spell_mix(const struct method *method, size_t mix, char *text)
{
    size_t size = (size_t)snprintf(text, METHOD_NAMES_BYTES, "%s", method->name);
    for (size_t i = 0; i < count_keys(method); i++) {
        const struct method_key *key = &method->keys[i];
        size_t values = count_values(key), value = mix % values, words = count_words(key);
        mix /= values;
        if (value-- == 0)
            continue;
        char number[16];
        snprintf(number, sizeof number, "%d", (int)(key->min + (int64_t)(value - words)));
        size += (size_t)snprintf(text + size, METHOD_NAMES_BYTES - size, "%c%s=%s",
                                 strchr(text, ':') ? ',' : ':', key->name,
                                 value < words ? key->words[value] : number);
    }
    return mix == 0;
}

const char *coding_at(size_t index, char text[METHOD_NAMES_BYTES])
{
    if (index < COUNT_OF(levels))
        return levels[index];
    index -= COUNT_OF(levels);
    struct method_choice choice;
    struct error error;
    for (size_t i = 0; llim_method_at(i); i++)
        for (size_t mix = 0; spell_mix(llim_method_at(i), mix, text); mix++)
            if (llim_method_parse(text, &choice, &error) == LLIM_OK && index-- == 0)
                return text;
    return NULL;
}

int count_codings(void)
{
    char text[METHOD_NAMES_BYTES];
    size_t count = 0;
    while (coding_at(count, text))
        count++;
    return (int)count;
}

bool coding_takes_gray(const char *coding)
{
    struct method_choice choice;
    struct error error;
    return llim_method_parse(coding, &choice, &error) != LLIM_OK ||
           choice.method->takes & TAKES_SAMPLES;
}

/* ---- Whole files ---- */

bool append_to_buffer(void *buffer, const void *data, size_t size)
{
    llim_buffer_append(buffer, data, size);
    return buffer_status(buffer) == LLIM_OK;
}

struct buffer encode_picture(const struct picture *picture, const char *coding, unsigned threads)
{
    llim_encoder *encoder = llim_encoder_new();
    set_coding(encoder, coding);
    ck_assert_ok(llim_encoder_set_threads(encoder, threads));
    ck_assert_ok(llim_encoder_set_verify(encoder, false));
    const void *data;
    size_t size;
    llim_status status = llim_encode(encoder, &picture->image, picture->rows.data,
                                     picture->rows.stride, &data, &size);
    ck_assert_msg(status == LLIM_OK, "%s: %s", coding, llim_encoder_message(encoder));
    struct buffer file = {0};
    ck_assert(append_to_buffer(&file, data, size));
    llim_encoder_free(encoder);
    return file;
}

void assert_decodes_to(const struct buffer *file, const struct picture *picture, unsigned threads)
{
    const llim_image *image = &picture->image;
    struct picture decoded = picture_blank(*image, file->size % 2 * 6);
    memset(decoded.rows.data, 0x55, picture_bytes(&decoded));
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_threads(decoder, threads));
    llim_status status = llim_decode(decoder, file->data, file->size, decoded.rows.data,
                                     decoded.rows.stride, picture_bytes(&decoded));
    ck_assert_msg(status == LLIM_OK && llim_plane_equal(&decoded.rows, &picture->rows),
                  "%ux%ux%u, maxval %u: %s", image->width, image->height, image->planes,
                  image->maxval, llim_decoder_message(decoder));
    bool gaps_kept = true;
    for (size_t y = 0; y + 1 < image->height; y++)
        for (size_t i = llim_row_bytes(image); i < decoded.rows.stride; i++)
            gaps_kept = gaps_kept && ((uint8_t *)plane_row(&decoded.rows, y))[i] == 0x55;
    ck_assert(gaps_kept);
    llim_decoder_free(decoder);
    picture_free(&decoded);
}

size_t assert_round_trip(const struct picture *picture, const char *coding)
{
    struct buffer file = encode_picture(picture, coding, 1);
    assert_decodes_to(&file, picture, 1);
    size_t size = file.size;
    llim_buffer_free(&file);
    return size;
}

void assert_same_on_every_cpu(const struct picture *picture, const char *coding)
{
    setenv("LLIM_CPU", "scalar", 1);
    struct buffer scalar = encode_picture(picture, coding, 1);
    assert_decodes_to(&scalar, picture, 1);
    for (enum cpu cpu = CPU_PORTABLE; cpu <= llim_cpu_best(); cpu++) {
        setenv("LLIM_CPU", llim_cpu_name(cpu), 1);
        struct buffer vector = encode_picture(picture, coding, 1);
        ck_assert_msg(vector.size == scalar.size &&
                          memcmp(vector.data, scalar.data, scalar.size) == 0,
                      "%s differs with %s", coding, llim_cpu_name(cpu));
        assert_decodes_to(&vector, picture, 1);
        llim_buffer_free(&vector);
    }
    unsetenv("LLIM_CPU");
    llim_buffer_free(&scalar);
}

static bool drop_rows(void *context, const void *rows, uint32_t count)
{
    (void)context, (void)rows, (void)count;
    return true;
}

static bool drop_metadata(void *context, const char *key, const void *data, size_t size)
{
    (void)context, (void)key, (void)data, (void)size;
    return true;
}

llim_status decode_all(const void *data, size_t size, struct error *error)
{
    llim_decoder *decoder = llim_decoder_new();
    llim_decoder_set_metadata_handler(decoder, drop_metadata, NULL);
    llim_status status = llim_decoder_start_memory(decoder, data, size);
    llim_image image;
    while (status == LLIM_OK && (status = llim_decoder_next_image(decoder, &image)) == LLIM_OK)
        status = llim_decoder_read_rows(decoder, drop_rows, NULL);
    if (error)
        llim_fail(error, status, "%s", llim_decoder_message(decoder));
    llim_decoder_free(decoder);
    return status;
}

/* ---- Bits ---- */

size_t parse_bits(const char *text, uint8_t *bytes)
{
    size_t count = 0;
    for (; *text != '\0'; text++) {
        bytes[count / 8] |= (uint8_t)((*text == '1') << (7 - count % 8));
        count += *text != ' ';
    }
    return count;
}

void assert_bits(const uint8_t *start, struct bit_writer *writer, const char *expected)
{
    uint8_t bytes[64] = {0};
    size_t count = parse_bits(expected, bytes);
    flush_bits(writer);
    ck_assert_uint_eq(8 * (size_t)(writer->next - start) + writer->count, count);
    ck_assert_mem_eq(start, bytes, divide_up(count, 8));
}
