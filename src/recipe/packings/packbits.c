/* PackBits. A few options describe the usual greedy writers, and edits give the other packets. */
#include "recipe/packings/packings.h"

enum {
    MAX_PACKET = 128,  /* in raw bytes */
    PIECE_BYTES = 127, /* the most that the first Macintosh could pack in one call */
    NO_OPERATION = 128,
    RUN_BASE = 257, /* a run's header is this less its length */
    MAX_ROW_BYTES = SEGMENT_BYTES,
    MAX_SEGMENT = 3 * SEGMENT_BYTES /* in raw or packed bytes, but for one more packet */
};

/* When two equal bytes, with no third, are made part of the literal before them. */
enum { JOIN_BEFORE_SINGLE, JOIN_NEVER, JOIN_ALWAYS, JOIN_UNLESS_LAST, JOIN_MASK = 3 };

enum {
    HAS_ROWS = 1 << 2,
    PAIR_STARTS_LITERAL = 1 << 3,
    RUN_KEEPS_REST = 1 << 4, /* what is left of a long run is a packet, however short */
    SHORT_SIGHT = 1 << 5,    /* the writer looks no further than a packet can reach */
    PADDED = 1 << 6,
    SHORT_LITERALS = 1 << 7,
    SHORT_RUNS = 1 << 8,
    IN_PIECES = 1 << 9,
    ALL_OPTIONS = (1 << 10) - 1
};

static const uint16_t writers[] = {
    JOIN_BEFORE_SINGLE,                                 /* libtiff */
    JOIN_ALWAYS | PAIR_STARTS_LITERAL | RUN_KEEPS_REST, /* DCMTK */
    JOIN_UNLESS_LAST | SHORT_SIGHT,                     /* GDCM */
    JOIN_NEVER | RUN_KEEPS_REST,                        /* pydicom */
    JOIN_ALWAYS,
    JOIN_ALWAYS | SHORT_SIGHT,
    JOIN_ALWAYS | PAIR_STARTS_LITERAL,
    JOIN_ALWAYS | PAIR_STARTS_LITERAL | SHORT_SIGHT,
    JOIN_ALWAYS | PAIR_STARTS_LITERAL | SHORT_LITERALS | SHORT_RUNS,
    JOIN_ALWAYS | SHORT_LITERALS | SHORT_RUNS,
    JOIN_UNLESS_LAST,
    JOIN_NEVER,
    JOIN_NEVER | SHORT_SIGHT,
    JOIN_NEVER | SHORT_LITERALS | SHORT_RUNS,
    JOIN_ALWAYS | PAIR_STARTS_LITERAL | IN_PIECES, /* Apple */
};

/* A place in a segment's raw bytes. */
struct walk {
    const uint8_t *raw;
    size_t size, at;
    size_t row_bytes, row_end;
    unsigned options;
    bool after_longest_run;
};

static struct walk walk_over(struct cursor raw, size_t row_bytes, unsigned options)
{
    row_bytes = row_bytes ? row_bytes : raw.left;
    return (struct walk){raw.next, raw.left, 0, row_bytes, row_bytes, options, false};
}

static inline size_t raw_length(unsigned header)
{
    return header < NO_OPERATION ? header + 1 : header > NO_OPERATION ? RUN_BASE - header : 0;
}

static inline size_t packed_length(unsigned header)
{
    return header < NO_OPERATION ? header + 2 : header > NO_OPERATION ? 2 : 1;
}

static inline size_t longest_run(unsigned options)
{
    return options & SHORT_RUNS ? MAX_PACKET - 1 : MAX_PACKET;
}

/* The first place from `at` with two equal bytes, or `limit`. It reads into the slack. */
static inline size_t find_pair(const uint8_t *bytes, size_t at, size_t limit)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    for (; at < limit; at += sizeof ones) {
        const uint64_t difference = load_le64(bytes + at) ^ load_le64(bytes + at + 1);
        const uint64_t zeros = (difference - ones) & ~difference & ones << 7;
        if (zeros != 0)
            return MIN(at + (size_t)__builtin_ctzll(zeros) / 8, limit);
    }
    return limit;
}

/* Whether a literal of at most `limit` bytes takes in the equal bytes at `at`, of `seen` bytes. */
static inline bool joins(const uint8_t *bytes, size_t at, size_t limit, size_t seen, unsigned rule)
{
    const bool last = at + 2 == seen;
    if (rule == JOIN_NEVER || (!last && bytes[at + 2] == bytes[at]))
        return false;
    if (rule == JOIN_BEFORE_SINGLE)
        return !last && at + 2 <= limit && (at + 3 == seen || bytes[at + 3] != bytes[at + 2]);
    return rule == JOIN_ALWAYS || !last;
}

