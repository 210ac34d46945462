/*
 * One method, or YCbCr strips, on a file that ends with the payload of its first strip, and whose
 * checks are ignored. Some of the time, whatever comes out is then encoded, which must verify.
 */
#include "container/strip.h"
#include "fuzz/fuzz.h"

static bool take_header(struct cursor *in, struct header *header, size_t most_samples)
{
    struct error error;
    unsigned type;
    take_bytes(in, PREAMBLE_BYTES);
    struct cursor payload = take_unchecked_chunk(in, &type);
    return llim_header_parse(payload, &llim_format_limits, header, &error) == LLIM_OK &&
           (uint64_t)header->image.width * header->image.planes * header->strip_rows <=
               most_samples;
}

static struct cursor find_blocks(const struct strip *strip)
{
    struct cursor in = strip->chunk.payload;
    take_varint(&in, UINT64_MAX);
    take_varint(&in, UINT32_MAX);
    take_le32(&in);
    return in;
}

static void force_ycbcr(struct strip *strip)
{
    struct cursor in = find_blocks(strip);
    struct cursor first = take_span(&in, take_le32(&in));
    if (first.left > 0)
        *(uint8_t *)first.next = METHOD_YCBCR;
}

static void force_method(struct strip *strip, const struct method *method)
{
    struct cursor in = find_blocks(strip);
    for (uint32_t left = strip->header.image.planes; left > 0; left--) {
        struct cursor block = take_span(&in, left > 1 ? take_le32(&in) : in.left);
        if (block.left > 0)
            *(uint8_t *)block.next = (uint8_t)(*block.next - *block.next % METHOD_IDS + method->id);
    }
}

/* Brings every sample within its range. */
static void tame(const struct strip *strip)
{
    const struct plane *rows = &strip->rows;
    const uint32_t largest = rows->maxval >> (strip->header.sample_type == LLIM_SIGNED);
    const bool wide = rows->type == SAMPLE_U16;
    for (size_t i = 0; rows->type != SAMPLE_BIT && i < plane_samples(rows); i++)
        set_sample(rows->data, i, get_sample(rows->data, i, wide) % (largest + 1), wide);
}

static void run_strip(struct strip *strip, const struct method *method, unsigned options)
{
    /* Scratch memory is new each time, so that the sanitizers know its true size. */
    struct workspace workspace = {.cpu = (enum cpu)(options % (llim_cpu_best() + 1))};
    const size_t size = plane_row_bytes(&strip->rows) * strip->rows.height;
    uint8_t *pixels = malloc(size);
    require(pixels != NULL);
    for (size_t i = 0; i < size; i++)
        pixels[i] = (uint8_t)(i * i >> 5);
    llim_strip_borrow_rows(strip, pixels, plane_row_bytes(&strip->rows));
    tame(strip);
    if (strip->rows.type != SAMPLE_BIT)
        llim_buffer_append(&strip->previous_rows, pixels, size);
    llim_strip_decode(strip, &workspace);

    struct strategy strategy = {.level = options & 0x40 ? LLIM_LEVEL_FAST : LLIM_LEVEL_DEFAULT};
    if (options & 0x80)
        strategy.named = llim_method_defaults(method);
    if (options / 4 % 4 == 3 &&
        llim_strategy_check(&strategy, &strip->header.image, &strip->error) == LLIM_OK) {
        scratch_release(&workspace, 0);
        strip->error.status = LLIM_OK;
        tame(strip);
        llim_strip_encode(strip, &strategy, true, &workspace);
        require(strip->error.status == LLIM_OK);
    }
    llim_workspace_free(&workspace);
    free(pixels);
}

static void fuzz_strip(const struct method *method, bool as_ycbcr, struct cursor in)
{
    const unsigned options = take_options(&in);
    struct header header;
    const bool is_slow = method == &llim_method_neural || method == &llim_method_mix;
    if (!take_header(&in, &header, is_slow ? 1500 : MAX_FUZZED_BYTES))
        return;
    /* The strip's own length is ignored too, so that it may grow and shrink. */
    take_u8(&in);
    take_varint(&in, UINT32_MAX);
    take_bytes(&in, 2);
    struct strip strip = {0};
    llim_strip_start(&strip, &header, 0);
    llim_buffer_append(&strip.coded, in.next, in.left);
    memset(strip.coded.data + in.left, 0, BUFFER_SLACK);
    strip.chunk.payload = cursor_over(strip.coded.data, in.left);
    if (as_ycbcr)
        force_ycbcr(&strip);
    else
        force_method(&strip, method);
    run_strip(&strip, method, options);
    llim_strip_free(&strip);
}

void fuzz_method(const struct method *method, struct cursor in)
{
    fuzz_strip(method, false, in);
}

void fuzz_ycbcr(struct cursor in)
{
    fuzz_strip(&llim_method_dct, true, in);
}
