/*
 * libllim: lossless coding of gray and bilevel images.
 *
 * Build with `pkg-config --cflags --libs llim`.
 *
 * The library has no global state and never prints or exits. Any number of threads may use it at
 * once, provided that each encoder or decoder is used by one thread at a time. Callbacks run on the
 * thread that called the library. Encoders and decoders keep their buffers and worker threads
 * between files, so reuse them. Those threads block all asynchronous signals. The child of a fork
 * may use or free an encoder or decoder, even in the middle of a file, unless another thread was
 * in a call on it.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef LLIM_H
#define LLIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define LLIM_API __attribute__((visibility("default")))
#else
#define LLIM_API
#endif

/* The version of this header. The number is 10203 for 1.2.3. */
#define LLIM_VERSION_MAJOR 1
#define LLIM_VERSION_MINOR 1
#define LLIM_VERSION_PATCH 0
#define LLIM_VERSION_STRING "1.1.0"
#define LLIM_VERSION_NUMBER                                                                        \
    (LLIM_VERSION_MAJOR * 10000 + LLIM_VERSION_MINOR * 100 + LLIM_VERSION_PATCH)

/* The version of the library in use, such as "1.2.3". */
LLIM_API const char *llim_version(void);

/* What a thread count of 0 stands for now: from 1 to LLIM_MAX_THREADS. */
LLIM_API unsigned llim_available_threads(void);

/* ---- Errors --------------------------------------------------------------------------------- */

/*
 * Once a call fails on a file, the encoder or decoder returns that status until it is started on
 * another; but see llim_decoder_seek_image. A setter that fails changes nothing.
 */
typedef enum llim_status {
    LLIM_OK = 0,
    LLIM_END = 1,              /* not an error: the file has no more images */
    LLIM_ERROR_ARGUMENT = 2,   /* a bad argument, or calls in the wrong order */
    LLIM_ERROR_MEMORY = 3,     /* an allocation failed */
    LLIM_ERROR_LIMIT = 4,      /* past a limit of the format, or one that the caller set */
    LLIM_ERROR_METHOD = 5,     /* an unknown method or key, or one that cannot code this image */
    LLIM_ERROR_SAMPLE = 6,     /* a sample is above maxval */
    LLIM_ERROR_CALLBACK = 7,   /* a callback reported failure */
    LLIM_ERROR_FOREIGN = 8,    /* not a .llim file */
    LLIM_ERROR_TRUNCATED = 9,  /* the file ends early */
    LLIM_ERROR_DAMAGED = 10,   /* a checksum or the structure is wrong */
    LLIM_ERROR_TOO_NEW = 11,   /* the file needs a newer version of the library */
    LLIM_ERROR_VERIFY = 12,    /* what was just encoded did not decode to the input */
    LLIM_ERROR_CANCELLED = 13, /* the progress callback asked to stop */
    /* Only libllim-io returns these two. */
    LLIM_ERROR_SYSTEM = 14,     /* a file could not be opened, read or written */
    LLIM_ERROR_UNSUPPORTED = 15 /* a valid file that it cannot read, or image it cannot write */
} llim_status;

/* A fixed text for a status. llim_encoder_message and llim_decoder_message say more. */
LLIM_API const char *llim_status_message(llim_status status);

/* ---- Images --------------------------------------------------------------------------------- */

#define LLIM_MAX_WIDTH 1000000
#define LLIM_MAX_HEIGHT 2147483647
#define LLIM_MAX_PLANES 16
#define LLIM_MAX_METADATA_BYTES 16777216
#define LLIM_MAX_RECIPE_BYTES 67108864
#define LLIM_MAX_THREADS 256

typedef enum llim_kind {
    LLIM_GRAY = 0,       /* 1 plane; 0 is black */
    LLIM_BILEVEL = 1,    /* 1 plane, maxval 1; 1 is black */
    LLIM_GRAY_ALPHA = 2, /* 2 planes */
    LLIM_RGB = 3,        /* 3 planes */
    LLIM_RGB_ALPHA = 4,  /* 4 planes */
    LLIM_OTHER = 5       /* 1 to LLIM_MAX_PLANES planes of no stated meaning */
} llim_kind;