static inline size_t left_in_piece(const struct walk *walk)
{
    const size_t column = walk->at - (walk->row_end - walk->row_bytes);
    return walk->options & IN_PIECES ? PIECE_BYTES - column % PIECE_BYTES : MAX_PACKET;
}

/* The header of the next packet. There are raw bytes left. */
static inline unsigned predict(const struct walk *walk)
{
    const uint8_t *bytes = walk->raw + walk->at;
    const unsigned options = walk->options;
    const size_t left = MIN(walk->row_end, walk->size) - walk->at;
    const size_t piece = left_in_piece(walk);
    const size_t run = count_equal_bytes(bytes, MIN(left, longest_run(options)));
    const bool is_rest = options & RUN_KEEPS_REST && walk->after_longest_run && bytes[-1] == *bytes;
    if (is_rest || run >= (options & PAIR_STARTS_LITERAL ? 3U : 2U))
        return (uint8_t)(RUN_BASE - MIN(run, piece));

    const size_t longest = options & SHORT_LITERALS ? MAX_PACKET - 1 : MAX_PACKET;
    const size_t limit = MIN(MIN(left, piece), longest),
                 seen = options & SHORT_SIGHT ? limit : left;
    size_t length = 1;
    while ((length = find_pair(bytes, length, limit)) < limit) {
        if (length + 1 < seen && !joins(bytes, length, limit, seen, options & JOIN_MASK))
            break;
        length++;
    }
    return (unsigned)length - 1;
}

static inline void advance(struct walk *walk, unsigned header)
{
    walk->at += raw_length(header);
    walk->after_longest_run = header == RUN_BASE - longest_run(walk->options);
    while (walk->at >= walk->row_end && walk->at < walk->size) {
        walk->after_longest_run = false;
        walk->row_end += walk->row_bytes;
    }
}

static llim_status pack(void *state, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed)
{
    (void)state, (void)cpu;
    const unsigned options = take_packing_options(&corrections, ALL_OPTIONS);
    const size_t row_bytes = options & HAS_ROWS ? take_varint(&corrections, MAX_ROW_BYTES) : 0;
    struct walk walk = walk_over(raw, row_bytes, options);
    struct edit_reader edits = edits_over(corrections);
    uint8_t *out = llim_buffer_reserve(packed, 2 * raw.left + corrections.left + 1);
    if (!out)
        return LLIM_ERROR_MEMORY;
    for (uint64_t packet = 0; walk.at < walk.size || packet == edits.item; packet++) {
        const unsigned header = packet == edits.item ? take_u8(&edits.list) : predict(&walk);
        if (packet == edits.item)
            next_edit(&edits);
        if (raw_length(header) > walk.size - walk.at)
            return LLIM_ERROR_DAMAGED;
        *out = (uint8_t)header;
        if (header < NO_OPERATION)
            memcpy(out + 1, raw.next + walk.at, raw_length(header));
        else if (header > NO_OPERATION)
            out[1] = raw.next[walk.at];
        out += packed_length(header);
        advance(&walk, header);
    }
    if (options & PADDED)
        *out++ = 0;
    packed->size = (size_t)(out - packed->data);
    return edits_finished(&edits) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

struct unpacker {
    uint64_t given;
    struct edit_writer edits;
};

struct segment {
    size_t packed_size, raw_size;
    size_t row_bytes; /* 0 if a packet crosses the end of a row */
    bool padded;
};

/* Counts the packets that `walk` does not predict, up to `limit`, and lists them if asked. */
static size_t compare(struct walk walk, struct cursor packed, size_t limit,
                      struct edit_writer *edits)
{
    size_t count = 0;
    for (size_t at = 0, packet = 0; at < packed.left && count < limit; packet++) {
        const unsigned header = packed.next[at];
        if (header == NO_OPERATION || header != predict(&walk)) {
            count++;
            if (edits) {
                begin_edit(edits, packet);
                llim_buffer_append_u8(&edits->list, header);
            }
        }
        advance(&walk, header);
        at += packed_length(header);
    }
    return count;
}

/* The first writer that predicts every packet, or else the one that does best on a sample. */
static unsigned choose_writer(struct walk walk, struct cursor packed, bool *exact)
{
    enum { SAMPLE_BYTES = 1 << 16 };
    *exact = true;
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        walk.options = writers[i];
        if (compare(walk, packed, 1, NULL) == 0)
            return writers[i];
    }
    *exact = false;
    packed.left = MIN(packed.left, SAMPLE_BYTES);
    unsigned best = 0;
    for (size_t i = 0, fewest = SIZE_MAX; i < COUNT_OF(writers); i++) {
        walk.options = writers[i];
        const size_t misses = compare(walk, packed, fewest, NULL);
        best = misses < fewest ? writers[i] : best;
        fewest = MIN(misses, fewest);
    }
    return best;
}

