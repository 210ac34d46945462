/* What the suites share: seeded images, guarded memory, and short ways to code a file. */
#ifndef LLIM_TESTS_SUPPORT_H
#define LLIM_TESTS_SUPPORT_H

#include "entropy/bitio.h"
#include "methods/method.h"
#include "patterns.h"

#include <check.h>

#define ck_assert_ok(call) ck_assert_int_eq(call, LLIM_OK)
#define ck_assert_contains(text, part)                                                             \
    ck_assert_msg(strstr(text, part) != NULL, "'%s' does not contain '%s'", text, part)

TCase *new_test_case(const char *name);

/* Every file of tests has one of these, which adds them to `tests` before main runs. */
#define DEFINE_TESTS(name)                                                                         \
    static void add_tests(TCase *tests);                                                           \
    __attribute__((constructor)) static void register_tests(void)                                  \
    {                                                                                              \
        add_tests(new_test_case(#name));                                                           \
    }                                                                                              \
    static void add_tests(TCase *tests)

/* Memory that ends at an inaccessible page. */
void *guarded_new(size_t size);
void guarded_free(void *memory, size_t size);

/* Its rows are in guarded memory. */
struct picture {
    llim_image image;
    struct plane rows;
};

llim_image gray_image(uint32_t width, uint32_t height, uint32_t maxval);
llim_image bilevel_image(uint32_t width, uint32_t height);

/* `gap` bytes lie between rows; it must be even. */
struct picture picture_blank(llim_image image, size_t gap);
struct picture picture_new(llim_image image, enum pattern pattern, uint64_t seed);
size_t picture_bytes(const struct picture *picture);
void picture_set(const struct picture *picture, size_t index, size_t y, unsigned value);
void picture_free(struct picture *picture);

/* "fast", "default", "best", or a method with its keys. */
void set_coding(llim_encoder *encoder, const char *coding);

/* Coding `index` of all the levels, and all methods with every mix of key values; NULL past them.
 */
const char *coding_at(size_t index, char text[METHOD_NAMES_BYTES]);
int count_codings(void);
bool coding_takes_gray(const char *coding);

/* The caller frees the file. */
struct buffer encode_picture(const struct picture *picture, const char *coding, unsigned threads);

void assert_decodes_to(const struct buffer *file, const struct picture *picture, unsigned threads);

/* Returns the size of the file. */
size_t assert_round_trip(const struct picture *picture, const char *coding);

/* Encodes and decodes with every instruction set, and compares with the scalar code. */
void assert_same_on_every_cpu(const struct picture *picture, const char *coding);

/* Decodes every image. Returns LLIM_END, or the failure and, if wanted, its message. */
llim_status decode_all(const void *data, size_t size, struct error *error);

/* A llim_write_fn. */
bool append_to_buffer(void *buffer, const void *data, size_t size);

/* Asserts that `writer`, started at `start`, has written `expected`: 0s and 1s, spaces ignored. */
void assert_bits(const uint8_t *start, struct bit_writer *writer, const char *expected);

/* Packs such a text into `bytes`, which are zeros, and returns the number of bits. */
size_t parse_bits(const char *text, uint8_t *bytes);

#endif
