#include "formats/tiff/codecs.h"

#include "formats/fax/fax.h"
#include "formats/ljpeg/ljpeg.h"
#include "formats/samples.h"
#include "methods/fax/rows.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

/* ---- Lossless JPEG ---- */

bool llim_tiff_is_lossless_jpeg(struct cursor start)
{
    unsigned marker = take_be16(&start);
    while (!start.failed && marker >> 8 == 0xff && marker % 256 != SOS && marker % 256 != SOF3) {
        if (marker % 256 != SOI)
            take_bytes(&start, take_be16(&start) - 2U);
        marker = take_be16(&start);
    }
    return marker == (0xff00 | SOF3);
}

/*
 * The frame need not have the segment's shape: DNG writers code a row of the mosaic as half as many
 * pixels of two components, or join two rows. So samples are taken in order. But the frame of a
 * tile at the image's edge may be narrower than the tile, and then its rows are the tile's.
 */
static llim_status copy_frame(struct reader *jpeg, const struct segment *segment, uint16_t *row,
                              uint16_t *samples)
{
    const size_t count = row_samples(&jpeg->image), width = segment->row_samples,
                 wanted = width * segment->height;
    const size_t step = count < width && count * jpeg->image.height < wanted ? width : count;
    if (step * jpeg->image.height < wanted || count < segment->used_samples * (step != count))
        return fail_damaged(jpeg, "the JPEG frame is smaller than its strip or tile");
    uint16_t *to = (uint16_t *)segment->rows;
    memset(to, 0, wanted * sizeof *to);
    for (size_t done = 0; done < wanted; done += step) {
        TRY(llim_reader_read_rows(jpeg, row, 1));
        llim_samples_load(samples, row, &jpeg->image);
        memcpy(to + done, samples, MIN(count, wanted - done) * sizeof *to);
    }
    return LLIM_OK;
}

static llim_status decode_frame(struct reader *jpeg, struct input *input,
                                const struct segment *segment, struct buffer *room)
{
    const struct format_settings settings = {.input_format = &llim_ljpeg_reader};
    if (llim_reader_open(jpeg, input, NULL, &settings) == LLIM_ERROR_FOREIGN)
        return fail_damaged(jpeg, "a strip or tile is not JPEG");
    TRY(jpeg->error.status);
    TRY(llim_reader_next_image(jpeg));
    const size_t count = row_samples(&jpeg->image);
    uint16_t *rows = reserve_samples(room, 2 * count);
    return rows ? copy_frame(jpeg, segment, rows, rows + count)
                : llim_record(&jpeg->error, LLIM_ERROR_MEMORY);
}

llim_status llim_tiff_decode_lossless_jpeg(struct reader *reader, struct cursor data,
                                           const struct segment *segment, unsigned bits)
{
    struct input input = {0};
    struct reader jpeg;
    struct buffer room = {0};
    llim_input_start_memory(&input, data.next, data.left);
    llim_status status = decode_frame(&jpeg, &input, segment, &room);
    llim_reader_close(&jpeg);
    llim_buffer_free(&room);
    if (status != LLIM_OK)
        return llim_fail(&reader->error, status, "%s", jpeg.error.message);
    const uint16_t *samples = (const uint16_t *)segment->rows;
    for (size_t i = 0; i < (size_t)segment->row_samples * segment->height; i++)
        if (samples[i] >> bits != 0)
            return fail_damaged(reader, "a JPEG sample, %u, has over %u bits", samples[i], bits);
    return LLIM_OK;
}

/* ---- Group 3 without EOLs ---- */

enum { EOL_ZEROS = FAX_EOL_BITS - 1 };

bool llim_tiff_lacks_eol(struct cursor start)
{
    return take_be16(&start) >> (16 - EOL_ZEROS) != 0;
}

/* Some writers leave out only the first EOL. */
static void skip_eol(struct bit_reader *bits)
{
    if (top_bits(peek_bits(bits), EOL_ZEROS) == 0)
        while (!bits_overrun(bits) && read_bits(bits, 1) == 0)
            continue;
}

/* Whether nothing is left but padding and EOLs, whose ones stand alone or beside a tag. */
static bool only_eols_remain(struct bit_reader bits, bool tagged)
{
    while (bits.position < bits.end && top_bits(peek_bits(&bits), EOL_ZEROS) == 0) {
        skip_eol(&bits);
        skip_bits(&bits, tagged);
    }
    return bits.position + 8 > bits.end;
}

