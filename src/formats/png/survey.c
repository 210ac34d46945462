#include "formats/png/survey.h"

#include "formats/png/chunks.h"
#include "formats/png/libpng.h"
#include "formats/unsupported.h"

#include <inttypes.h>
#include <zlib.h>

enum { SIGNATURE_BYTES = 8, FRAME_COUNT_BYTES = 4 };

bool llim_png_find_chunk(struct input *input, uint64_t offset, struct chunk_place *chunk)
{
    uint8_t header[CHUNK_HEADER_BYTES];
    if (llim_input_read_at(input, offset, header, sizeof header) != sizeof header)
        return false;
    *chunk = (struct chunk_place){.data = offset + sizeof header, .size = png_get_uint_32(header)};
    chunk->end = chunk->data + chunk->size + CHUNK_CRC_BYTES;
    memcpy(chunk->type, header + sizeof header - CHUNK_TYPE_BYTES, CHUNK_TYPE_BYTES);
    return chunk->end <= input->size;
}

/* An animation whose one frame is the image has nothing more to show. */
llim_status llim_png_refuse_animation(struct reader *reader, const char *type, struct cursor data,
                                      bool *animated)
{
    const bool counts_frames = strcmp(type, "acTL") == 0 && data.left >= FRAME_COUNT_BYTES;
    *animated |= counts_frames;
    if ((counts_frames && png_get_uint_32(data.next) > 1) ||
        (*animated && strcmp(type, "fdAT") == 0))
        return llim_fail_with_advice(reader, "an animated PNG file", NULL);
    return LLIM_OK;
}

llim_status llim_png_refuse_critical(struct reader *reader, const char *type)
{
    return fail_unsupported(reader, "PNG with the critical chunk %s", type);
}

/* A file that ends as it should was not cut: a length is wrong, or bytes are missing within. */
llim_status llim_png_fail_at_end(struct reader *reader)
{
    static const char last_chunk[] = "IEND\xae\x42\x60\x82";
    struct input *input = reader->input;
    const uint64_t place = input->size - MIN(input->size, strlen(last_chunk));
    if (input->seekable && llim_input_find(input, place, last_chunk) < input->size)
        return fail_damaged(reader, "a chunk is longer than the file");
    return fail_truncated(reader, "the PNG file ends before its IEND chunk");
}

static bool has_valid_type(const struct chunk_place *chunk)
{
    return strspn(chunk->type, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz") ==
           CHUNK_TYPE_BYTES;
}

llim_status llim_png_foresee_refusal(struct reader *reader, uint64_t start)
{
    struct chunk_place chunk = {.end = start + SIGNATURE_BYTES};
    bool animated = false;
    while (llim_png_find_chunk(reader->input, chunk.end, &chunk) && has_valid_type(&chunk) &&
           strcmp(chunk.type, "IEND") != 0) {
        if (strstr("IHDR PLTE IDAT", chunk.type))
            continue;
        if (chunk.type[0] < 'a')
            return llim_png_refuse_critical(reader, chunk.type);
        if (chunk.size > LLIM_MAX_METADATA_BYTES)
            return llim_fail(&reader->error, LLIM_ERROR_LIMIT, "%s: chunk data is too large",
                             chunk.type);
        uint8_t head[FRAME_COUNT_BYTES];
        const size_t got =
            llim_input_read_at(reader->input, chunk.data, head, MIN(chunk.size, sizeof head));
        TRY(llim_png_refuse_animation(reader, chunk.type, cursor_over(head, got), &animated));
    }
    return LLIM_OK;
}

static bool has_right_crc(struct input *input, const struct chunk_place *chunk)
{
    uint8_t bytes[1 << 15];
    uLong crc = crc32(0, (const Bytef *)chunk->type, CHUNK_TYPE_BYTES);
    for (uint64_t done = 0; done < chunk->size; done += sizeof bytes) {
        const size_t size = (size_t)MIN(chunk->size - done, sizeof bytes);
        crc = crc32(crc, bytes, (uInt)llim_input_read_at(input, chunk->data + done, bytes, size));
    }
    return llim_input_read_at(input, chunk->data + chunk->size, bytes, CHUNK_CRC_BYTES) ==
               CHUNK_CRC_BYTES &&
           png_get_uint_32(bytes) == crc;
}

llim_status llim_png_check_chunks(struct reader *reader, uint64_t start)
{
    struct chunk_place chunk = {.end = start + SIGNATURE_BYTES};
    while (strcmp(chunk.type, "IEND") != 0) {
        const uint64_t offset = chunk.end;
        if (!llim_png_find_chunk(reader->input, offset, &chunk))
            return llim_png_fail_at_end(reader);
        if (!has_valid_type(&chunk))
            return fail_damaged(reader, "no PNG chunk is at offset %" PRIu64, offset);
        if (!has_right_crc(reader->input, &chunk))
            return fail_damaged(reader, "%s: CRC error", chunk.type);
    }
    return LLIM_OK;
}
