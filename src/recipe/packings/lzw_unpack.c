/*
 * An LZW decoder that notes the codes that a greedy encoder would not have written. It need not run
 * one: a code is greedy unless its string and the next byte were already in the table.
 */
#include "recipe/packings/lzw.h"

#include <stdlib.h>

enum {
    NO_CODE = LZW_CODES, /* the input has ended */
    COPY_BYTES = 16,
    MAX_RAW_BYTES = MAX_PACKED_SEGMENT_BYTES - 2 * LZW_CODES
};

struct string {
    uint32_t offset; /* where it first stood in the segment's raw bytes */
    uint16_t length;
    uint8_t first;
};

/* The bytes that extend a string to another; all of them if a greedy match never reaches it. */
struct followers {
    uint64_t bits[4];
};

struct table {
    struct string strings[LZW_CODES];
    struct followers followers[LZW_CODES];
};

struct unpacker {
    struct lzw_state *state;
    struct table *table;
    struct input *input;
    size_t position; /* in bits from input->next */
    struct buffer *raw;
    size_t start, size; /* of the segment's bytes, which raw->size does not yet count */
    size_t limit;       /* the size at which to stop */
    size_t count;       /* of codes in this block */
    uint64_t codes_before;
    unsigned last;               /* the last code for a string, or NO_CODE */
    bool forgets, forgets_later; /* the first string of this block, and of those to come */
    bool judges;                 /* whether corrections are wanted */
};

ALWAYS_INLINE unsigned extract_code(const uint8_t *bytes, size_t position, unsigned bits,
                                    bool old_style)
{
    const uint32_t word = load_le32(bytes);
    if (old_style)
        return word >> position % 8 & ((1U << bits) - 1);
    return __builtin_bswap32(word) << position % 8 >> (32 - bits);
}

NEVER_INLINE unsigned peek_code(struct input *input, size_t position, unsigned bits, bool old_style)
{
    uint8_t bytes[sizeof(uint32_t)] = {0};
    llim_input_fill(input, position / 8 + sizeof bytes);
    if (divide_up(position + bits, 8) > input->left)
        return NO_CODE;
    memcpy(bytes, input->next + position / 8, MIN(sizeof bytes, input->left - position / 8));
    return extract_code(bytes, position, bits, old_style);
}

static bool skip_code(struct unpacker *unpacker, unsigned code)
{
    const bool old_style = unpacker->state->old_style;
    const unsigned bits = lzw_code_bits(unpacker->count, old_style);
    if (peek_code(unpacker->input, unpacker->position, bits, old_style) != code)
        return false;
    unpacker->position += bits;
    return true;
}

/* Lists `code`, which came before the block's code number `count`. */
NEVER_INLINE void edit_code(struct unpacker *unpacker, size_t count, unsigned code)
{
    struct edit_writer *edits = &unpacker->state->code_edits;
    begin_edit(edits, unpacker->codes_before + count - 1);
    llim_buffer_append_varint(&edits->list, code);
    llim_buffer_append_varint(&edits->list, unpacker->table->strings[code].length);
}

static inline bool follows(const struct followers *followers, unsigned byte)
{
    return followers->bits[byte / 64] >> byte % 64 & 1;
}

/* Judges the code `last`, now that `byte` is known to follow it, and notes their new string. */
ALWAYS_INLINE void judge(struct unpacker *unpacker, struct followers *followers, size_t count,
                         unsigned last, unsigned byte)
{
    const size_t added = LZW_END + count;
    const bool odd = follows(followers + last, byte);
    if (added < LZW_CODES) {
        followers[last].bits[byte / 64] |= (uint64_t)1 << byte % 64;
        followers[added] = (struct followers){{0}};
    }
    if (UNLIKELY(odd)) {
        edit_code(unpacker, count, last);
        if (added < LZW_CODES)
            memset(followers + added, UINT8_MAX, sizeof *followers);
    }
}

/* The last byte of a string may be the first of its copy, so that is stored again. */
ALWAYS_INLINE void copy_string(uint8_t *out, const uint8_t *from, struct string string, bool newest)
{
    size_t done = 0;
    do {
        uint8_t bytes[COPY_BYTES];
        memcpy(bytes, from + done, COPY_BYTES);
        memcpy(out + done, bytes, COPY_BYTES);
        done += COPY_BYTES;
    } while (UNLIKELY(done < string.length));
    out[newest ? string.length - 1 : 0] = string.first;
}

/* Decodes until the size reaches `limit`, which it returns true for, or a code is not a string's.
 */
