/* What a .llim file says of the file that it was made from. */
#include "io/reader.h"

/* docs/format.md has these. A chunk is a type, a length, a check, the payload and a checksum. */
enum {
    PREAMBLE_BYTES = 9,
    HEAD_CHECK_BYTES = 2,
    CHECKSUM_BYTES = 4,
    MAX_SHORT_LENGTH = 127, /* which takes one byte; both chunks that matter here are so short */
    IMAGE_TYPE = 'I',
    RECIPE_TYPE = 'r'
};

/* Looks at the short chunk at *place, and moves past it. The cursor has failed if there is none. */
static struct cursor peek_chunk(struct input *input, size_t *place, int type)
{
    const int length = input_at(input, *place) == type ? input_at(input, *place + 1) : INPUT_END;
    const size_t start = *place + 2 + HEAD_CHECK_BYTES;
    if (length == INPUT_END || length > MAX_SHORT_LENGTH ||
        !llim_input_fill(input, start + (size_t)length))
        return (struct cursor){.failed = true};
    *place = start + (size_t)length + CHECKSUM_BYTES;
    return cursor_over(input->next + start, (size_t)length);
}

void llim_io_peek_source(llim_io_reader *reader)
{
    size_t place = PREAMBLE_BYTES;
    peek_chunk(&reader->input, &place, IMAGE_TYPE);
    struct cursor payload = peek_chunk(&reader->input, &place, RECIPE_TYPE);
    if (take_u8(&payload) != RECIPE_SOURCE ||
        llim_parse_recipe_source(payload, &reader->source) != LLIM_OK)
        reader->source = (struct recipe_source){0};
}

const char *llim_io_reader_source_format(const llim_io_reader *reader)
{
    return reader->source.format[0] != '\0' ? reader->source.format : NULL;
}

uint64_t llim_io_reader_source_bytes(const llim_io_reader *reader)
{
    return reader->source.exact ? reader->source.size : 0;
}