/*
 * Rows run from top to bottom. A row of a bilevel image has eight pixels a byte, the leftmost in
 * the high bit; the bits that pad its last byte are ignored in encoding and 0 after decoding. Any
 * other row holds its pixels one after another, each with one sample of every plane. A sample is a
 * uint8_t if maxval is at most 255, and otherwise an aligned uint16_t in the machine's byte order.
 */
typedef struct llim_image {
    uint32_t width;
    uint32_t height;
    uint32_t planes;
    uint32_t maxval; /* the largest sample allowed, 1 to 65535 */
    llim_kind kind;
} llim_image;

/* The bytes in one row, which is the least stride; 0 if the image is not valid. */
LLIM_API size_t llim_row_bytes(const llim_image *image);

/*
 * An image is LLIM_UNSIGNED unless an encoder is told otherwise, or a decoder is allowed to give
 * others. Samples are aligned, and in the machine's byte order. Every bit of a float is kept.
 */
typedef enum llim_sample_type {
    LLIM_UNSIGNED = 0,
    /* int8_t or int16_t, by maxval, which is 2^bits - 1: from -2^(bits - 1) to 2^(bits - 1) - 1 */
    LLIM_SIGNED = 1,
    /* For these maxval means nothing, and is 65535. */
    LLIM_UINT32 = 2,
    LLIM_INT32 = 3,
    LLIM_UINT64 = 4,
    LLIM_INT64 = 5,
    LLIM_FLOAT16 = 6,
    LLIM_FLOAT32 = 7,
    LLIM_FLOAT64 = 8
} llim_sample_type;

/* Such as "float32"; NULL for a type that is unknown. */
LLIM_API const char *llim_sample_type_name(llim_sample_type type);

/* Stands for llim_row_bytes, everywhere, for an image of that type. */
LLIM_API size_t llim_typed_row_bytes(const llim_image *image, llim_sample_type type);

/* ---- Callbacks ------------------------------------------------------------------------------ */

/* Each returns true for success. False stops the work with LLIM_ERROR_CALLBACK. */

/* Takes the next `size` bytes of the .llim file. */
typedef bool (*llim_write_fn)(void *context, const void *data, size_t size);

/* Gives from 1 to `capacity` bytes of the .llim file and sets *size; at its end, *size is 0. */
typedef bool (*llim_read_fn)(void *context, void *data, size_t capacity, size_t *size);

/* Says whether a llim_read_fn would return without waiting long. False stops nothing. */
typedef bool (*llim_ready_fn)(void *context);

/* Gives the `size` bytes at `offset`, which lie within the file. */
typedef bool (*llim_read_at_fn)(void *context, uint64_t offset, void *data, size_t size);

/* Gives the next `count` rows, llim_row_bytes apart. */
typedef bool (*llim_fill_rows_fn)(void *context, void *rows, uint32_t count);

/* Takes the next `count` rows, llim_row_bytes apart. They have passed their checksums. */
typedef bool (*llim_take_rows_fn)(void *context, const void *rows, uint32_t count);

/* Takes one item of metadata. */
typedef bool (*llim_metadata_fn)(void *context, const char *key, const void *data, size_t size);

/*
 * Is told, in salvage, that the next `count` rows, from `first_row` on, are lost and will be zeros.
 * A count of 0 is other damage, such as a whole image lost. `cause` is printable ASCII.
 */
typedef bool (*llim_damage_fn)(void *context, uint32_t first_row, uint32_t count,
                               const char *cause);

/* Is told how many of the file's pixels are done. False stops with LLIM_ERROR_CANCELLED. */
typedef bool (*llim_progress_fn)(void *context, uint64_t pixels);