ALWAYS_INLINE bool decode_strings(struct unpacker *unpacker, size_t limit, bool old_style)
{
    struct string *const strings = unpacker->table->strings;
    struct followers *const followers = unpacker->judges ? unpacker->table->followers : NULL;
    struct input *const input = unpacker->input;
    uint8_t *const out = unpacker->raw->data + unpacker->start;
    size_t position = unpacker->position, size = unpacker->size, count = unpacker->count;
    unsigned last = unpacker->last;
    struct string before = strings[last];
    for (; size < limit; count++) {
        const unsigned bits = lzw_code_bits(count, old_style);
        const unsigned code =
            UNLIKELY(position / 8 + sizeof(uint32_t) > input->left)
                ? peek_code(input, position, bits, old_style)
                : extract_code(input->next + position / 8, position, bits, old_style);
        const size_t added = LZW_END + count;
        if (UNLIKELY(code > MIN(added, LZW_CODES - 1) || code - LZW_CLEAR <= 1))
            break;
        position += bits;
        if (added < LZW_CODES)
            strings[added] = (struct string){(uint32_t)(size - before.length),
                                             (uint16_t)(before.length + 1), before.first};
        before = strings[code];
        copy_string(out + size, out + before.offset, before, code == added);
        size += before.length;
        if (followers)
            judge(unpacker, followers, count, last, before.first);
        last = code;
    }
    unpacker->position = position;
    unpacker->size = size;
    unpacker->count = count;
    unpacker->last = last;
    return size >= limit;
}

NEVER_INLINE bool decode_until(struct unpacker *unpacker, size_t limit)
{
    if (!llim_buffer_reserve(unpacker->raw, limit + LZW_CODES))
        return false;
    return unpacker->state->old_style ? decode_strings(unpacker, limit, true)
                                      : decode_strings(unpacker, limit, false);
}

/* A block starts with a single byte, which also settles the last code of the block before. */
static bool decode_first_code(struct unpacker *unpacker)
{
    const bool old_style = unpacker->state->old_style;
    const unsigned bits = lzw_code_bits(0, old_style);
    const unsigned code = peek_code(unpacker->input, unpacker->position, bits, old_style);
    if (code >= LZW_CLEAR || !llim_buffer_reserve(unpacker->raw, unpacker->size + 1))
        return false;
    if (unpacker->judges) {
        struct followers *followers = unpacker->table->followers;
        if (unpacker->last != NO_CODE && follows(followers + unpacker->last, code))
            edit_code(unpacker, 0, unpacker->last);
        memset(followers, 0, LZW_CLEAR * sizeof *followers);
    }
    unpacker->raw->data[unpacker->start + unpacker->size++] = (uint8_t)code;
    unpacker->position += bits;
    unpacker->count = 1;
    unpacker->last = code;
    return true;
}

static llim_status decode_block(struct unpacker *unpacker)
{
    enum { STEP_BYTES = 1 << 16 };
    bool more = decode_first_code(unpacker);
    if (more && unpacker->forgets && unpacker->size < unpacker->limit) {
        struct followers *followers = unpacker->table->followers;
        more = decode_until(unpacker, unpacker->size + 1);
        memset(followers, 0, LZW_CLEAR * sizeof *followers);
        memset(followers + LZW_FIRST_STRING, UINT8_MAX, sizeof *followers);
    }
    unpacker->forgets = unpacker->forgets_later;
    while (more && unpacker->size < unpacker->limit) {
        const size_t limit = MIN(unpacker->size + STEP_BYTES, unpacker->limit);
        if (limit > MAX_RAW_BYTES || unpacker->count + STEP_BYTES >= LZW_MAX_BLOCK)
            return LLIM_ERROR_UNSUPPORTED;
        more = decode_until(unpacker, limit);
    }
    return buffer_status(unpacker->raw);
}

/* Decodes up to a Clear that ends the segment, or else to the end of the stream's strings. */
static llim_status decode_blocks(struct unpacker *unpacker, bool *finished)
{
    enum { NEARLY_FULL = LZW_USUAL_BLOCK - 8 };
    struct edit_writer *edits = &unpacker->state->block_edits;
    size_t usual = LZW_USUAL_BLOCK, before = 0;
    clear_edits(edits);
    clear_edits(&unpacker->state->code_edits);
    *finished = false;
    for (uint64_t block = 0; !*finished; block++) {
        if (MAX(unpacker->size, unpacker->position / 8) >= SEGMENT_BYTES)
            return unpacker->size > 0 ? LLIM_OK : LLIM_ERROR_DAMAGED;
        TRY(decode_block(unpacker));
        const size_t count = unpacker->count;
        const bool cleared = skip_code(unpacker, LZW_CLEAR);
        if (cleared ? count != usual : count >= usual) {
            const bool lasts = cleared && count > 0 && (count == before || count >= NEARLY_FULL);
            begin_edit(edits, block);
            llim_buffer_append_varint(&edits->list, 2 * (count + !cleared) + lasts);
            usual = lasts ? count : usual;
        }
        before = count;
        if (cleared) {
            unpacker->codes_before += count;
            unpacker->count = 0;
        }
        *finished = !cleared || unpacker->size >= unpacker->limit;
    }
    return LLIM_OK;
}