static void correct(struct edit_writer *edits, const struct segment *segment, const uint8_t *packed,
                    const uint8_t *raw, struct buffer *corrections)
{
    const size_t row_bytes = segment->row_bytes < segment->raw_size ? segment->row_bytes : 0;
    struct walk walk = walk_over(cursor_over(raw, segment->raw_size), row_bytes, 0);
    const struct cursor all = cursor_over(packed, segment->packed_size);
    bool exact;
    walk.options = choose_writer(walk, all, &exact);
    clear_edits(edits);
    if (!exact)
        compare(walk, all, SIZE_MAX, edits);
    put_options(corrections,
                walk.options | (row_bytes ? HAS_ROWS : 0) | (segment->padded ? PADDED : 0), !exact);
    if (row_bytes)
        llim_buffer_append_varint(corrections, row_bytes);
    append_edits(corrections, edits);
}

/* Decodes packets, leaving them in the input. Returns whether the stream has ended. */
static bool decode(struct input *input, uint64_t due, struct segment *segment, struct buffer *raw)
{
    size_t row_end = segment->row_bytes, at = 0, size = 0;
    bool ended = false, in_row = false;
    while (!ended && MAX(at, size) < MAX_SEGMENT && (size < SEGMENT_BYTES || in_row)) {
        const int header = input_at(input, at);
        const size_t length = raw_length((uint8_t)header), step = packed_length((uint8_t)header);
        uint8_t *out = NULL;
        if (input_at(input, at + step - 1) == INPUT_END ||
            !(out = llim_buffer_extend(raw, length))) {
            ended = true;
            break;
        }
        if (header < NO_OPERATION)
            memcpy(out, input->next + at + 1, length);
        else
            memset(out, input->next[at + step - 1], length);
        at += step;
        size += length;
        if (size > row_end)
            segment->row_bytes = 0;
        in_row = segment->row_bytes > 0 && size != row_end;
        row_end += size == row_end ? segment->row_bytes : 0;
        ended = size >= due;
    }
    segment->packed_size = at;
    segment->raw_size = size;
    return ended;
}

static llim_status unpack(struct unpacking *unpacking, struct buffer *raw,
                          struct buffer *corrections)
{
    struct unpacker *unpacker = unpacking->state;
    struct input *input = unpacking->input;
    const struct packing_hints *hints = &unpacking->hints;
    struct segment segment = {.row_bytes = hints->row_bytes > MAX_ROW_BYTES ? 0 : hints->row_bytes};
    unpacking->finished = decode(input, raw_bytes_due(hints, unpacker->given), &segment, raw);
    if (!llim_buffer_reserve(raw, 0))
        return LLIM_ERROR_MEMORY;
    if (!unpacking->finished && segment.raw_size == 0)
        return LLIM_ERROR_DAMAGED;
    unpacker->given += segment.raw_size;

    /* DICOM pads a stream to an even size. */
    if (unpacking->finished && input_at(input, segment.packed_size + 1) == INPUT_END) {
        const int last = input_at(input, segment.packed_size);
        segment.padded = last == 0;
        segment.packed_size += last == NO_OPERATION;
    }
    if (corrections)
        correct(&unpacker->edits, &segment, input->next, raw->data + raw->size - segment.raw_size,
                corrections);
    if (input->left > 0)
        input_consume(input, segment.packed_size + segment.padded);
    return corrections ? buffer_status(corrections) : LLIM_OK;
}

static void free_state(void *state)
{
    llim_buffer_free(&((struct unpacker *)state)->edits.list);
}

const struct packing_type llim_packbits_packing = {.id = PACKING_PACKBITS,
                                                   .name = "packbits",
                                                   .state_bytes = sizeof(struct unpacker),
                                                   .unpack = unpack,
                                                   .pack = pack,
                                                   .free = free_state};