/* ---- Methods -------------------------------------------------------------------------------- */

/* The name of method `index`, counted from 0 in no lasting order; NULL past the last. */
LLIM_API const char *llim_method_name(size_t index);

/* One line on what that method does; NULL past the last. */
LLIM_API const char *llim_method_summary(size_t index);

/* The number that stands for it in files, and never changes; -1 past the last. */
LLIM_API int llim_method_id(size_t index);

/* Whether it refuses any image that is not LLIM_BILEVEL. */
LLIM_API bool llim_method_is_bilevel_only(size_t index);

/* The name of its key number `key`, counted from 0; NULL past the last. */
LLIM_API const char *llim_method_key_name(size_t index, size_t key);

/*
 * These two write a text as snprintf does, and return its whole length. Past the last key it is
 * empty.
 */

/*
 * What the key takes: words, and at most one range of numbers, joined by '|', as in "1..7|auto".
 * A range whose ends have a point, as in "-8.0..8.0", also takes decimals.
 */
LLIM_API size_t llim_method_key_values(size_t index, size_t key, char *text, size_t capacity);

/* The value that the key has if it is not given; empty if that depends on the other keys. */
LLIM_API size_t llim_method_key_default(size_t index, size_t key, char *text, size_t capacity);

/* ---- Encoding ------------------------------------------------------------------------------- */

typedef struct llim_encoder llim_encoder;

typedef enum llim_level {
    LLIM_LEVEL_DEFAULT = 0,
    LLIM_LEVEL_FAST = 1,
    LLIM_LEVEL_BEST = 2
} llim_level;

/* A new encoder has the default level, one thread, and verification on. NULL if out of memory. */
LLIM_API llim_encoder *llim_encoder_new(void);

/* Abandons any unfinished file. NULL is allowed. */
LLIM_API void llim_encoder_free(llim_encoder *encoder);

/* Settings last until changed, and take effect when the next file is started. */

/* Has the encoder pick methods to suit each image. Replaces a named method. */
LLIM_API llim_status llim_encoder_set_level(llim_encoder *encoder, llim_level level);

/* The level that was last set, even if a method has been named since. */
LLIM_API llim_level llim_encoder_level(const llim_encoder *encoder);

/* Uses one method as asked: "NAME[:KEY=VALUE,...]", such as "ljpeg:predictor=4". */
LLIM_API llim_status llim_encoder_set_method(llim_encoder *encoder, const char *method);

/*
 * Counts the calling thread; 0 means one for each core that CPU affinity and cgroup quotas allow.
 * Fewer are used if no more can be started. The bytes written do not depend on it.
 */
LLIM_API llim_status llim_encoder_set_threads(llim_encoder *encoder, unsigned threads);

/* Whether each strip is decoded and compared with the input before it is written. */
LLIM_API llim_status llim_encoder_set_verify(llim_encoder *encoder, bool verify);

/* Has `progress` called after each strip is written. NULL is the default. */
LLIM_API llim_status llim_encoder_set_progress(llim_encoder *encoder, llim_progress_fn progress,
                                               void *context);

/*
 * Encodes one image, whose rows are `stride` bytes apart, as a whole file. *data belongs to the
 * encoder, and lasts until the encoder starts another file or is freed.
 */
LLIM_API llim_status llim_encode(llim_encoder *encoder, const llim_image *image, const void *pixels,
                                 size_t stride, const void **data, size_t *size);

/*
 * No level, nor "stored", makes a larger file of this image, metadata and recipe apart; other named
 * methods may. Multiply it by 2 or 4 for samples of 32 or 64 bits. The bounds of several images add
 * up. 0 if the image is not valid, or the bound is too large for a size_t.
 */
LLIM_API size_t llim_encode_bound(const llim_image *image);

/*
 * As llim_encode, into the `capacity` bytes at `data`. If they are too few it fails with
 * LLIM_ERROR_LIMIT, and they hold nothing of use.
 */
