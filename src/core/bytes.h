/* Integers in a stated byte order, and bounds-checked reading of untrusted bytes. */
#ifndef LLIM_CORE_BYTES_H
#define LLIM_CORE_BYTES_H

#include "core/compiler.h"

#include <string.h>

enum { VARINT_MAX_BYTES = 9 }; /* of seven bits each, so values are below 2^63 */

static inline uint16_t load_le16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

static inline uint32_t load_le32(const uint8_t *bytes)
{
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return BIG_ENDIAN_HOST ? __builtin_bswap32(value) : value;
}

static inline uint64_t load_le64(const uint8_t *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return BIG_ENDIAN_HOST ? __builtin_bswap64(value) : value;
}

static inline uint16_t load_be16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static inline uint64_t load_be64(const uint8_t *bytes)
{
    return __builtin_bswap64(load_le64(bytes));
}

/* The high bit of each byte that is not 0. */
static inline uint64_t nonzero_bytes(uint64_t word)
{
    const uint64_t low_bits = UINT64_C(0x7f7f7f7f7f7f7f7f);
    return (((word & low_bits) + low_bits) | word) & ~low_bits;
}

static inline void store_le16(uint8_t *bytes, uint16_t value)
{
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)(value >> 8);
}

static inline void store_le32(uint8_t *bytes, uint32_t value)
{
    value = BIG_ENDIAN_HOST ? __builtin_bswap32(value) : value;
    memcpy(bytes, &value, sizeof value);
}

static inline void store_le64(uint8_t *bytes, uint64_t value)
{
    value = BIG_ENDIAN_HOST ? __builtin_bswap64(value) : value;
    memcpy(bytes, &value, sizeof value);
}

static inline void store_be64(uint8_t *bytes, uint64_t value)
{
    store_le64(bytes, __builtin_bswap64(value));
}

/* Low seven bits first; a byte's high bit says that another follows. Returns the bytes used. */
static inline size_t store_varint(uint8_t *bytes, uint64_t value)
{
    assert(value >> (7 * VARINT_MAX_BYTES) == 0);
    size_t size = 0;
    for (; value >= 0x80; value >>= 7)
        bytes[size++] = (uint8_t)(value | 0x80);
    bytes[size++] = (uint8_t)value;
    return size;
}

/* Reading past the end gives zeros and sets `failed`, so a parser checks once, after its reads. */
struct cursor {
    const uint8_t *next;
    size_t left;
    bool failed;
};

static inline struct cursor cursor_over(const void *data, size_t size)
{
    return (struct cursor){data, size, false};
}

/* NULL if fewer than `size` bytes are left. */
static inline const uint8_t *take_bytes(struct cursor *cursor, uint64_t size)
{
    if (cursor->failed || size > cursor->left) {
        cursor->failed = true;
        return NULL;
    }
    const uint8_t *bytes = cursor->next;
    cursor->next += size;
    cursor->left -= (size_t)size;
    return bytes;
}

/* The next `size` bytes as a cursor of their own, failed if they are not all there. */
static inline struct cursor take_span(struct cursor *cursor, uint64_t size)
{
    const uint8_t *bytes = take_bytes(cursor, size);
    return bytes ? cursor_over(bytes, (size_t)size) : (struct cursor){cursor->next, 0, true};
}

static inline uint8_t take_u8(struct cursor *cursor)
{
    const uint8_t *bytes = take_bytes(cursor, 1);
    return bytes ? bytes[0] : 0;
}

static inline uint16_t take_be16(struct cursor *cursor)
{
    const uint8_t *bytes = take_bytes(cursor, 2);
    return bytes ? load_be16(bytes) : 0;
}

static inline uint32_t take_le32(struct cursor *cursor)
{
    const uint8_t *bytes = take_bytes(cursor, 4);
    return bytes ? load_le32(bytes) : 0;
}

/* Fails on a value above `max`, and on any but the shortest encoding. */
static inline uint64_t take_varint(struct cursor *cursor, uint64_t max)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < VARINT_MAX_BYTES; i++) {
        uint8_t byte = take_u8(cursor);
        value |= (uint64_t)(byte & 0x7f) << (7 * i);
        if (byte >= 0x80)
            continue;
        if (value <= max && (byte != 0 || i == 0))
            return value;
        break;
    }
    cursor->failed = true;
    return 0;
}

/* Whether every read succeeded and nothing is left. */
static inline bool cursor_finished(const struct cursor *cursor)
{
    return !cursor->failed && cursor->left == 0;
}

#endif
