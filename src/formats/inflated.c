#include "formats/inflated.h"

#include "formats/output.h"
#include "formats/temporary.h"

#include <errno.h>

#define ZLIB_CONST
#include <zlib.h>

#define GZIP_MAGIC "\x1f\x8b\x08"

enum { GZIP_WINDOW = MAX_WBITS + 16, BLOCK_BYTES = 32 << 10, PEEK_BYTES = 68 << 10 };

size_t llim_peek_gzip(struct input *input, void *data, size_t size)
{
    if (!llim_input_matches(input, 0, GZIP_MAGIC))
        return 0;
    llim_input_fill(input, PEEK_BYTES);
    z_stream stream = {.next_in = input->next,
                       .avail_in = (uInt)MIN(input->left, PEEK_BYTES),
                       .next_out = data,
                       .avail_out = (uInt)size};
    if (inflateInit2(&stream, GZIP_WINDOW) != Z_OK || inflate(&stream, Z_SYNC_FLUSH) == Z_MEM_ERROR)
        input->error = ENOMEM;
    inflateEnd(&stream);
    return size - stream.avail_out;
}

static bool has_gzip_member(struct input *input, uint64_t offset)
{
    char magic[sizeof GZIP_MAGIC] = "";
    llim_input_read_at(input, offset, magic, sizeof magic - 1);
    return strcmp(magic, GZIP_MAGIC) == 0;
}

static void locate(struct reader *reader, uint64_t offset)
{
    llim_locate_stream(reader->locator, PACKING_DEFLATE, NULL, false);
    llim_locate_extent(reader->locator, offset, reader->input->size - offset);
}

static llim_status inflate_all(struct reader *reader, z_stream *stream, uint64_t offset, bool gzip,
                               struct output *output)
{
    enum { AT_BLOCK_START = 128 }; /* in data_type */
    uint8_t packed[BLOCK_BYTES], raw[BLOCK_BYTES];
    bool in_header = gzip;
    if (!gzip)
        locate(reader, offset);
    while (output->error == 0) {
        if (stream->avail_in == 0) {
            stream->next_in = packed;
            stream->avail_in = (uInt)llim_input_read_at(reader->input, offset, packed, BLOCK_BYTES);
            offset += stream->avail_in;
        }
        stream->next_out = raw;
        stream->avail_out = BLOCK_BYTES;
        const int result = inflate(stream, in_header ? Z_BLOCK : Z_NO_FLUSH);
        llim_output_write(output, raw, BLOCK_BYTES - stream->avail_out);
        const uint64_t reached = offset - stream->avail_in;
        if (result == Z_MEM_ERROR)
            return llim_record(&reader->error, LLIM_ERROR_MEMORY);
        if (result == Z_BUF_ERROR)
            return fail_truncated(reader, "the file ends in its Deflate stream");
        if (result != Z_OK && result != Z_STREAM_END)
            return fail_damaged(reader, "Deflate: %s", stream->msg ? stream->msg : "bad data");
        if (in_header && stream->data_type & AT_BLOCK_START) {
            locate(reader, reached);
            in_header = false;
        }
        if (result == Z_STREAM_END && !(gzip && has_gzip_member(reader->input, reached)))
            break;
        if (result == Z_STREAM_END)
            inflateReset(stream);
    }
    return llim_output_flush(output) ? LLIM_OK : llim_fail_temporary(&reader->error, output->error);
}

llim_status llim_inflate_input(struct reader *reader, uint64_t offset, bool gzip,
                               struct input *copy)
{
    struct output output;
    llim_output_start(&output, llim_open_temporary());
    if (output.fd < 0)
        return llim_fail_temporary(&reader->error, errno);
    llim_input_start(copy, output.fd);
    copy->is_copy = copy->seekable = true;
    z_stream stream = {0};
    if (inflateInit2(&stream, gzip ? GZIP_WINDOW : -MAX_WBITS) != Z_OK)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    const llim_status status = inflate_all(reader, &stream, offset, gzip, &output);
    inflateEnd(&stream);
    copy->size = output.offset;
    return status;
}