LLIM_API llim_status llim_encode_into(llim_encoder *encoder, const llim_image *image,
                                      const void *pixels, size_t stride, void *data,
                                      size_t capacity, size_t *size);

/*
 * Streaming: start, add one or more images in either way, then finish. Memory depends on an
 * image's width and not on its height. The output is written in order and never revisited.
 */
LLIM_API llim_status llim_encoder_start(llim_encoder *encoder, llim_write_fn write, void *context);

/* Adds an image that is in memory. The pixels are not needed after the call. */
LLIM_API llim_status llim_encoder_add_image(llim_encoder *encoder, const llim_image *image,
                                            const void *pixels, size_t stride);

/* Adds an image whose rows `fill` gives, a strip at a time. */
LLIM_API llim_status llim_encoder_add_rows(llim_encoder *encoder, const llim_image *image,
                                           llim_fill_rows_fn fill, void *context);

/*
 * Attaches bytes to the next image added or, when called from a llim_fill_rows_fn, to the rows
 * being filled. A decoder hands them over just before those rows. A key is 1 to 63 printable ASCII
 * characters without spaces, and may repeat. docs/format.md lists the keys that have a meaning;
 * begin your own with "x.".
 */
LLIM_API llim_status llim_encoder_add_metadata(llim_encoder *encoder, const char *key,
                                               const void *data, size_t size);

/* Unlike the settings, this holds at once: for the images added from now on, in any file. */
LLIM_API llim_status llim_encoder_set_sample_type(llim_encoder *encoder, llim_sample_type type);

/*
 * Lets up to this many consecutive images be coded as one group, if they are alike, not bilevel,
 * and of at most 16384 pixels each. That makes a stack smaller, but its images are written, decoded
 * and lost to damage a group at a time, and release 1.0.0 cannot read them. A group can be
 * predicted from the one before, so give the slices of one volume for a series of them. It holds at
 * once, like the sample type; the default is 1.
 */
LLIM_API llim_status llim_encoder_set_group_size(llim_encoder *encoder, uint32_t images);

/*
 * Adds one chunk, of up to LLIM_MAX_RECIPE_BYTES, to the recipe with which libllim-io rebuilds the
 * original file; docs/format.md says what it holds. From a llim_fill_rows_fn it goes before those
 * rows, and otherwise after the last image added. If there was none, the file can have no image.
 */
LLIM_API llim_status llim_encoder_add_recipe(llim_encoder *encoder, const void *data, size_t size);

/*
 * Writes the strips whose rows have all been given, but not those of an unfinished group. Call it
 * when the input pauses, even from a llim_fill_rows_fn. The file's bytes do not depend on it.
 */
LLIM_API llim_status llim_encoder_flush(llim_encoder *encoder);

/* Writes the rest of the file, which is not valid until this returns LLIM_OK. */
LLIM_API llim_status llim_encoder_finish(llim_encoder *encoder);

/* The cause of the last failure, with the row or value where there is one. Printable ASCII. */
LLIM_API const char *llim_encoder_message(const llim_encoder *encoder);

/* The names of the methods written to this file so far, joined by '+'. */
LLIM_API const char *llim_encoder_methods(llim_encoder *encoder);

/* ---- Decoding ------------------------------------------------------------------------------- */

typedef struct llim_decoder llim_decoder;

/* Each applies to every image, and is checked before memory is allocated for it. */
typedef enum llim_limit {
    LLIM_LIMIT_WIDTH = 0,
    LLIM_LIMIT_HEIGHT = 1,
    LLIM_LIMIT_PLANES = 2,
    LLIM_LIMIT_IMAGE_BYTES = 3, /* llim_row_bytes times height */
    LLIM_LIMIT_STRIP_BYTES = 4, /* the same for one strip; memory a thread is a multiple of it */
    LLIM_LIMIT_METADATA_BYTES = 5
} llim_limit;

