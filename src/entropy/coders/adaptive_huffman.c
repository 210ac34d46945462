/*
 * Adaptive Huffman coding (Faller, Gallager and Knuth): both sides grow the same tree, so none is
 * sent. A symbol's first use is the code of the weightless leaf NEW, then the symbol's own bits.
 *
 * The sibling property makes it a Huffman tree: in the order of their places, from the root at 0,
 * the nodes never get heavier, and siblings are adjacent. The odd one of two is reached by a 1.
 */
#include "entropy/coders/coder.h"

/* Weights that total 2^29 make a tree of at most this depth. */
enum { ROOT = 0, MAX_DEPTH = 44 };

/* `weight` and `parent` belong to the place; the other two move when nodes are exchanged. */
struct node {
    uint32_t weight, parent;
    uint32_t child; /* the odd one, or 0 for a leaf */
    uint32_t symbol;
};

struct tree {
    struct node *nodes;
    uint32_t *leaves; /* each symbol's place, or 0 if it is yet to come */
    uint32_t escape;  /* NEW's place, which is the last */
};

static llim_status plant(struct tree *tree, unsigned bits, struct workspace *workspace)
{
    *tree = (struct tree){
        .nodes = llim_scratch_cleared(workspace, ((size_t)2 << bits) + 1, sizeof *tree->nodes),
        .leaves = llim_scratch_cleared(workspace, (size_t)1 << bits, sizeof *tree->leaves),
    };
    return tree->nodes && tree->leaves ? LLIM_OK : LLIM_ERROR_MEMORY;
}

static void put_node(const struct tree *tree, uint32_t place, struct node node)
{
    tree->nodes[place].child = node.child;
    tree->nodes[place].symbol = node.symbol;
    if (node.child)
        tree->nodes[node.child].parent = tree->nodes[node.child + 1].parent = place;
    else
        tree->leaves[node.symbol] = place;
}

/* The first place that has this one's weight. */
static uint32_t find_leader(const struct node *nodes, uint32_t place)
{
    const uint32_t weight = nodes[place].weight;
    uint32_t low = nodes[place - 1].weight > weight ? place : ROOT;
    while (low < place) {
        uint32_t middle = (low + place) / 2;
        if (nodes[middle].weight > weight)
            low = middle + 1;
        else
            place = middle;
    }
    return place;
}

static void count_symbol(struct tree *tree, uint32_t symbol)
{
    struct node *nodes = tree->nodes;
    if (!tree->leaves[symbol]) {
        put_node(tree, tree->escape, (struct node){.child = tree->escape + 1});
        put_node(tree, tree->escape + 1, (struct node){.symbol = symbol});
        tree->escape += 2;
    }
    /* Each node on the way up moves to the front of its weight before it gets heavier. */
    for (uint32_t place = tree->leaves[symbol]; place != ROOT; place = nodes[place].parent) {
        uint32_t leader = find_leader(nodes, place);
        if (leader != place && leader != nodes[place].parent) {
            struct node moved = nodes[place];
            put_node(tree, place, nodes[leader]);
            put_node(tree, leader, moved);
            place = leader;
        }
        nodes[place].weight++;
    }
    nodes[ROOT].weight++;
}

/* While NEW is the whole tree, its code is 0. */
static void write_path(struct bit_writer *writer, const struct tree *tree, uint32_t place)
{
    uint64_t code = 0;
    unsigned length = 0;
    for (; place != ROOT; place = tree->nodes[place].parent)
        code |= (uint64_t)(place % 2) << length++;
    write_bits(writer, code, MAX(length, 1));
}

static uint32_t read_path(struct bit_reader *reader, const struct tree *tree)
{
    uint64_t window = peek_bits(reader);
    uint32_t place = ROOT;
    unsigned length = 0;
    for (; tree->nodes[place].child; window <<= 1, length++)
        place = tree->nodes[place].child + (top_bits(window, 1) == 0);
    skip_bits(reader, MAX(length, 1));
    return place;
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    struct tree tree;
    struct bit_writer writer;
    TRY(plant(&tree, symbols.bits, workspace));
    if (!begin_bits(&writer, out, (uint64_t)symbols.count * (MAX_DEPTH + symbols.bits)))
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < symbols.count; i++) {
        uint32_t symbol = symbols.values[i], place = tree.leaves[symbol];
        write_path(&writer, &tree, place ? place : tree.escape);
        if (!place)
            write_bits(&writer, symbol, symbols.bits);
        count_symbol(&tree, symbol);
    }
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    struct tree tree;
    TRY(plant(&tree, symbols.bits, workspace));
    struct bit_reader reader = bit_reader_over(in);
    for (size_t i = 0; i < symbols.count; i++) {
        uint32_t place = read_path(&reader, &tree);
        uint32_t symbol = place == tree.escape ? (uint32_t)read_bits(&reader, symbols.bits)
                                               : tree.nodes[place].symbol;
        if (bits_overrun(&reader) || (place == tree.escape && tree.leaves[symbol]))
            return LLIM_ERROR_DAMAGED;
        symbols.values[i] = (uint16_t)symbol;
        count_symbol(&tree, symbol);
    }
    return damaged_unless(bits_finished(&reader));
}

const struct symbol_coder llim_coder_adaptive_huffman = {encode, decode};
