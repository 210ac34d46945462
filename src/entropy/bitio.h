/* Reading and writing bits, most significant first. */
#ifndef LLIM_ENTROPY_BITIO_H
#define LLIM_ENTROPY_BITIO_H

#include "core/buffer.h"
#include "core/bytes.h"

/*
 * The most bits that may be put between flushes, and the least that a peek gives: a 64-bit word,
 * less a byte for the bits of a byte that is partly used.
 */
enum { BITS_AT_ONCE = 56 };

/* Writes eight bytes at a time, so its memory needs that much slack. */
struct bit_writer {
    uint8_t *next;
    uint64_t pending; /* the low `count` bits are not yet in whole bytes before `next` */
    unsigned count;
};

static inline struct bit_writer bit_writer_at(uint8_t *start)
{
    return (struct bit_writer){start, 0, 0};
}

/* `value` has no bits above its low `count`. */
static inline void put_bits(struct bit_writer *writer, uint64_t value, unsigned count)
{
    writer->pending = writer->pending << count | value;
    writer->count += count;
}

/* Stores all that is pending, padded with zeros. */
static inline void flush_bits(struct bit_writer *writer)
{
    store_be64(writer->next, writer->pending << 1 << (63 - writer->count));
    writer->next += writer->count / 8;
    writer->count %= 8;
}

static inline void write_bits(struct bit_writer *writer, uint64_t value, unsigned count)
{
    put_bits(writer, value, count);
    flush_bits(writer);
}

/* Starts a writer at the end of `buffer`, with room for `max_bits`. */
static inline bool begin_bits(struct bit_writer *writer, struct buffer *buffer, uint64_t max_bits)
{
    uint64_t max_bytes = max_bits / 8 + 1;
    *writer = bit_writer_at(llim_buffer_reserve(buffer, (size_t)MIN(max_bytes, SIZE_MAX)));
    return writer->next != NULL;
}

/* Pads to a whole byte with zeros, and counts what was written in the size of `buffer`. */
static inline void end_bits(struct bit_writer *writer, struct buffer *buffer)
{
    write_bits(writer, 0, -writer->count % 8);
    buffer->size = (size_t)(writer->next - buffer->data);
}

/*
 * Reads without checking, from memory that has BUFFER_SLACK after `end`. A decoder must call
 * bits_overrun at least once in every BITS_UNCHECKED bits.
 */
struct bit_reader {
    const uint8_t *data;
    uint64_t position;
    uint64_t end; /* both in bits */
};

/* A peek loads eight bytes, which must lie within the slack too. */
enum { BITS_UNCHECKED = (BUFFER_SLACK - 8) * 8 };

/* Reads what is left of `cursor`. */
static inline struct bit_reader bit_reader_over(struct cursor cursor)
{
    return (struct bit_reader){cursor.next, 0, (uint64_t)cursor.left * 8};
}

/* The next BITS_AT_ONCE bits or more, at the top of the word. */
static inline uint64_t peek_bits(const struct bit_reader *reader)
{
    return load_be64(reader->data + reader->position / 8) << (reader->position % 8);
}

static inline void skip_bits(struct bit_reader *reader, unsigned count)
{
    reader->position += count;
}

/* The top `count` bits of a word; `count` may be 0. */
static inline uint64_t top_bits(uint64_t word, unsigned count)
{
    return word >> 1 >> (63 - count);
}

static inline uint64_t read_bits(struct bit_reader *reader, unsigned count)
{
    uint64_t value = top_bits(peek_bits(reader), count);
    skip_bits(reader, count);
    return value;
}

static inline bool bits_overrun(const struct bit_reader *reader)
{
    return reader->position > reader->end;
}

/* Whether the reader is within the last byte of its data. */
static inline bool bits_finished(const struct bit_reader *reader)
{
    return !bits_overrun(reader) && reader->end - reader->position < 8;
}

/* Moves `cursor`, which the reader was made over, past the bytes that were read, whole or part. */
static inline void take_read_bits(struct cursor *cursor, const struct bit_reader *reader)
{
    take_bytes(cursor, (reader->position + 7) / 8);
}

#endif
