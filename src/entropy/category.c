#include "entropy/category.h"

/* `window` begins with the code of `category`. */
static struct category_entry entry_for(const struct huffman_code *code, unsigned category,
                                       uint64_t window)
{
    unsigned code_length = code->lengths[category];
    unsigned extra = magnitude_length(category);
    bool positive = window << code_length >> 63;
    uint32_t base = positive ? 0 : 1 - (1U << extra); /* the value of a magnitude of all zeros */
    if (category == CATEGORIES - 1)
        base = 1U << 15;
    return (struct category_entry){
        .length = (uint8_t)(code_length + extra),
        .shift = (uint8_t)(64 - code_length - extra),
        .offset = (uint16_t)(base - ((uint32_t)code->codes[category] << extra)),
    };
}

void llim_category_decoder_init(struct category_decoder *decoder, const struct huffman_code *code)
{
    *decoder = (struct category_decoder){.code = code};
    for (unsigned category = 0; category < code->symbols; category++) {
        unsigned length = code->lengths[category];
        if (length == 0 || length >= CATEGORY_TABLE_BITS)
            continue;
        size_t span = (size_t)1 << (CATEGORY_TABLE_BITS - length - 1);
        for (size_t sign = 0; sign < 2; sign++) {
            size_t first = (2 * (size_t)code->codes[category] + sign) * span;
            struct category_entry entry =
                entry_for(code, category, (uint64_t)first << (64 - CATEGORY_TABLE_BITS));
            for (size_t i = 0; i < span; i++)
                decoder->table[first + i] = entry;
        }
    }
}

struct category_entry llim_category_search(const struct huffman_code *code, uint64_t window)
{
    struct huffman_match match = llim_huffman_search(code, window);
    return match.length ? entry_for(code, match.symbol, window) : (struct category_entry){0};
}

uint64_t llim_category_plan(struct huffman_code *code, const int16_t *values, size_t count,
                            enum cpu cpu)
{
    uint32_t counts[CATEGORIES] = {0};
    category_kernels_for(cpu)->count(values, count, counts);
    llim_huffman_build(code, counts, CATEGORIES);
    uint64_t bits = llim_huffman_description_bits(code) + llim_huffman_cost(code, counts);
    for (unsigned category = 0; category < CATEGORIES; category++)
        bits += (uint64_t)counts[category] * magnitude_length(category);
    return bits;
}

/* The streams take equal shares of the values, in order, and the last also takes the remainder. */
llim_status llim_category_encode(const struct huffman_code *code, uint64_t bits,
                                 const int16_t *values, size_t count, enum cpu cpu,
                                 struct buffer *out)
{
    size_t sizes_at = out->size;
    llim_buffer_extend(out, sizeof(uint32_t) * (CATEGORY_STREAMS - 1));
    struct bit_writer writer;
    if (!begin_bits(&writer, out, bits + (uint64_t)8 * CATEGORY_STREAMS))
        return LLIM_ERROR_MEMORY;
    llim_huffman_write(code, &writer);
    size_t share = count / CATEGORY_STREAMS;
    for (size_t i = 0; i < CATEGORY_STREAMS; i++) {
        bool last = i == CATEGORY_STREAMS - 1;
        size_t start = out->size;
        category_kernels_for(cpu)->write(code, values + i * share, last ? count - i * share : share,
                                         &writer);
        end_bits(&writer, out);
        if (!last)
            store_le32(out->data + sizes_at + 4 * i, (uint32_t)(out->size - start));
    }
    return LLIM_OK;
}

/* The readers share one base address, which leaves the kernel more registers. */
static bool open_streams(struct bit_reader *readers, struct cursor in)
{
    struct cursor sizes = take_span(&in, sizeof(uint32_t) * (CATEGORY_STREAMS - 1));
    const uint8_t *base = in.next;
    for (size_t i = 0; i < CATEGORY_STREAMS; i++) {
        uint64_t start = (uint64_t)(in.next - base) * 8;
        take_bytes(&in, i == CATEGORY_STREAMS - 1 ? in.left : take_le32(&sizes));
        readers[i] = (struct bit_reader){base, start, (uint64_t)(in.next - base) * 8};
    }
    return !in.failed;
}

llim_status llim_category_decode(struct cursor in, int16_t *values, size_t count, enum cpu cpu)
{
    struct bit_reader readers[CATEGORY_STREAMS];
    struct huffman_code code;
    if (!open_streams(readers, in) || !llim_huffman_read(&code, CATEGORIES, &readers[0]))
        return LLIM_ERROR_DAMAGED;
    struct category_decoder decoder;
    llim_category_decoder_init(&decoder, &code);

    const struct category_kernels *kernels = category_kernels_for(cpu);
    size_t rest = count % CATEGORY_STREAMS;
    bool valid =
        kernels->read_streams(&decoder, readers, values, count / CATEGORY_STREAMS) &&
        kernels->read(&decoder, &readers[CATEGORY_STREAMS - 1], values + count - rest, rest);
    for (size_t i = 0; i < CATEGORY_STREAMS; i++)
        valid = valid && bits_finished(&readers[i]);
    return valid ? LLIM_OK : LLIM_ERROR_DAMAGED;
}
