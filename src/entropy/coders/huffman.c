/*
 * Huffman's code: join the two lightest trees until one is left. No prefix code is shorter.
 *
 * Trees are made in rising order of weight, so the lightest is always the first leaf or the first
 * tree not yet used. That lets one array hold it all (Moffat and Katajainen).
 */
#include "entropy/prefix.h"

/* Tree i takes the place of a leaf that is already used. Once used itself, it holds its parent. */
static void join_trees(uint32_t *nodes, size_t count)
{
    size_t leaf = 0, tree = 0;
    for (uint32_t made = 0; made < count - 1; made++) {
        uint32_t weight = 0;
        for (int child = 0; child < 2; child++) {
            if (tree == made || (leaf < count && nodes[leaf] <= nodes[tree])) {
                weight += nodes[leaf++];
            } else {
                weight += nodes[tree];
                nodes[tree++] = made;
            }
        }
        nodes[made] = weight;
    }
}

void llim_huffman_lengths(uint32_t *weights, size_t count)
{
    join_trees(weights, count);
    uint32_t *depths = weights;
    size_t trees = count - 1, leaves = count;
    depths[trees - 1] = 0;
    for (size_t i = trees - 1; i-- > 0;)
        depths[i] = depths[depths[i]] + 1;

    /* At each depth, the slots that are not trees go to the heaviest leaves that are left. */
    for (uint32_t depth = 0, slots = 1; slots > 0; depth++) {
        uint32_t branches = 0;
        for (; trees > 0 && depths[trees - 1] == depth; trees--)
            branches++;
        for (; slots > branches; slots--)
            weights[--leaves] = depth;
        slots = 2 * branches;
    }
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    return llim_prefix_encode_symbols(symbols, 1, llim_huffman_lengths, workspace, out);
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    return llim_prefix_decode_symbols(in, symbols, 1, workspace);
}

const struct symbol_coder llim_coder_huffman = {encode, decode};