/* Some writers lose the first string after a Clear. That is tried if there are odd codes. */
static llim_status decode_segment(struct unpacker *unpacker, bool *finished)
{
    const struct buffer *edits = &unpacker->state->code_edits.list;
    const struct unpacker start = *unpacker;
    TRY(decode_blocks(unpacker, finished));
    const size_t usual_bytes = edits->size;
    if (usual_bytes == 0)
        return LLIM_OK;
    *unpacker = start;
    unpacker->forgets = unpacker->state->started;
    unpacker->forgets_later = true;
    TRY(decode_blocks(unpacker, finished));
    if (edits->size < usual_bytes)
        return LLIM_OK;
    *unpacker = start;
    return decode_blocks(unpacker, finished);
}

/* Takes the rest of the last byte, and the rest of the input if that is short. Returns its size. */
static size_t take_tail(struct unpacker *unpacker, uint8_t tail[LZW_MAX_TAIL])
{
    struct input *input = unpacker->input;
    const size_t at = unpacker->position / 8, used = unpacker->position % 8;
    const size_t size = llim_input_fill(input, at + LZW_MAX_TAIL + 1) ? used > 0 : input->left - at;
    if (size == 0)
        return 0;
    memcpy(tail, input->next + at, size);
    tail[0] &= (uint8_t)(unpacker->state->old_style ? UINT8_MAX << used : UINT8_MAX >> used);
    unpacker->position = 8 * (at + size);
    return size == 1 && used > 0 && tail[0] == 0 ? 0 : size;
}

/* No byte follows a segment's last code, so it is greedy if a match can reach it. */
static void judge_last_code(struct unpacker *unpacker)
{
    const uint64_t *bits = unpacker->table->followers[unpacker->last].bits;
    if ((bits[0] & bits[1] & bits[2] & bits[3]) == UINT64_MAX)
        edit_code(unpacker, unpacker->count, unpacker->last);
}

static llim_status correct(struct unpacker *unpacker, unsigned options, struct cursor tail,
                           struct buffer *corrections)
{
    const struct lzw_state *state = unpacker->state;
    if (unpacker->last != NO_CODE)
        judge_last_code(unpacker);
    options |= (state->old_style ? LZW_OLD_STYLE : 0U) | (tail.left > 0 ? LZW_HAS_TAIL : 0U) |
               (state->block_edits.list.size > 0 ? LZW_HAS_BLOCK_EDITS : 0U);
    put_options(corrections, options, state->code_edits.list.size > 0);
    if (options & LZW_HAS_TAIL)
        llim_buffer_append_varint(corrections, tail.left);
    llim_buffer_append(corrections, tail.next, tail.left);
    if (options & LZW_HAS_BLOCK_EDITS)
        llim_buffer_append_varint(corrections, state->block_edits.list.size);
    append_edits(corrections, &state->block_edits);
    append_edits(corrections, &state->code_edits);
    return buffer_status(corrections);
}

static bool start(struct lzw_state *state, struct input *input)
{
    struct table *table = state->table = malloc(sizeof *table);
    if (!table)
        return false;
    for (unsigned byte = 0; byte < LZW_CLEAR; byte++)
        table->strings[byte] = (struct string){0, 1, (uint8_t)byte};
    /* That is a Clear code, low bit first. */
    state->old_style = input_at(input, 0) == 0 && input_at(input, 1) % 2 == 1;
    return true;
}

llim_status llim_lzw_unpack(struct unpacking *unpacking, struct buffer *raw,
                            struct buffer *corrections)
{
    struct lzw_state *state = unpacking->state;
    if (!state->table && !start(state, unpacking->input))
        return LLIM_ERROR_MEMORY;
    struct unpacker unpacker = {
        .state = state,
        .table = state->table,
        .input = unpacking->input,
        .position = state->bit_count,
        .raw = raw,
        .start = raw->size,
        .limit = (size_t)MIN(raw_bytes_due(&unpacking->hints, state->given), SIZE_MAX),
        .last = NO_CODE,
        .judges = corrections != NULL};
    unsigned options = state->started || skip_code(&unpacker, LZW_CLEAR) ? 0 : LZW_NO_FIRST_CLEAR;
    TRY(decode_segment(&unpacker, &unpacking->finished));
    options |= unpacker.forgets_later ? LZW_FORGETS_FIRST_STRING : 0;
    state->started = true;
    raw->size += unpacker.size;
    state->given += unpacker.size;

    uint8_t tail[LZW_MAX_TAIL];
    size_t tail_size = 0;
    if (unpacking->finished) {
        options |= skip_code(&unpacker, LZW_END) ? 0 : LZW_NO_END_CODE;
        tail_size = take_tail(&unpacker, tail);
    } else {
        options |= LZW_CONTINUES;
    }
    if (unpacker.position > 0)
        input_consume(unpacking->input, unpacker.position / 8);
    state->bit_count = unpacker.position % 8;
    return corrections ? correct(&unpacker, options, cursor_over(tail, tail_size), corrections)
                       : LLIM_OK;
}
