/* A greedy LZW encoder, which edits can overrule. */
#include "entropy/bitio.h"
#include "recipe/packings/lzw.h"

#include <stdlib.h>

/*
 * A slot of the hash table is 0, or holds a prefix code, a byte, and the code of their string. It
 * is found by a hash of the string's bytes, not of the prefix code, so that one lookup need not
 * wait for the one before.
 */
enum { MAX_SLOT_BITS = 15, SLOT_BITS_TO_SPARE = 3 };

struct packer {
    struct bit_writer writer; /* in the old style, later bits are above the earlier */
    bool old_style;
    bool forgets, forgets_later; /* the first string of this block, and of those to come */
    const uint8_t *next, *end;
    uint32_t *slots;
    unsigned slot_bits;
    size_t count;          /* of codes in this block */
    uint64_t codes_before; /* in the segment's earlier blocks */
};

ALWAYS_INLINE void put_code(struct bit_writer *writer, unsigned code, unsigned bits, bool old_style)
{
    if (!old_style) {
        write_bits(writer, code, bits);
        return;
    }
    writer->pending |= (uint64_t)code << writer->count;
    writer->count += bits;
    store_le64(writer->next, writer->pending);
    writer->next += writer->count / 8;
    writer->pending >>= writer->count / 8 * 8;
    writer->count %= 8;
}

static void put_next_code(struct packer *packer, unsigned code)
{
    put_code(&packer->writer, code, lzw_code_bits(packer->count, packer->old_style),
             packer->old_style);
}

static inline uint32_t extend_hash(uint32_t hash, unsigned byte)
{
    return (hash + byte + 1) * 0x9e3779b1U;
}

/* The slot that has the string of `code` and `byte`, or else the free one where it belongs. */
ALWAYS_INLINE uint32_t *find_slot(uint32_t *slots, unsigned slot_bits, uint32_t hash, uint32_t key)
{
    size_t index = hash >> (32 - slot_bits);
    while (UNLIKELY((slots[index] != 0) & (slots[index] >> LZW_MAX_BITS != key)))
        index = (index + 1) & (((size_t)1 << slot_bits) - 1);
    return slots + index;
}

ALWAYS_INLINE void add_string(uint32_t *slot, uint32_t key, size_t count)
{
    if (count < LZW_CODES - LZW_FIRST_STRING)
        *slot = key << LZW_MAX_BITS | (uint32_t)(LZW_FIRST_STRING + count);
}

/* Codes the longest matches, until the block has `limit` codes or the bytes run out. */
ALWAYS_INLINE void put_matches(struct packer *packer, size_t limit, bool old_style)
{
    struct bit_writer writer = packer->writer;
    const uint8_t *next = packer->next, *const end = packer->end;
    uint32_t *const slots = packer->slots;
    const unsigned slot_bits = packer->slot_bits;
    size_t count = packer->count;
    for (; count < limit && next < end; count++) {
        uint32_t code = *next, hash = extend_hash(0, code);
        while (++next < end) {
            const uint32_t key = code << 8 | *next;
            hash = extend_hash(hash, *next);
            uint32_t *slot = find_slot(slots, slot_bits, hash, key);
            if (*slot == 0) {
                add_string(slot, key, count);
                break;
            }
            code = *slot % LZW_CODES;
        }
        put_code(&writer, code, lzw_code_bits(count, old_style), old_style);
    }
    packer->writer = writer;
    packer->next = next;
    packer->count = count;
}

NEVER_INLINE void put_greedy_codes(struct packer *packer, size_t limit)
{
    if (packer->old_style)
        put_matches(packer, limit, true);
    else
        put_matches(packer, limit, false);
}

static bool put_edited_code(struct packer *packer, struct cursor *list)
{
    const unsigned bits = lzw_code_bits(packer->count, packer->old_style);
    const uint32_t code = (uint32_t)take_varint(list, (1U << bits) - 1);
    const size_t length = (size_t)take_varint(list, (size_t)(packer->end - packer->next));
    if (length == 0)
        return false;
    put_next_code(packer, code);
    uint32_t hash = 0;
    for (size_t i = 0; i < length; i++)
        hash = extend_hash(hash, *packer->next++);
    if (packer->next < packer->end) {
        const uint32_t key = code << 8 | *packer->next;
        uint32_t *slot =
            find_slot(packer->slots, packer->slot_bits, extend_hash(hash, *packer->next), key);
        if (*slot == 0)
            add_string(slot, key, packer->count);
    }
    packer->count++;
    return true;
}

static bool make_room(struct packer *packer, struct buffer *packed, size_t codes)
{
    packer->writer.next = llim_buffer_reserve(packed, 2 * codes + LZW_MAX_TAIL);
    return packer->writer.next != NULL;
}

static void count_written(const struct packer *packer, struct buffer *packed)
{
    packed->size = (size_t)(packer->writer.next - packed->data);
}

