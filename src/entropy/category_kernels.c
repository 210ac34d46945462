/* The category code's loops over values. */
#include "entropy/category.h"

#include <assert.h>

enum {
    COUNT_BLOCK = 4096, /* stays in the first-level cache, and a count of it fits 16 bits */
    READ_BLOCK = 16,    /* values from each stream between checks for an overrun */
    MAX_VALUE_BITS = HUFFMAN_MAX_LENGTH + 15 /* the longest code, and the longest magnitude */
};
_Static_assert(BITS_UNCHECKED >= READ_BLOCK * MAX_VALUE_BITS, "a block must stay within the slack");

/* One pass a category is quicker than a histogram, because a pass is a few vector operations. */
static void count_block(const int16_t *values, size_t count, uint32_t *counts)
{
    uint16_t magnitudes[COUNT_BLOCK];
    for (size_t i = 0; i < count; i++)
        magnitudes[i] = (uint16_t)(values[i] < 0 ? -values[i] : values[i]);
    uint16_t below = 0;
    for (unsigned category = 0; below < count; category++) {
        uint16_t high_bits = (uint16_t)(~0U << category);
        uint16_t within = 0;
        for (size_t i = 0; i < count; i++)
            within = (uint16_t)(within + ((magnitudes[i] & high_bits) == 0));
        counts[category] += (uint32_t)(within - below);
        below = within;
    }
}

static void count_categories(const int16_t *values, size_t count, uint32_t *counts)
{
    for (size_t start = 0; start < count; start += COUNT_BLOCK)
        count_block(values + start, MIN(count - start, COUNT_BLOCK), counts);
}

/* Whether two values always fit between one flush or peek and the next. */
static bool pairs_fit(const struct huffman_code *code)
{
    for (unsigned category = 0; category < code->symbols; category++)
        if (code->lengths[category] + magnitude_length(category) > BITS_AT_ONCE / 2)
            return false;
    return true;
}

struct category_words {
    uint32_t prefix[CATEGORIES]; /* the code, with room below it for the magnitude */
    uint32_t mask[CATEGORIES];
    uint32_t length[CATEGORIES];
};

ALWAYS_INLINE void put_value(const struct category_words *words, int16_t value,
                             struct bit_writer *writer)
{
    unsigned category = category_of(value);
    uint32_t magnitude = magnitude_bits(value, 16) & words->mask[category];
    put_bits(writer, words->prefix[category] | magnitude, words->length[category]);
}

static void write_values(const struct huffman_code *code, const int16_t *values, size_t count,
                         struct bit_writer *writer)
{
    assert(code->symbols <= CATEGORIES);
    struct category_words words;
    for (unsigned category = 0; category < CATEGORIES; category++) {
        unsigned extra = magnitude_length(category);
        words.prefix[category] = (uint32_t)code->codes[category] << extra;
        words.mask[category] = (1U << extra) - 1;
        words.length[category] = code->lengths[category] + extra;
    }
    struct bit_writer local = *writer; /* which stores cannot alias, so it stays in registers */
    size_t paired = pairs_fit(code) ? count - count % 2 : 0;
    for (size_t i = 0; i < paired; i += 2) {
        put_value(&words, values[i], &local);
        put_value(&words, values[i + 1], &local);
        flush_bits(&local);
    }
    for (size_t i = paired; i < count; i++) {
        put_value(&words, values[i], &local);
        flush_bits(&local);
    }
    *writer = local;
}

/* Decodes `count` values, 1 or 2, from one peek. False on an unknown code. */
ALWAYS_INLINE bool get_values(const struct category_decoder *decoder, struct bit_reader *reader,
                              int16_t *values, size_t count)
{
    uint64_t window = peek_bits(reader);
    UNROLLED
    for (size_t i = 0; i < count; i++) {
        const struct category_entry *entry = &decoder->table[window >> (64 - CATEGORY_TABLE_BITS)];
        struct category_entry searched;
        if (UNLIKELY(entry->length == 0)) {
            searched = llim_category_search(decoder->code, window);
            if (searched.length == 0)
                return false;
            entry = &searched;
        }
        unsigned length = entry->length;
        values[i] = (int16_t)((window >> entry->shift) + entry->offset);
        window <<= length;
        skip_bits(reader, length);
    }
    return true;
}

static bool read_values(const struct category_decoder *decoder, struct bit_reader *reader,
                        int16_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!get_values(decoder, reader, values + i, 1) || bits_overrun(reader))
            return false;
    return true;
}

/* Reads READ_BLOCK values from each stream, whose outputs are `spacing` apart. */
ALWAYS_INLINE bool read_block(const struct category_decoder *decoder, struct bit_reader *readers,
                              int16_t *values, size_t spacing, size_t per_peek)
{
    struct bit_reader local[CATEGORY_STREAMS];
    UNROLLED
    for (size_t s = 0; s < CATEGORY_STREAMS; s++)
        local[s] = (struct bit_reader){readers[0].data, readers[s].position, 0};
    for (size_t i = 0; i < READ_BLOCK; i += per_peek) {
        UNROLLED
        for (size_t s = 0; s < CATEGORY_STREAMS; s++)
            if (!get_values(decoder, &local[s], values + s * spacing + i, per_peek))
                return false;
    }
    bool overrun = false;
    UNROLLED
    for (size_t s = 0; s < CATEGORY_STREAMS; s++) {
        readers[s].position = local[s].position;
        overrun |= bits_overrun(&readers[s]);
    }
    return !overrun;
}

static bool read_streams(const struct category_decoder *decoder, struct bit_reader *readers,
                         int16_t *values, size_t count)
{
    for (size_t s = 1; s < CATEGORY_STREAMS; s++)
        assert(readers[s].data == readers[0].data);
    bool pairs = pairs_fit(decoder->code);
    size_t done = 0;
    for (; count - done >= READ_BLOCK; done += READ_BLOCK)
        if (!(pairs ? read_block(decoder, readers, values + done, count, 2)
                    : read_block(decoder, readers, values + done, count, 1)))
            return false;
    for (size_t s = 0; s < CATEGORY_STREAMS; s++)
        if (!read_values(decoder, &readers[s], values + s * count + done, count - done))
            return false;
    return true;
}

DEFINE_KERNELS(category_kernels) = {count_categories, write_values, read_values, read_streams};