/* Describes the first image from the start of a file. 64 bytes of it are enough. */
LLIM_API llim_status llim_read_header(const void *data, size_t size, llim_image *image);

/* A new decoder has one thread, and only the format's limits. NULL if out of memory. */
LLIM_API llim_decoder *llim_decoder_new(void);

/* NULL is allowed. */
LLIM_API void llim_decoder_free(llim_decoder *decoder);

/* Settings last until changed, and take effect when the next file is started. */

/* As llim_encoder_set_threads. */
LLIM_API llim_status llim_decoder_set_threads(llim_decoder *decoder, unsigned threads);

/* Images past `max` are refused with LLIM_ERROR_LIMIT. The format's own limits still hold. */
LLIM_API llim_status llim_decoder_set_limit(llim_decoder *decoder, llim_limit limit, uint64_t max);

/* Has metadata handed to `take` while an image's rows are read. NULL, the default, drops it. */
LLIM_API llim_status llim_decoder_set_metadata_handler(llim_decoder *decoder, llim_metadata_fn take,
                                                       void *context);

/*
 * Has the chunks of a recipe handed to `take` in the order of the file: each before the rows that
 * follow it, and those after an image on the way to the next, or to LLIM_END. That is all of them
 * only if every image is read whole. NULL, the default, drops them.
 */
LLIM_API llim_status llim_decoder_set_recipe_handler(llim_decoder *decoder, llim_write_fn take,
                                                     void *context);

/*
 * Whether images may be of any llim_sample_type. By default one that is not LLIM_UNSIGNED is
 * refused, with LLIM_ERROR_TOO_NEW.
 */
LLIM_API llim_status llim_decoder_set_any_sample_type(llim_decoder *decoder, bool any);

/*
 * Decodes only a rectangle of each image, from only the strips that it needs. The image is then
 * described, and its rows are counted, as if it were that rectangle; one that does not contain it
 * is LLIM_ERROR_ARGUMENT. Metadata is that of the image's start and of those strips. All zeros, the
 * default, is the whole image.
 */
LLIM_API llim_status llim_decoder_set_crop(llim_decoder *decoder, uint32_t x, uint32_t y,
                                           uint32_t width, uint32_t height);

/*
 * Goes on after damage, and tells `take` of it. Every strip that survives is decoded, and an image
 * whose header is lost is passed over. It is still a failure if no strip is found, or if the blank
 * rows would pass 4 GiB plus 1000 times the bytes read. NULL, the default, stops at any damage.
 */
LLIM_API llim_status llim_decoder_set_salvage(llim_decoder *decoder, llim_damage_fn take,
                                              void *context);

/*
 * Has `progress` called after each strip is decoded or scanned. It counts the pixels that were
 * handed over or scanned, so the count stands still while images are passed. NULL is the default.
 */
LLIM_API llim_status llim_decoder_set_progress(llim_decoder *decoder, llim_progress_fn progress,
                                               void *context);

/*
 * With several threads the decoder reads ahead, and a llim_read_fn that waits holds back the strips
 * before. With `is_ready`, it reads ahead only while that says yes. NULL is the default.
 */
LLIM_API llim_status llim_decoder_set_ready_check(llim_decoder *decoder, llim_ready_fn is_ready,
                                                  void *context);

/*
 * Decodes the first image of a file into rows `stride` bytes apart, and checks the file to its
 * end. `capacity` is the size of `pixels`; bytes between rows are left alone. After a failure the
 * rows hold nothing of use.
 */
LLIM_API llim_status llim_decode(llim_decoder *decoder, const void *data, size_t size, void *pixels,
                                 size_t stride, size_t capacity);

/*
 * Streaming: start in any of three ways, then call llim_decoder_next_image, and read that image or
 * not, until it returns LLIM_END. Only LLIM_END shows that all that was read was sound.
 */
LLIM_API llim_status llim_decoder_start(llim_decoder *decoder, llim_read_fn read, void *context);

