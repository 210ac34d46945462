/* Runs of one symbol, as a list of lengths and a list of values, each in its own Huffman code. */
#include "entropy/prefix.h"

/* A length is sent less one. */
struct runs {
    struct numbers lengths, values;
};

static llim_status allocate(struct runs *runs, size_t count, struct symbols symbols,
                            struct workspace *workspace)
{
    runs->lengths = (struct numbers){llim_scratch(workspace, count, sizeof(uint32_t)), count,
                                     bit_width(symbols.count)};
    runs->values =
        (struct numbers){llim_scratch(workspace, count, sizeof(uint32_t)), count, symbols.bits};
    return runs->lengths.values && runs->values.values ? LLIM_OK : LLIM_ERROR_MEMORY;
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    struct runs runs;
    TRY(allocate(&runs, symbols.count, symbols, workspace));
    size_t count = 0;
    for (size_t start = 0, end = 0; start < symbols.count; start = end, count++) {
        while (end < symbols.count && symbols.values[end] == symbols.values[start])
            end++;
        runs.lengths.values[count] = (uint32_t)(end - start - 1);
        runs.values.values[count] = symbols.values[start];
    }
    runs.lengths.count = runs.values.count = count;
    llim_buffer_append_varint(out, count);
    unsigned mark = scratch_mark(workspace);
    TRY(llim_prefix_encode(runs.lengths, llim_huffman_lengths, workspace, out));
    scratch_release(workspace, mark);
    return llim_prefix_encode(runs.values, llim_huffman_lengths, workspace, out);
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    size_t count = (size_t)take_varint(&in, symbols.count), done = 0;
    struct runs runs;
    TRY(allocate(&runs, count, symbols, workspace));
    TRY(llim_prefix_decode(&in, runs.lengths, workspace));
    TRY(llim_prefix_decode(&in, runs.values, workspace));
    for (size_t run = 0; run < count; run++) {
        if (runs.lengths.values[run] >= symbols.count - done)
            return LLIM_ERROR_DAMAGED;
        for (size_t last = done + runs.lengths.values[run]; done <= last; done++)
            symbols.values[done] = (uint16_t)runs.values.values[run];
    }
    return damaged_unless(done == symbols.count && cursor_finished(&in));
}

const struct symbol_coder llim_coder_rle = {encode, decode};