/* Puts codes until the block has `limit` or the bytes run out, starting with an empty table. */
static bool put_codes(struct packer *packer, size_t limit, struct edit_reader *edits)
{
    /* A collision costs a wrongly predicted branch, but few bytes do not repay clearing many slots.
     */
    const size_t left = (size_t)(packer->end - packer->next);
    packer->slot_bits =
        MIN(MIN(bit_width(limit) + SLOT_BITS_TO_SPARE, bit_width(left) + 1), MAX_SLOT_BITS);
    memset(packer->slots, 0, sizeof *packer->slots << packer->slot_bits);
    for (;;) {
        put_greedy_codes(packer, (size_t)MIN(limit, edits->item - packer->codes_before));
        if (packer->count == limit || packer->next == packer->end)
            return true;
        if (!put_edited_code(packer, &edits->list))
            return false;
        next_edit(edits);
    }
}

/* Puts `limit` codes and a Clear, or fewer and no Clear if the bytes run out. */
static llim_status put_block(struct packer *packer, size_t limit, struct edit_reader *edits,
                             struct buffer *packed)
{
    if (!make_room(packer, packed, MIN(limit, (size_t)(packer->end - packer->next)) + 1))
        return LLIM_ERROR_MEMORY;
    if ((packer->forgets && !put_codes(packer, MIN(limit, 1), edits)) ||
        !put_codes(packer, limit, edits))
        return LLIM_ERROR_DAMAGED;
    packer->forgets = packer->forgets_later;
    if (packer->count == limit) {
        put_next_code(packer, LZW_CLEAR);
        packer->codes_before += packer->count;
        packer->count = 0;
    }
    count_written(packer, packed);
    return LLIM_OK;
}

static llim_status put_blocks(struct packer *packer, struct edit_reader blocks,
                              struct edit_reader codes, struct buffer *packed)
{
    size_t usual = LZW_USUAL_BLOCK;
    for (uint64_t block = 0; packer->next < packer->end || block == blocks.item; block++) {
        size_t limit = usual;
        if (block == blocks.item) {
            const size_t value = (size_t)take_varint(&blocks.list, 2 * LZW_MAX_BLOCK + 1);
            limit = value / 2;
            usual = value % 2 ? limit : usual;
            next_edit(&blocks);
        }
        if (usual == 0 || packer->count > 0)
            return LLIM_ERROR_DAMAGED;
        TRY(put_block(packer, limit, &codes, packed));
    }
    return edits_finished(&blocks) && edits_finished(&codes) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

/* The tail starts with the byte that the last code left unfinished, if there is one. */
static void put_ending(struct packer *packer, unsigned options, struct cursor tail)
{
    struct bit_writer *writer = &packer->writer;
    if (!(options & LZW_NO_END_CODE))
        put_next_code(packer, LZW_END);
    put_code(writer, 0, 0, packer->old_style); /* which stores that byte, and zeros after it */
    for (size_t i = 0; i < tail.left; i++)
        writer->next[i] |= tail.next[i];
    writer->next += MAX(tail.left, writer->count > 0);
    writer->pending = writer->count = 0;
}

static llim_status pack(void *memory, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed)
{
    (void)cpu;
    struct lzw_state *state = memory;
    const unsigned options = take_packing_options(&corrections, LZW_ALL_OPTIONS);
    const struct cursor tail = take_span(
        &corrections, options & LZW_HAS_TAIL ? take_varint(&corrections, LZW_MAX_TAIL) : 0);
    const struct cursor blocks = take_span(
        &corrections, options & LZW_HAS_BLOCK_EDITS ? take_varint(&corrections, SIZE_MAX / 2) : 0);
    if (corrections.failed)
        return LLIM_ERROR_DAMAGED;
    if (!state->table)
        state->table = malloc(sizeof(uint32_t) << MAX_SLOT_BITS);
    struct packer packer = {.writer = {NULL, state->bits, state->bit_count},
                            .old_style = options & LZW_OLD_STYLE,
                            .forgets = options & LZW_FORGETS_FIRST_STRING && state->started,
                            .forgets_later = options & LZW_FORGETS_FIRST_STRING,
                            .next = raw.next,
                            .end = raw.left > 0 ? raw.next + raw.left : raw.next,
                            .slots = state->table};
    if (!state->table || !make_room(&packer, packed, 1))
        return LLIM_ERROR_MEMORY;
    if (!state->started && !(options & LZW_NO_FIRST_CLEAR))
        put_next_code(&packer, LZW_CLEAR);
    state->started = true;
    count_written(&packer, packed);
    TRY(put_blocks(&packer, edits_over(blocks), edits_over(corrections), packed));
    if (!make_room(&packer, packed, 1))
        return LLIM_ERROR_MEMORY;
    if (!(options & LZW_CONTINUES))
        put_ending(&packer, options, tail);
    count_written(&packer, packed);
    state->bits = packer.writer.pending;
    state->bit_count = packer.writer.count;
    return LLIM_OK;
}

static void free_state(void *memory)
{
    struct lzw_state *state = memory;
    llim_buffer_free(&state->block_edits.list);
    llim_buffer_free(&state->code_edits.list);
    free(state->table);
    state->table = NULL;
}

const struct packing_type llim_lzw_packing = {.id = PACKING_LZW,
                                              .name = "lzw",
                                              .state_bytes = sizeof(struct lzw_state),
                                              .unpack = llim_lzw_unpack,
                                              .pack = pack,
                                              .free = free_state};
