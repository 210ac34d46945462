#include "entropy/frequencies.h"

#include "core/error.h"
#include "entropy/binary.h"

/*
 * A count is sent as its rounded square root. That is about as exact as the count
 * deserves, since chance alone moves its root by 1/2. Each root is predicted from the one before,
 * by the step that the previous context took there.
 */
enum { MAX_ROOT = 1 << 15, ROOT_CLASSES = 6 };

struct roots {
    unsigned count; /* the rest are 0 */
    uint32_t of[RANS_SYMBOLS];
};

struct description {
    struct binary_coder coder;
    struct number_model counts;
    struct number_model surprises[ROOT_CLASSES];
    struct roots previous; /* of the last context that was used */
};

static uint32_t square_root(uint32_t value)
{
    uint32_t root = 0;
    for (uint32_t bit = 1U << bit_width(value) / 2; bit > 0; bit /= 2)
        if ((uint64_t)(root + bit) * (root + bit - 1) < value)
            root += bit;
    return root;
}

static uint32_t predict_root(const struct roots *roots, const struct roots *previous, size_t symbol)
{
    if (symbol == 0)
        return previous->of[0];
    if (previous->of[symbol - 1] < 4)
        return roots->of[symbol - 1] * 3 / 4;
    uint32_t scaled = roots->of[symbol - 1] * previous->of[symbol] / previous->of[symbol - 1];
    return MIN(scaled, MAX_ROOT);
}

static bool code_roots(struct description *description, struct roots *roots, bool decoding)
{
    struct binary_coder *coder = &description->coder;
    roots->count = llim_code_number(coder, &description->counts, roots->count, decoding);
    if (roots->count > RANS_SYMBOLS)
        return false;
    for (size_t symbol = 0; symbol < roots->count; symbol++) {
        int32_t predicted = (int32_t)predict_root(roots, &description->previous, symbol);
        size_t class = symbol == 0 ? ROOT_CLASSES - 1
                                   : MIN(bit_width((uint32_t)predicted) / 2, ROOT_CLASSES - 2);
        uint32_t surprise =
            llim_code_number(coder, &description->surprises[class],
                             fold_sign((int32_t)roots->of[symbol] - predicted), decoding);
        roots->of[symbol] = (uint32_t)(predicted + unfold_sign(surprise));
        if (roots->of[symbol] > MAX_ROOT)
            return false;
    }
    if (roots->count > 0)
        description->previous = *roots;
    return true;
}

/* Each symbol that occurs gets one slot and its share of the rest; the commonest gets the change.
 */
static void share_slots(uint16_t *frequencies, const struct roots *roots)
{
    uint64_t total = 0;
    size_t commonest = 0;
    for (size_t symbol = 0; symbol < roots->count; symbol++) {
        total += (uint64_t)roots->of[symbol] * roots->of[symbol];
        commonest = roots->of[symbol] > roots->of[commonest] ? symbol : commonest;
    }
    /* Symbols too rare for a slot of their own are paid for by all the others alike. */
    uint64_t slots = RANS_SLOTS, left = total;
    for (size_t symbol = 0; symbol < roots->count; symbol++) {
        uint64_t weight = (uint64_t)roots->of[symbol] * roots->of[symbol];
        if (weight > 0 && weight * RANS_SLOTS < total) {
            frequencies[symbol] = 1;
            slots--;
            left -= weight;
        }
    }
    for (size_t symbol = roots->count; symbol-- > 0;) {
        uint64_t weight = (uint64_t)roots->of[symbol] * roots->of[symbol];
        if (weight == 0 || frequencies[symbol] > 0 || symbol == commonest)
            continue;
        frequencies[symbol] = (uint16_t)MAX((weight * slots + left / 2) / left, 1);
        slots -= frequencies[symbol];
        left -= weight;
    }
    frequencies[commonest] = (uint16_t)slots;
}

/* The frequencies start as zeros. `counts` is NULL in decoding. */
static bool code_frequencies(struct description *description, uint16_t *frequencies,
                             const uint32_t *counts)
{
    for (size_t context = 0; context < RANS_CONTEXTS; context++) {
        size_t first = context << RANS_SYMBOL_BITS;
        struct roots roots = {0};
        for (unsigned symbol = 0; counts && context != RANS_IDLE && symbol < RANS_SYMBOLS;
             symbol++) {
            if (counts[first + symbol] == 0)
                continue;
            roots.of[symbol] = square_root(counts[first + symbol]);
            roots.count = symbol + 1;
        }
        if (context != RANS_IDLE && !code_roots(description, &roots, !counts))
            return false;
        share_slots(frequencies + first, &roots);
    }
    return true;
}

llim_status llim_frequencies_write(uint32_t *table, struct buffer *out)
{
    struct binary_stream stream;
    struct description description = {.coder = llim_binary_start_encoding(&stream, out)};
    uint16_t frequencies[RANS_TOKENS] = {0};
    code_frequencies(&description, frequencies, table);
    uint32_t slot = 0;
    for (size_t token = 0; token < RANS_TOKENS; token++) {
        table[token] = slot % RANS_SLOTS | (uint32_t)frequencies[token] << 16;
        slot += frequencies[token];
    }
    return llim_binary_finish_sized(description.coder);
}

llim_status llim_frequencies_read(uint32_t *table, struct cursor *in, enum cpu cpu)
{
    struct binary_stream stream;
    struct description description = {.coder = llim_binary_start_sized(&stream, in)};
    uint16_t frequencies[RANS_TOKENS] = {0};
    if (!code_frequencies(&description, frequencies, NULL))
        return LLIM_ERROR_DAMAGED;
    frequency_kernels_for(cpu)->fill_decoding_table(frequencies, table);
    return llim_binary_finish_decoding(description.coder);
}