struct g3_decoder {
    struct fax_tables tables;
    uint64_t lists[]; /* for a struct fax_rows */
};

/* Returns the rows that decode; the whole height only if they use up the data. */
static uint32_t decode_g3_rows(struct g3_decoder *decoder, enum cpu cpu, struct cursor data,
                               const struct segment *segment, bool tagged, bool padded)
{
    struct fax_rows rows;
    struct bit_reader bits = bit_reader_over(data);
    llim_fax_rows_init(&rows, segment->row_samples, decoder->lists);
    for (uint32_t y = 0; y < segment->height; y++) {
        bits.position = padded ? round_up(bits.position, 8) : bits.position;
        skip_eol(&bits);
        const bool two_dimensional = tagged && read_bits(&bits, 1) == 0;
        if (bits_overrun(&bits) ||
            !fax_decode_kernels_for(cpu)->decode_row(&rows, &decoder->tables, two_dimensional,
                                                     &bits, segment->rows + y * segment->stride))
            return y;
    }
    return segment->height - !(segment->has_spare_rows || only_eols_remain(bits, tagged));
}

llim_status llim_tiff_decode_bare_g3(struct reader *reader, struct cursor data,
                                     const struct segment *segment, bool two_dimensional)
{
    struct g3_decoder *decoder =
        malloc(sizeof *decoder + llim_fax_rows_bytes(segment->row_samples));
    if (!decoder)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    llim_fax_tables_init(&decoder->tables);
    uint32_t rows = decode_g3_rows(decoder, reader->cpu, data, segment, two_dimensional, false);
    if (rows < segment->height) {
        uint32_t padded =
            decode_g3_rows(decoder, reader->cpu, data, segment, two_dimensional, true);
        rows = MAX(rows, padded);
    }
    free(decoder);
    if (rows == segment->height)
        return LLIM_OK;
    return fail_damaged(reader, "the fax codes fail in row %" PRIu32 " of a strip", rows);
}

/* ---- Deflate ---- */

llim_status llim_tiff_check_deflate(struct reader *reader, uint64_t offset, uint64_t size,
                                    uint64_t expected, bool lsb_first)
{
    enum { STEP = 1 << 14, SPARE_BYTES = 1 << 16 };
    uint8_t in[STEP], out[STEP];
    z_stream stream = {0};
    int result = inflateInit(&stream);
    for (uint64_t used = 0, made = 0; result == Z_OK && made < 2 * expected + SPARE_BYTES;
         made += STEP - stream.avail_out) {
        if (stream.avail_in == 0) {
            stream.next_in = in;
            stream.avail_in = (uInt)llim_input_read_at(reader->input, offset + used, in,
                                                       (size_t)MIN(size - used, STEP));
            used += stream.avail_in;
            if (lsb_first)
                reverse_bits(in, stream.avail_in);
        }
        stream.next_out = out;
        stream.avail_out = STEP;
        result = inflate(&stream, Z_NO_FLUSH);
    }
    llim_status status = result == Z_MEM_ERROR ? llim_record(&reader->error, LLIM_ERROR_MEMORY)
                         : result == Z_DATA_ERROR
                             ? fail_damaged(reader, "the Deflate data at offset %" PRIu64 ": %s",
                                            offset, stream.msg ? stream.msg : "not valid")
                             : LLIM_OK;
    inflateEnd(&stream);
    return status;
}

/* ---- The horizontal predictor ---- */

ALWAYS_INLINE void add_neighbours(void *row, size_t count, size_t channels, bool wide)
{
    for (size_t channel = 0; channel < channels; channel++) {
        unsigned sum = 0;
        for (size_t i = channel; i < count; i += channels) {
            sum += get_sample(row, i, wide);
            set_sample(row, i, sum, wide);
        }
    }
}

void llim_tiff_add_neighbours(const struct segment *segment, size_t channels, unsigned bits)
{
    assert(bits == 8 || bits == 16);
    for (size_t y = 0; y < segment->height; y++) {
        uint8_t *row = segment->rows + y * segment->stride;
        if (bits == 16)
            add_neighbours(row, segment->row_samples, channels, true);
        else
            add_neighbours(row, segment->row_samples, channels, false);
    }
}