/*
 * For a file of `size` bytes. Images that are passed, and strips outside a crop, are then neither
 * read nor checked, unless the file's index is damaged or salvage is on.
 */
LLIM_API llim_status llim_decoder_start_seekable(llim_decoder *decoder, llim_read_at_fn read_at,
                                                 void *context, uint64_t size);

/* `data` must last until the decoder is done with the file. */
LLIM_API llim_status llim_decoder_start_memory(llim_decoder *decoder, const void *data,
                                               size_t size);

/* Moves to the next image and describes it. */
LLIM_API llim_status llim_decoder_next_image(llim_decoder *decoder, llim_image *image);

/*
 * Moves forward to image `index`, counted from 0. Images of a stack may depend on a few before
 * them, and this decodes only those; llim_decoder_next_image must decode any such image that it
 * passes.
 */
LLIM_API llim_status llim_decoder_find_image(llim_decoder *decoder, uint64_t index,
                                             llim_image *image);

/*
 * The same in either direction, for a file that is in memory or seekable; with a llim_read_fn it
 * cannot go back. It may follow LLIM_END or a failure, and then reads the file afresh. From here on
 * a file in memory is treated as a seekable one: what is passed is not checked.
 */
LLIM_API llim_status llim_decoder_seek_image(llim_decoder *decoder, uint64_t index,
                                             llim_image *image);

/*
 * Counts the images of a file that is in memory or seekable: by its index, or if that is damaged,
 * by reading it all. It may be called at any point, and even if it fails the decoder can go on.
 */
LLIM_API llim_status llim_decoder_count_images(llim_decoder *decoder, uint64_t *count);

/* Of the image last described. */
LLIM_API llim_sample_type llim_decoder_sample_type(const llim_decoder *decoder);

/* The index of the image last described. It counts any that salvage has passed over. */
LLIM_API uint64_t llim_decoder_image_index(const llim_decoder *decoder);

/* Decodes that image into memory, as llim_decode does. */
LLIM_API llim_status llim_decoder_read_image(llim_decoder *decoder, void *pixels, size_t stride,
                                             size_t capacity);

/* Decodes that image and hands its rows to `take`, a strip at a time. */
LLIM_API llim_status llim_decoder_read_rows(llim_decoder *decoder, llim_take_rows_fn take,
                                            void *context);

/*
 * In place of reading that image, checks all its chunks and decodes none. `take`, unless it is
 * NULL, gets the key and size of each item of metadata, with NULL for its data. Later images can
 * then only be scanned or passed, until llim_decoder_seek_image. Not with a crop or salvage.
 */
LLIM_API llim_status llim_decoder_scan_image(llim_decoder *decoder, llim_metadata_fn take,
                                             void *context);

/* The same, but `take` gets the data too, which is unpacked for it. */
LLIM_API llim_status llim_decoder_scan_metadata(llim_decoder *decoder, llim_metadata_fn take,
                                                void *context);

/* These four describe the image that has just been scanned. Of any other they give 0 or NULL. */

LLIM_API uint32_t llim_decoder_image_strips(const llim_decoder *decoder);

/* The rows in each strip but the last, which has the rest. */
LLIM_API uint32_t llim_decoder_image_strip_rows(const llim_decoder *decoder);

/* The bytes from the end of its header to the end of its last strip, metadata included. */
LLIM_API uint64_t llim_decoder_image_coded_bytes(const llim_decoder *decoder);

/*
 * Names its methods in the order of their ids, counted from 0; NULL past the last. One that this
 * library does not have is "unknown".
 */
LLIM_API const char *llim_decoder_image_method(const llim_decoder *decoder, size_t index);

/* The cause of the last failure, with the rows or offset where there is one. Printable ASCII. */
LLIM_API const char *llim_decoder_message(const llim_decoder *decoder);

/* The names of the methods decoded from this file so far, joined by '+'. */
LLIM_API const char *llim_decoder_methods(llim_decoder *decoder);

#ifdef __cplusplus
}
#endif

#endif
