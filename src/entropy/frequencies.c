/*
 * A count is sent as its rounded square root. That is about as exact as the count deserves, since
 * chance alone moves its root by 1/2. Neighbouring contexts have similar distributions, so each
 * root is predicted from the one before, by the ratio that the previous context had there. Encoder
 * and decoder then scale the same roots to the same frequencies.
 */
#include "entropy/frequencies.h"

#include "core/error.h"
#include "entropy/binary.h"

#include <math.h>

/* Fixed by the format. The product of two roots fits 32 bits. */
enum { MAX_ROOT = 1 << 15 };

/* Tuned. A ratio of smaller roots than this is mostly noise, so a steady fall is assumed. */
enum { MIN_RATIO_ROOT = 4, FALL_NUMERATOR = 3, FALL_DENOMINATOR = 4 };

/* Tuned. Errors have a context for each two octaves of the prediction, and one for symbol 0. */
enum { ROOT_CONTEXTS = 6 };

struct roots {
    unsigned count; /* the rest are 0 */
    uint32_t of[RANS_SYMBOLS];
};

struct table_coder {
    struct binary_coder coder;
    struct number_model counts;
    struct number_model errors[ROOT_CONTEXTS];
    struct roots previous; /* of the last context that was used */
};

/* No integer's root is near enough to a half for a double's rounding to matter. */
static uint32_t rounded_root(uint32_t value)
{
    return (uint32_t)(sqrt(value) + 0.5);
}

static void find_roots(struct roots *roots, const uint32_t *counts)
{
    uint32_t any = 0; /* most contexts of a small plane are unused, and this is quick to tell */
    for (size_t symbol = 0; symbol < RANS_SYMBOLS; symbol++)
        any |= counts[symbol];
    roots->count = any ? RANS_SYMBOLS : 0;
    while (roots->count > 0 && counts[roots->count - 1] == 0)
        roots->count--;
    for (size_t symbol = 0; symbol < roots->count; symbol++)
        roots->of[symbol] = rounded_root(counts[symbol]);
}

static uint32_t predict_root(const struct roots *roots, const struct roots *previous, size_t symbol)
{
    if (symbol == 0)
        return previous->of[0];
    if (previous->of[symbol - 1] < MIN_RATIO_ROOT)
        return roots->of[symbol - 1] * FALL_NUMERATOR / FALL_DENOMINATOR;
    uint32_t scaled = roots->of[symbol - 1] * previous->of[symbol] / previous->of[symbol - 1];
    return MIN(scaled, MAX_ROOT);
}

static bool code_roots(struct table_coder *table_coder, struct roots *roots, bool decoding)
{
    struct binary_coder *coder = &table_coder->coder;
    roots->count = llim_code_number(coder, &table_coder->counts, roots->count, decoding);
    if (roots->count > RANS_SYMBOLS)
        return false;
    for (size_t symbol = 0; symbol < roots->count; symbol++) {
        int32_t predicted = (int32_t)predict_root(roots, &table_coder->previous, symbol);
        size_t context = symbol == 0 ? ROOT_CONTEXTS - 1
                                     : MIN(bit_width((uint32_t)predicted) / 2, ROOT_CONTEXTS - 2);
        uint32_t error = code_number(coder, &table_coder->errors[context],
                                     fold_sign((int32_t)roots->of[symbol] - predicted), decoding);
        roots->of[symbol] = (uint32_t)(predicted + unfold_sign(error));
        if (roots->of[symbol] > MAX_ROOT)
            return false;
    }
    if (roots->count > 0)
        table_coder->previous = *roots;
    return true;
}

/* Shares RANS_SLOTS among the symbols that occur. The commonest takes what rounding leaves. */
static void normalise(uint16_t *frequencies, const struct roots *roots)
{
    uint64_t total = 0;
    size_t commonest = 0;
    for (size_t symbol = 0; symbol < roots->count; symbol++) {
        total += (uint64_t)roots->of[symbol] * roots->of[symbol];
        commonest = roots->of[symbol] > roots->of[commonest] ? symbol : commonest;
    }
    /* Symbols too rare for a slot of their own are paid for by all the others alike. */
    uint64_t slots = RANS_SLOTS, weight_left = total;
    for (size_t symbol = 0; symbol < roots->count; symbol++) {
        uint64_t weight = (uint64_t)roots->of[symbol] * roots->of[symbol];
        if (weight > 0 && weight * RANS_SLOTS < total) {
            frequencies[symbol] = 1;
            slots--;
            weight_left -= weight;
        }
    }
    for (size_t symbol = roots->count; symbol-- > 0;) {
        uint64_t weight = (uint64_t)roots->of[symbol] * roots->of[symbol];
        if (weight == 0 || frequencies[symbol] > 0 || symbol == commonest)
            continue;
        frequencies[symbol] = (uint16_t)MAX((weight * slots + weight_left / 2) / weight_left, 1);
        slots -= frequencies[symbol];
        weight_left -= weight;
    }
    frequencies[commonest] = (uint16_t)slots;
}

/* The frequencies start as zeros. `counts` is NULL in decoding. */
static bool code_frequencies(struct table_coder *table_coder, uint16_t *frequencies,
                             const uint32_t *counts)
{
    for (size_t context = 0; context < RANS_CONTEXTS; context++) {
        size_t first = context << RANS_SYMBOL_BITS;
        struct roots roots = {0};
        if (counts && context != RANS_IDLE)
            find_roots(&roots, counts + first);
        if (context != RANS_IDLE && !code_roots(table_coder, &roots, !counts))
            return false;
        normalise(frequencies + first, &roots);
    }
    return true;
}

void llim_fill_encoding_table(const uint16_t *frequencies, uint32_t *table)
{
    for (uint32_t first = 0; first < RANS_TOKENS; first += 1 << RANS_SYMBOL_BITS)
        for (uint32_t token = first, slot = 0; slot < RANS_SLOTS; slot += frequencies[token++])
            table[token] =
                slot | rans_raw_bits(token) << RANS_FIELD_BITS | (uint32_t)frequencies[token] << 16;
}

llim_status llim_frequencies_write(uint32_t *table, struct buffer *out)
{
    struct binary_stream stream;
    struct table_coder table_coder = {.coder = llim_binary_start_encoding(&stream, out)};
    uint16_t frequencies[RANS_TOKENS] = {0};
    code_frequencies(&table_coder, frequencies, table);
    llim_fill_encoding_table(frequencies, table);
    return llim_binary_finish_sized(table_coder.coder);
}

llim_status llim_frequencies_read(uint32_t *table, struct cursor *in, enum cpu cpu)
{
    struct binary_stream stream;
    struct table_coder table_coder = {.coder = llim_binary_start_sized(&stream, in)};
    uint16_t frequencies[RANS_TOKENS] = {0};
    if (!code_frequencies(&table_coder, frequencies, NULL))
        return LLIM_ERROR_DAMAGED;
    frequency_kernels_for(cpu)->fill_decoding_table(frequencies, table);
    return llim_binary_finish_decoding(table_coder.coder);
}
