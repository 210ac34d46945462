#include "recipe/packings/deflate/trees.h"

const uint8_t llim_deflate_run_order[RUN_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                     11, 4,  12, 3, 13, 2, 14, 1, 15};

void llim_deflate_fixed_lengths(uint8_t lengths[TREE_SYMBOLS])
{
    memset(lengths, 8, LITERAL_SYMBOLS);
    memset(lengths + 144, 9, END_OF_BLOCK - 144);
    memset(lengths + END_OF_BLOCK, 7, 280 - END_OF_BLOCK);
    memset(lengths + LITERAL_SYMBOLS, 5, DISTANCE_SYMBOLS);
}

static unsigned reverse_16_bits(unsigned bits)
{
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0f0f) << 4 | (bits >> 4 & 0x0f0f);
    return __builtin_bswap16((uint16_t)bits);
}

void llim_deflate_codes(const uint8_t *lengths, unsigned symbols, uint16_t *codes)
{
    unsigned counts[MAX_TREE_BITS + 1] = {0}, next[MAX_TREE_BITS + 1] = {0};
    for (unsigned i = 0; i < symbols; i++)
        counts[lengths[i]]++;
    for (unsigned bits = 1; bits < MAX_TREE_BITS; bits++)
        next[bits + 1] = 2 * (next[bits] + counts[bits]);
    for (unsigned i = 0; i < symbols; i++)
        codes[i] = (uint16_t)(reverse_16_bits(next[lengths[i]]++) >> (16 - lengths[i]));
}

enum { MAX_NODES = 2 * LITERAL_SYMBOLS, HEIGHT_BITS = 8 };

/* Which of two equal nodes is taken first depends on the heap's every move, so those are zlib's. */
struct tree_builder {
    uint64_t keys[MAX_NODES]; /* a node's count, and below that its height */
    uint16_t parents[MAX_NODES];
    uint16_t heap[LITERAL_SYMBOLS + 1]; /* from 1 */
    uint16_t taken[MAX_NODES];          /* from the heap, in order */
    unsigned heap_size, taken_count;
};

static void sift_down(struct tree_builder *tree, unsigned place)
{
    const uint16_t node = tree->heap[place];
    for (unsigned child; (child = 2 * place) <= tree->heap_size; place = child) {
        if (child < tree->heap_size)
            child += tree->keys[tree->heap[child + 1]] <= tree->keys[tree->heap[child]];
        if (tree->keys[node] <= tree->keys[tree->heap[child]])
            break;
        tree->heap[place] = tree->heap[child];
    }
    tree->heap[place] = node;
}

static void add_leaf(struct tree_builder *tree, unsigned symbol, uint64_t count)
{
    tree->heap[++tree->heap_size] = (uint16_t)symbol;
    tree->keys[symbol] = count << HEIGHT_BITS;
}

static void fill_heap(struct tree_builder *tree, const uint32_t *counts, unsigned symbols)
{
    unsigned end = 0;
    for (unsigned i = 0; i < symbols; i++) {
        if (counts[i] > 0) {
            add_leaf(tree, i, counts[i]);
            end = i + 1;
        }
    }
    while (tree->heap_size < 2)
        add_leaf(tree, end <= 2 ? end++ : 0, 1);
    for (unsigned place = tree->heap_size / 2; place > 0; place--)
        sift_down(tree, place);
}

static void join_nodes(struct tree_builder *tree, unsigned symbols)
{
    for (uint16_t node = (uint16_t)symbols; tree->heap_size > 1; node++) {
        const uint16_t first = tree->heap[1];
        tree->heap[1] = tree->heap[tree->heap_size--];
        sift_down(tree, 1);
        const uint16_t second = tree->heap[1];
        tree->taken[tree->taken_count++] = first;
        tree->taken[tree->taken_count++] = second;
        tree->parents[first] = tree->parents[second] = node;
        const uint64_t a = tree->keys[first], b = tree->keys[second];
        tree->keys[node] = a + b + 1 - MIN((uint8_t)a, (uint8_t)b);
        tree->heap[1] = node;
        sift_down(tree, 1);
    }
}

void llim_deflate_zlib_lengths(const uint32_t *counts, unsigned symbols, unsigned max_bits,
                               uint8_t *lengths)
{
    struct tree_builder tree = {0};
    fill_heap(&tree, counts, symbols);
    join_nodes(&tree, symbols);

    uint8_t depths[MAX_NODES] = {0};
    int leaves[MAX_TREE_BITS + 1] = {0}, too_deep = 0;
    for (unsigned i = tree.taken_count; i-- > 0;) {
        const unsigned node = tree.taken[i], depth = depths[tree.parents[node]] + 1U;
        too_deep += depth > max_bits;
        depths[node] = (uint8_t)MIN(depth, max_bits);
        leaves[depths[node]] += node < symbols;
    }
    memcpy(lengths, depths, symbols);
    if (too_deep == 0)
        return;
    for (; too_deep > 0; too_deep -= 2) {
        unsigned bits = max_bits - 1;
        while (bits > 1 && leaves[bits] == 0)
            bits--;
        leaves[bits]--;
        leaves[bits + 1] += 2;
        leaves[max_bits]--;
    }
    for (unsigned i = 0, bits = max_bits; i < tree.taken_count; i++) {
        if (tree.taken[i] >= symbols)
            continue;
        while (bits > 1 && leaves[bits] == 0)
            bits--;
        leaves[bits]--;
        lengths[tree.taken[i]] = (uint8_t)bits;
    }
}

struct length_run llim_deflate_zlib_run(const struct tree_header *header, unsigned index)
{
    const unsigned literals = header->literal_count;
    const unsigned end = index < literals ? literals : literals + header->distance_count;
    const uint8_t *length = &header->lengths[listed_symbol(header, index)];
    unsigned size = 1;
    while (index + size < end && length[size] == *length)
        size++;
    if (*length == 0 && size >= 11)
        return (struct length_run){LONG_RUN_OF_ZEROS, (uint8_t)(MIN(size, 138) - 11)};
    if (*length == 0 && size >= 3)
        return (struct length_run){SHORT_RUN_OF_ZEROS, (uint8_t)(size - 3)};
    if (size >= 3 && index != 0 && index != literals && length[-1] == *length)
        return (struct length_run){RUN_OF_PREVIOUS, (uint8_t)(MIN(size, 6) - 3)};
    return (struct length_run){*length, 0};
}
