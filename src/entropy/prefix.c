#include "entropy/prefix.h"

#include "entropy/codebook.h"

/* ---- Encoding ---- */

enum { COUNT_BITS = 30 }; /* a list has at most 2^29 numbers */

/* Returns the keys' indices in rising order of key, and of index among equals; or NULL. */
static uint32_t *radix_sort(struct numbers keys, struct workspace *workspace)
{
    enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };
    uint32_t *order = llim_scratch(workspace, keys.count, sizeof *order);
    uint32_t *next = llim_scratch(workspace, keys.count, sizeof *next);
    if (!order || !next)
        return NULL;
    for (uint32_t i = 0; i < keys.count; i++)
        order[i] = i;
    for (unsigned shift = 0; shift < keys.bits; shift += DIGIT_BITS) {
        uint32_t starts[DIGITS + 1] = {0}, *sorted = next;
        for (size_t i = 0; i < keys.count; i++)
            starts[(keys.values[i] >> shift) % DIGITS + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++)
            starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < keys.count; i++)
            sorted[starts[(keys.values[order[i]] >> shift) % DIGITS]++] = order[i];
        next = order;
        order = sorted;
    }
    return order;
}

/* Lists the distinct values in the book, counts each, and finds every number's entry. */
static llim_status count_values(struct codebook *book, uint32_t *counts, uint32_t *entries,
                                struct numbers numbers, struct workspace *workspace)
{
    const uint32_t *order = radix_sort(numbers, workspace);
    if (!order)
        return LLIM_ERROR_MEMORY;
    size_t size = 0;
    for (size_t i = 0; i < numbers.count; i++) {
        uint32_t value = numbers.values[order[i]];
        if (size == 0 || value != book->values[size - 1]) {
            book->values[size] = value;
            counts[size++] = 0;
        }
        counts[size - 1]++;
        entries[order[i]] = (uint32_t)size - 1;
    }
    book->size = size;
    return LLIM_OK;
}

static llim_status choose_lengths(struct codebook *book, uint32_t *counts,
                                  code_lengths_fn find_lengths, struct workspace *workspace)
{
    const uint32_t *order = radix_sort((struct numbers){counts, book->size, COUNT_BITS}, workspace);
    uint32_t *weights = llim_scratch(workspace, book->size, sizeof *weights);
    if (!order || !weights)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < book->size; i++)
        weights[i] = counts[order[i]];
    if (book->size > 1)
        find_lengths(weights, book->size);
    for (size_t i = 0; i < book->size; i++)
        book->lengths[order[i]] = book->size > 1 ? (uint8_t)weights[i] : 1;
    return LLIM_OK;
}

llim_status llim_prefix_encode(struct numbers numbers, code_lengths_fn find_lengths,
                               struct workspace *workspace, struct buffer *out)
{
    struct codebook book;
    size_t max_size = (size_t)MIN(numbers.count, UINT64_C(1) << numbers.bits);
    TRY(llim_codebook_allocate(&book, max_size, workspace));
    uint32_t *counts = llim_scratch(workspace, max_size, sizeof *counts);
    uint32_t *entries = llim_scratch(workspace, numbers.count, sizeof *entries);
    if (!counts || !entries)
        return LLIM_ERROR_MEMORY;
    TRY(count_values(&book, counts, entries, numbers, workspace));
    TRY(choose_lengths(&book, counts, find_lengths, workspace));
    TRY(llim_codebook_write(&book, numbers.bits, out));

    uint64_t bits = 0;
    for (size_t i = 0; i < book.size; i++)
        bits += (uint64_t)counts[i] * book.lengths[i];
    struct bit_writer writer;
    if (!begin_bits(&writer, out, bits))
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < numbers.count; i++)
        write_bits(&writer, book.codes[entries[i]], book.lengths[entries[i]]);
    end_bits(&writer, out);
    return LLIM_OK;
}

/* ---- Decoding ---- */

enum { LOOKUP_BITS = 10 };

llim_status llim_prefix_decode(struct cursor *in, struct numbers numbers,
                               struct workspace *workspace)
{
    struct codebook book;
    TRY(llim_codebook_read(&book, in, numbers.count, numbers.bits, workspace));
    uint32_t *by_code = llim_scratch(workspace, book.size, sizeof *by_code);
    if (!by_code)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < book.size; i++)
        by_code[book.codes[i] - book.offsets[book.lengths[i]]] = book.values[i];

    /* The least length that a code can have, by its first bits. */
    uint8_t min_lengths[1 << LOOKUP_BITS];
    for (size_t i = 0; i < COUNT_OF(min_lengths); i++)
        min_lengths[i] = (uint8_t)code_length(&book, (uint64_t)i << (64 - LOOKUP_BITS), 1);

    struct bit_reader reader = bit_reader_over(*in);
    for (size_t i = 0; i < numbers.count; i++) {
        uint64_t window = peek_bits(&reader);
        unsigned length = code_length(&book, window, min_lengths[top_bits(window, LOOKUP_BITS)]);
        skip_bits(&reader, length);
        if (length > MAX_CODE_BITS || bits_overrun(&reader))
            return LLIM_ERROR_DAMAGED;
        numbers.values[i] = by_code[top_bits(window, length) - book.offsets[length]];
    }
    take_read_bits(in, &reader);
    return LLIM_OK;
}

/* ---- Symbols as numbers ---- */

/* A group's first symbol is in its low bits, and the last group is filled with zeros. */
static struct numbers allocate_groups(struct symbols symbols, unsigned group,
                                      struct workspace *workspace)
{
    size_t count = divide_up(symbols.count, group);
    return (struct numbers){llim_scratch_cleared(workspace, count, sizeof(uint32_t)), count,
                            group * symbols.bits};
}

llim_status llim_prefix_encode_symbols(struct symbols symbols, unsigned group,
                                       code_lengths_fn find_lengths, struct workspace *workspace,
                                       struct buffer *out)
{
    struct numbers numbers = allocate_groups(symbols, group, workspace);
    if (!numbers.values)
        return LLIM_ERROR_MEMORY;
    for (unsigned member = 0; member < group; member++)
        for (size_t i = 0, from = member; from < symbols.count; i++, from += group)
            numbers.values[i] |= (uint32_t)symbols.values[from] << member * symbols.bits;
    return llim_prefix_encode(numbers, find_lengths, workspace, out);
}

llim_status llim_prefix_decode_symbols(struct cursor in, struct symbols symbols, unsigned group,
                                       struct workspace *workspace)
{
    struct numbers numbers = allocate_groups(symbols, group, workspace);
    if (!numbers.values)
        return LLIM_ERROR_MEMORY;
    TRY(llim_prefix_decode(&in, numbers, workspace));
    const uint32_t mask = (1U << symbols.bits) - 1;
    for (unsigned member = 0; member < group; member++)
        for (size_t i = 0, to = member; to < symbols.count; i++, to += group)
            symbols.values[to] = (uint16_t)(numbers.values[i] >> member * symbols.bits & mask);
    return damaged_unless(cursor_finished(&in));
}
