#include "entropy/bitstring.h"

static uint64_t get_word(const struct bitstring *bits, size_t index)
{
    return load_be64(bits->bytes + 8 * index);
}

static void set_word(const struct bitstring *bits, size_t index, uint64_t word)
{
    store_be64(bits->bytes + 8 * index, word);
}

/* The bits of the last word that belong to the string. */
static uint64_t last_word_mask(const struct bitstring *bits)
{
    return UINT64_MAX << (-bits->length % 64);
}

void llim_bitstring_trim(const struct bitstring *bits)
{
    size_t last = bitstring_words(bits) - 1;
    set_word(bits, last, get_word(bits, last) & last_word_mask(bits));
}

size_t llim_bitstring_count_ones(const struct bitstring *bits)
{
    size_t ones = 0;
    for (size_t i = 0; i < bitstring_words(bits); i++)
        ones += (size_t)__builtin_popcountll(get_word(bits, i));
    return ones;
}

void llim_bitstring_invert(const struct bitstring *bits)
{
    for (size_t i = 0; i < bitstring_words(bits); i++)
        set_word(bits, i, ~get_word(bits, i));
    llim_bitstring_trim(bits);
}

void llim_bitstring_differentiate(const struct bitstring *bits)
{
    uint64_t before = 0;
    for (size_t i = 0; i < bitstring_words(bits); i++) {
        uint64_t word = get_word(bits, i);
        set_word(bits, i, word ^ (word >> 1 | before << 63));
        before = word;
    }
    llim_bitstring_trim(bits);
}

void llim_bitstring_integrate(const struct bitstring *bits)
{
    uint64_t word = 0;
    for (size_t i = 0; i < bitstring_words(bits); i++) {
        word = running_xor(get_word(bits, i)) ^ -(word & 1);
        set_word(bits, i, word);
    }
    llim_bitstring_trim(bits);
}

/* Puts the first bit lowest, since the lowest 1 of a word can be cleared in a single cycle. */
static uint64_t get_word_reversed(const struct bitstring *bits, size_t index)
{
    const uint64_t nibbles = 0x0f0f0f0f0f0f0f0f, pairs = 0x3333333333333333,
                   singles = 0x5555555555555555;
    uint64_t word = load_le64(bits->bytes + 8 * index);
    word = (word >> 4 & nibbles) | (word & nibbles) << 4;
    word = (word >> 2 & pairs) | (word & pairs) << 2;
    return (word >> 1 & singles) | (word & singles) << 1;
}

void llim_bitstring_find_gaps(const struct bitstring *bits, bool common, struct gaps *gaps)
{
    size_t words = bitstring_words(bits);
    uint32_t *next = gaps->lengths;
    size_t start = 0;
    for (size_t i = 0; i < words; i++) {
        uint64_t others = get_word_reversed(bits, i) ^ -(uint64_t)common;
        if (i == words - 1)
            others &= UINT64_MAX >> (-bits->length % 64);
        for (; others != 0; others &= others - 1) {
            size_t position = 64 * i + (unsigned)__builtin_ctzll(others);
            *next++ = (uint32_t)(position - start);
            start = position + 1;
        }
    }
    *next = (uint32_t)(bits->length - start);
    gaps->closed = (size_t)(next - gaps->lengths);
}
