/*
 * Adaptive Huffman coding (Faller, Gallager and Knuth): both sides grow the same tree, so none is
 * sent. A symbol's first use is the code of the weightless leaf NEW, then the symbol's own bits.
 *
 * The sibling property makes it a Huffman tree: in the order of their positions, from the root at
 * 0, the nodes never get heavier, and siblings are adjacent. The odd one of two is reached by a 1.
 */
#include "entropy/coders/coder.h"

/* Weights that total 2^29 make a tree of at most this depth. */
enum { ROOT = 0, MAX_DEPTH = 44 };

/* `weight` and `parent` belong to the position; the other two move when nodes are exchanged. */
struct node {
    uint32_t weight, parent;
    uint32_t child; /* the odd one, or 0 for a leaf */
    uint32_t symbol;
};

struct tree {
    struct node *nodes;
    uint32_t *leaves; /* each symbol's position, or 0 if it is yet to come */
    uint32_t escape;  /* NEW's position, which is the last */
};

static llim_status init_tree(struct tree *tree, unsigned bits, struct workspace *workspace)
{
    *tree = (struct tree){
        .nodes = llim_scratch_cleared(workspace, ((size_t)2 << bits) + 1, sizeof *tree->nodes),
        .leaves = llim_scratch_cleared(workspace, (size_t)1 << bits, sizeof *tree->leaves),
    };
    return tree->nodes && tree->leaves ? LLIM_OK : LLIM_ERROR_MEMORY;
}

static void put_node(const struct tree *tree, uint32_t position, struct node node)
{
    tree->nodes[position].child = node.child;
    tree->nodes[position].symbol = node.symbol;
    if (node.child)
        tree->nodes[node.child].parent = tree->nodes[node.child + 1].parent = position;
    else
        tree->leaves[node.symbol] = position;
}

/* The first position that has this one's weight. */
static uint32_t find_leader(const struct node *nodes, uint32_t position)
{
    const uint32_t weight = nodes[position].weight;
    uint32_t low = nodes[position - 1].weight > weight ? position : ROOT;
    while (low < position) {
        uint32_t middle = (low + position) / 2;
        if (nodes[middle].weight > weight)
            low = middle + 1;
        else
            position = middle;
    }
    return position;
}

static void update_tree(struct tree *tree, uint32_t symbol)
{
    struct node *nodes = tree->nodes;
    if (!tree->leaves[symbol]) {
        put_node(tree, tree->escape, (struct node){.child = tree->escape + 1});
        put_node(tree, tree->escape + 1, (struct node){.symbol = symbol});
        tree->escape += 2;
    }
    /* Each node on the way up moves to the front of its weight before it gets heavier. */
    for (uint32_t position = tree->leaves[symbol]; position != ROOT;
         position = nodes[position].parent) {
        uint32_t leader = find_leader(nodes, position);
        if (leader != position && leader != nodes[position].parent) {
            struct node moved = nodes[position];
            put_node(tree, position, nodes[leader]);
            put_node(tree, leader, moved);
            position = leader;
        }
        nodes[position].weight++;
    }
    nodes[ROOT].weight++;
}

/* While NEW is the whole tree, its code is 0. */
static void write_path(struct bit_writer *writer, const struct tree *tree, uint32_t position)
{
    uint64_t code = 0;
    unsigned length = 0;
    for (; position != ROOT; position = tree->nodes[position].parent)
        code |= (uint64_t)(position % 2) << length++;
    write_bits(writer, code, MAX(length, 1));
}

static uint32_t read_path(struct bit_reader *reader, const struct tree *tree)
{
    uint64_t window = peek_bits(reader);
    uint32_t position = ROOT;
    unsigned length = 0;
    for (; tree->nodes[position].child; window <<= 1, length++)
        position = tree->nodes[position].child + (top_bits(window, 1) == 0);
    skip_bits(reader, MAX(length, 1));
    return position;
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    struct tree tree;
    struct bit_writer writer;
    TRY(init_tree(&tree, symbols.bits, workspace));
    if (!begin_bits(&writer, out, (uint64_t)symbols.count * (MAX_DEPTH + symbols.bits)))
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < symbols.count; i++) {
        uint32_t symbol = symbols.values[i], position = tree.leaves[symbol];
        write_path(&writer, &tree, position ? position : tree.escape);
        if (!position)
            write_bits(&writer, symbol, symbols.bits);
        update_tree(&tree, symbol);
    }
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    struct tree tree;
    TRY(init_tree(&tree, symbols.bits, workspace));
    struct bit_reader reader = bit_reader_over(in);
    for (size_t i = 0; i < symbols.count; i++) {
        uint32_t position = read_path(&reader, &tree);
        uint32_t symbol = position == tree.escape ? (uint32_t)read_bits(&reader, symbols.bits)
                                                  : tree.nodes[position].symbol;
        if (bits_overrun(&reader) || (position == tree.escape && tree.leaves[symbol]))
            return LLIM_ERROR_DAMAGED;
        symbols.values[i] = (uint16_t)symbol;
        update_tree(&tree, symbol);
    }
    return damaged_unless(bits_finished(&reader));
}

const struct symbol_coder llim_coder_adaptive_huffman = {encode, decode};
