#include "recipe/repacker.h"

#include "recipe/packings/packings.h"
#include "recipe/streams.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

enum { RAW_BYTES = 5 * SEGMENT_BYTES / 2 };

/* With level 1 up to `change`, and level 4 from there on. */
static struct buffer deflate_changing_level(const struct buffer *raw, size_t change)
{
    struct buffer stream = {0};
    z_stream z = {.next_in = raw->data, .avail_in = change, .avail_out = 2 * raw->size};
    z.next_out = llim_buffer_reserve(&stream, z.avail_out);
    ck_assert_int_eq(deflateInit2(&z, 1, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY), Z_OK);
    ck_assert_int_eq(deflate(&z, Z_BLOCK), Z_OK);
    ck_assert_int_eq(deflateParams(&z, 4, Z_DEFAULT_STRATEGY), Z_OK);
    z.avail_in = raw->size - change;
    ck_assert_int_eq(deflate(&z, Z_FINISH), Z_STREAM_END);
    stream.size = z.total_out;
    deflateEnd(&z);
    return stream;
}

/* A packer that has seen no wrong guess makes the stream from the segments, as the repacker did. */
static void assert_segments_make(const struct repacker *repacker, const struct buffer *stream)
{
    struct packer packer = {0};
    struct buffer packed = {0}, queued = {0};
    struct cursor raw = bytes_of(&repacker->raw.bytes);
    ck_assert_ok(packer_start(&packer, &llim_deflate_packing));
    for (struct cursor in = bytes_of(&repacker->segments.bytes); in.left > 0;) {
        const struct cursor segment = take_span(&raw, take_varint(&in, SIZE_MAX));
        const struct cursor corrections = take_span(&in, take_varint(&in, SIZE_MAX));
        const struct cursor made = take_span(&in, take_varint(&in, SIZE_MAX));
        ck_assert_ok(llim_deflate_packing.pack(packer.state.data, CPU_SCALAR, segment, corrections,
                                               &packed));
        llim_buffer_append(&queued, made.next, made.left);
    }
    ck_assert(packed.data && queued.data);
    ck_assert(packed.size == stream->size && memcmp(packed.data, stream->data, packed.size) == 0);
    ck_assert(queued.size == stream->size && memcmp(queued.data, stream->data, queued.size) == 0);
    packer_free(&packer);
    llim_buffer_free(&packed);
    llim_buffer_free(&queued);
}

START_TEST(a_wrong_guess_is_put_right_in_any_segment)
{
    static const size_t changes[] = {SEGMENT_BYTES * 9 / 10, SEGMENT_BYTES * 19 / 10, RAW_BYTES};
    struct buffer raw = {0};
    uint64_t seed = 1;
    uint8_t *bytes = llim_buffer_extend(&raw, RAW_BYTES);
    for (size_t i = 0; i < RAW_BYTES; i++)
        bytes[i] = i % 256 < 32 ? random_below(&seed, 8) : 0;
    struct buffer stream = deflate_changing_level(&raw, changes[_i]);

    struct step_writer *writer = calloc(1, sizeof *writer);
    struct repacker *repacker = calloc(1, sizeof *repacker);
    llim_input_start_memory(&writer->file, stream.data, stream.size);
    const struct packed_stream located = {.packing = PACKING_DEFLATE, .extents = 1};
    ck_assert_ok(llim_repacker_start(repacker, writer, &located, &(struct extent){0, stream.size}));
    ck_assert_ok(llim_repacker_fill(repacker, 0, SIZE_MAX));
    ck_assert_int_eq(repacker->unpacking.may_guess, changes[_i] == RAW_BYTES);
    assert_segments_make(repacker, &stream);

    llim_repacker_free(repacker);
    free(repacker);
    free(writer);
    llim_buffer_free(&stream);
    llim_buffer_free(&raw);
}
END_TEST

DEFINE_TESTS(repacker)
{
    tcase_add_loop_test(tests, a_wrong_guess_is_put_right_in_any_segment, 0, 3);
}
