#include "recipe/streams.h"

#include "formats/temporary.h"

#include <stdlib.h>
#include <unistd.h>

struct buffer seeded_rows(llim_image image, enum pattern pattern, uint64_t seed)
{
    struct buffer rows = {0};
    struct picture picture = picture_new(image, pattern, seed);
    for (size_t y = 0; y < image.height; y++)
        llim_buffer_append(&rows, plane_row(&picture.rows, y), llim_row_bytes(&image));
    picture_free(&picture);
    return rows;
}

struct buffer libtiff_strip(llim_image image, const struct buffer *rows, unsigned compression,
                            unsigned tag, unsigned value)
{
    const int fd = llim_open_temporary();
    TIFF *tiff = TIFFFdOpen(fd, "strip", "w");
    ck_assert(tiff);
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image.width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image.height);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, image.height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, image.maxval == 1 ? 1 : 8);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, compression);
    if (tag != 0)
        TIFFSetField(tiff, tag, value);
    ck_assert_int_eq(TIFFWriteEncodedStrip(tiff, 0, rows->data, rows->size), rows->size);
    struct buffer strip = {0};
    const size_t size = TIFFGetStrileByteCount(tiff, 0);
    ck_assert_int_eq(
        pread(fd, llim_buffer_extend(&strip, size), size, TIFFGetStrileOffset(tiff, 0)), size);
    TIFFClose(tiff);
    return strip;
}

/* As a format's reader does it: from a file, a little at a time, and with no corrections. */
static void assert_unpacks_from_file(const struct packing_type *type, struct packing_hints hints,
                                     struct cursor stream, struct cursor raw)
{
    struct input input = {0};
    struct buffer segment = {0};
    llim_input_start(&input, llim_open_temporary());
    ck_assert_int_eq(pwrite(input.fd, stream.next, stream.left, 0), stream.left);
    struct unpacking unpacking = {.state = calloc(1, type->state_bytes),
                                  .cpu = CPU_PORTABLE,
                                  .hints = hints,
                                  .input = &input};
    while (!unpacking.finished) {
        buffer_clear(&segment);
        ck_assert_ok(type->unpack(&unpacking, &segment, NULL));
        const uint8_t *expected = take_bytes(&raw, segment.size);
        ck_assert(segment.size == 0 ||
                  (expected && memcmp(segment.data, expected, segment.size) == 0));
    }
    ck_assert(cursor_finished(&raw) && input.offset == stream.left);
    type->free(unpacking.state);
    free(unpacking.state);
    close(input.fd);
    llim_input_free(&input);
    llim_buffer_free(&segment);
}

size_t assert_repacks(enum packing_id id, struct packing_hints hints, struct cursor stream,
                      struct cursor raw)
{
    struct repacking result = repack(llim_packing_by_id(id), hints, stream, SIZE_MAX);
    ck_assert_ok(result.status);
    ck_assert(result.sound);
    ck_assert_uint_eq(result.packed.size, stream.left);
    ck_assert_uint_eq(result.raw.size, raw.left);
    ck_assert(raw.left == 0 || memcmp(result.raw.data, raw.next, raw.left) == 0);
    const size_t size = result.corrections.size;
    repacking_free(&result);
    assert_unpacks_from_file(llim_packing_by_id(id), hints, stream, raw);
    return size;
}

static struct buffer mangled(struct cursor bytes, uint64_t *seed)
{
    struct buffer copy = {0};
    llim_buffer_append(&copy, bytes.next, bytes.left);
    if (random_below(seed, 4) == 0)
        copy.size = random_below(seed, copy.size + 1);
    for (unsigned i = random_below(seed, 4); i > 0; i--)
        llim_buffer_append_u8(&copy, random_below(seed, 256) >> random_below(seed, 8));
    for (unsigned i = random_below(seed, 4); i > 0 && copy.size > 0; i--)
        copy.data[random_below(seed, copy.size)] ^= 1 << random_below(seed, 8);
    return copy;
}

void assert_survives_mangling(enum packing_id id, struct packing_hints hints, struct cursor stream)
{
    const struct packing_type *type = llim_packing_by_id(id);
    const uint64_t raw_size = hints.raw_size;
    for (uint64_t trial = 0, seed = id; trial < 300; trial++) {
        struct buffer changed = mangled(stream, &seed);
        hints.raw_size = trial % 2 ? raw_size : 0;
        struct repacking result = repack(type, hints, bytes_of(&changed), 0);
        struct buffer corrections = mangled(bytes_of(&result.corrections), &seed);
        ck_assert_msg(result.sound &&
                          pack_does_no_harm(type, bytes_of(&result.raw), bytes_of(&corrections)),
                      "trial %d", (int)trial);
        llim_buffer_free(&corrections);
        llim_buffer_free(&changed);
        repacking_free(&result);
    }
}

llim_status pack_status(enum packing_id id, struct cursor raw, struct cursor corrections)
{
    const struct packing_type *type = llim_packing_by_id(id);
    struct buffer both = {0}, packed = {0};
    llim_buffer_append(&both, raw.next, raw.left);
    llim_buffer_append(&both, corrections.next, corrections.left);
    void *state = calloc(1, type->state_bytes);
    const llim_status status =
        type->pack(state, CPU_SCALAR, cursor_over(both.data, raw.left),
                   cursor_over(both.data + raw.left, corrections.left), &packed);
    type->free(state);
    free(state);
    llim_buffer_free(&both);
    llim_buffer_free(&packed);
    return status;
}
