/* BMP's RLE8 and RLE4. Options describe a greedy writer, and edits give the other commands. */
#include "recipe/packings/packings.h"

/* A command is a length and a value, or ESCAPE and one of these, or ESCAPE and a literal. */
enum { ESCAPE = 0, END_OF_ROW = 0, END_OF_IMAGE = 1, DELTA = 2, MIN_LITERAL = 3 };

enum { MAX_LENGTH = 255, MAX_COMMAND_BYTES = 2 + MAX_LENGTH + 1, MAX_WIDTH = INT32_MAX };

enum { ROW_ALIGNMENT = 4 };

enum {
    NIBBLES = 1 << 0,
    SOLID_RUNS = 1 << 1, /* of nibbles, which could otherwise alternate */
    MIN_RUN_SHIFT = 2,   /* the shortest run that ends a literal, less 1 */
    MIN_RUN_MASK = 7,
    PADDED_ROWS = 1 << 5, /* as by ImageMagick: with zeros, to a multiple of ROW_ALIGNMENT */
    ALL_OPTIONS = (1 << 6) - 1
};

enum edit_kind { EDIT_RUN, EDIT_LITERAL, EDIT_VERBATIM };

struct position {
    uint32_t width, x; /* x stops at the width */
    uint64_t skipped;  /* pixels that a command passed over, and that are still to come */
};

struct walk {
    struct position position;
    struct cursor raw;
    unsigned options;
    bool overran; /* the last command went past the width */
};

/* Of the command that starts with these two bytes. */
static size_t command_bytes(const uint8_t *command, unsigned options)
{
    if (command[0] != ESCAPE || command[1] < DELTA)
        return 2;
    if (command[1] == DELTA)
        return 4;
    return 2 + round_up(options & NIBBLES ? divide_up(command[1], 2) : command[1], 2);
}

/* Moves past a command, and returns how many pixels it draws within the row. */
static size_t move(struct position *position, const uint8_t *command)
{
    const uint32_t room = position->width - position->x;
    if (command[0] != ESCAPE || command[1] >= MIN_LITERAL) {
        const uint32_t length = MIN(room, command[command[0] == ESCAPE]);
        position->x += length;
        return length;
    }
    if (command[1] == DELTA) {
        const uint32_t across = MIN(room, command[2]);
        position->x += across;
        position->skipped = across + (uint64_t)command[3] * position->width;
    } else if (command[1] == END_OF_ROW) {
        position->x = 0;
        position->skipped = room;
    }
    return 0;
}

static void pass_raw(struct walk *walk, uint64_t count)
{
    take_bytes(&walk->raw, MIN(count, walk->raw.left));
}

static void advance(struct walk *walk, const uint8_t *command)
{
    walk->position.skipped = 0;
    const size_t drawn = move(&walk->position, command);
    walk->overran = command[0] > drawn;
    pass_raw(walk, drawn + walk->position.skipped);
}

static size_t pixels_left(const struct walk *walk)
{
    return MIN(walk->raw.left, walk->position.width - walk->position.x);
}

static size_t run_length(const uint8_t *pixels, size_t limit, unsigned options)
{
    if ((options & (NIBBLES | SOLID_RUNS)) != NIBBLES)
        return count_equal_bytes(pixels, limit);
    size_t length = MIN(limit, 2);
    while (length < limit && pixels[length] == pixels[length - 2])
        length++;
    return length;
}

/* Makes a run or literal of the next pixels. Those past the end of the row are 0. */
static void render(const struct walk *walk, enum edit_kind kind, size_t length, uint8_t *command)
{
    const uint8_t *pixels = walk->raw.next;
    const size_t count = MIN(length, pixels_left(walk));
    if (kind == EDIT_RUN) {
        const unsigned first = count > 0 ? pixels[0] : 0;
        const unsigned second = count > 1 ? pixels[1] : walk->options & SOLID_RUNS ? first : 0;
        command[0] = (uint8_t)length;
        command[1] = (uint8_t)(walk->options & NIBBLES ? first << 4 | (second & 0xf) : first);
        return;
    }
    command[0] = ESCAPE;
    command[1] = (uint8_t)length;
    memset(command + 2, 0, command_bytes(command, walk->options) - 2);
    for (size_t i = 0; i < count; i++) {
        if (walk->options & NIBBLES)
            command[2 + i / 2] |= (uint8_t)((pixels[i] & 0xf) << (i % 2 ? 0 : 4));
        else
            command[2 + i] = pixels[i];
    }
}

static void predict(const struct walk *walk, uint8_t *command)
{
    const uint8_t *pixels = walk->raw.next;
    const size_t left = pixels_left(walk), limit = MIN(left, MAX_LENGTH);
    const size_t room = walk->position.width - walk->position.x,
                 padding = walk->options & PADDED_ROWS ? -walk->position.width % ROW_ALIGNMENT : 0;
    if (room == 0 && padding > 0 && !walk->overran) {
        render(walk, EDIT_RUN, padding, command);
        return;
    }
    if (left == 0) {
        command[0] = ESCAPE;
        command[1] = room == 0 ? END_OF_ROW : END_OF_IMAGE;
        return;
    }
    const size_t min_run = 1 + (walk->options >> MIN_RUN_SHIFT & MIN_RUN_MASK);
    size_t length = 0;
    while (length < limit &&
           run_length(pixels + length, MIN(left - length, min_run), walk->options) < min_run)
        length++;
    if (length >= MIN_LITERAL) {
        render(walk, EDIT_LITERAL, length, command);
        return;
    }
    length = run_length(pixels, limit, walk->options);
    length += length == room && *pixels == 0 ? padding : 0;
    render(walk, EDIT_RUN, MIN(length, MAX_LENGTH), command);
}

static bool take_edit(const struct walk *walk, struct cursor *list, uint8_t *command)
{
    const enum edit_kind kind = (enum edit_kind)take_varint(list, EDIT_VERBATIM);
    if (kind != EDIT_VERBATIM) {
        const unsigned length = take_u8(list);
        if (length < (kind == EDIT_RUN ? 1 : MIN_LITERAL))
            return false;
        render(walk, kind, length, command);
        return true;
    }
    const uint8_t *bytes = take_bytes(list, 2);
    if (!bytes || !take_bytes(list, command_bytes(bytes, walk->options) - 2))
        return false;
    memcpy(command, bytes, command_bytes(bytes, walk->options));
    return true;
}

static llim_status pack(void *state, enum cpu cpu, struct cursor raw, struct cursor corrections,
                        struct buffer *packed)
{
    (void)state, (void)cpu;
    struct walk walk = {.raw = raw, .options = (unsigned)take_varint(&corrections, ALL_OPTIONS)};
    walk.position.width = (uint32_t)take_varint(&corrections, MAX_WIDTH);
    walk.position.x = (uint32_t)take_varint(&corrections, walk.position.width);
    pass_raw(&walk, take_varint(&corrections, raw.left));
    /* Each pixel may have a command, and then end a row; so may each edit. */
    const uint64_t commands = take_varint(&corrections, 2 * (raw.left + corrections.left + 1));
    struct edit_reader edits = edits_over(corrections);
    const size_t start = packed->size;
    for (uint64_t i = 0; i < commands; i++) {
        uint8_t *command = llim_buffer_reserve(packed, MAX_COMMAND_BYTES);
        if (!command)
            return LLIM_ERROR_MEMORY;
        if (i != edits.item)
            predict(&walk, command);
        else if (take_edit(&walk, &edits.list, command))
            next_edit(&edits);
        else
            return LLIM_ERROR_DAMAGED;
        packed->size += command_bytes(command, walk.options);
        if (packed->size - start > MAX_PACKED_SEGMENT_BYTES)
            return LLIM_ERROR_DAMAGED;
        advance(&walk, command);
    }
    return edits_finished(&edits) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

struct unpacker {
    struct position position;
    uint64_t given;
    bool ended; /* though skipped pixels may still be to come */
    struct edit_writer edits;
};

static void put_edit(const struct walk *walk, const uint8_t *command, struct buffer *list)
{
    const size_t size = command_bytes(command, walk->options);
    const enum edit_kind kind = command[0] == ESCAPE ? EDIT_LITERAL : EDIT_RUN;
    const unsigned length = command[kind == EDIT_LITERAL];
    if (kind == EDIT_RUN || length >= MIN_LITERAL) {
        uint8_t rendered[MAX_COMMAND_BYTES];
        render(walk, kind, length, rendered);
        if (memcmp(rendered, command, size) == 0) {
            llim_buffer_append_u8(list, kind);
            llim_buffer_append_u8(list, length);
            return;
        }
    }
    llim_buffer_append_u8(list, EDIT_VERBATIM);
    llim_buffer_append(list, command, size);
}

/* Lists the commands that start in `packed` and are not predicted. Returns how many start there. */
static size_t compare(struct walk walk, struct cursor packed, struct edit_writer *edits)
{
    size_t count = 0;
    clear_edits(edits);
    for (size_t at = 0; at < packed.left; count++) {
        const uint8_t *command = packed.next + at;
        const size_t size = command_bytes(command, walk.options);
        uint8_t predicted[MAX_COMMAND_BYTES];
        predict(&walk, predicted);
        if (memcmp(predicted, command, 2) != 0 || memcmp(predicted, command, size) != 0) {
            begin_edit(edits, count);
            put_edit(&walk, command, &edits->list);
        }
        advance(&walk, command);
        at += size;
    }
    return count;
}

static void correct(struct edit_writer *edits, struct walk walk, struct cursor packed,
                    struct buffer *corrections)
{
    enum { SAMPLE_BYTES = 1 << 14 };
    const size_t skipped = (size_t)MIN(walk.position.skipped, walk.raw.left);
    pass_raw(&walk, skipped);
    struct walk trial = walk;
    const unsigned step = walk.options & NIBBLES ? SOLID_RUNS : 1 << MIN_RUN_SHIFT;
    for (size_t least = SIZE_MAX; trial.options <= ALL_OPTIONS; trial.options += step) {
        compare(trial, cursor_over(packed.next, MIN(packed.left, SAMPLE_BYTES)), edits);
        corrections->failed |= edits->list.failed;
        walk.options = edits->list.size < least ? trial.options : walk.options;
        least = MIN(least, edits->list.size);
    }
    const uint64_t head[] = {walk.options, walk.position.width, walk.position.x, skipped,
                             compare(walk, packed, edits)};
    for (size_t i = 0; i < COUNT_OF(head); i++)
        llim_buffer_append_varint(corrections, head[i]);
    append_edits(corrections, edits);
}

static void draw(const uint8_t *command, unsigned options, size_t count, uint8_t *pixels)
{
    for (size_t i = 0; i < count; i++) {
        const size_t index = command[0] != ESCAPE ? 1 : 2 + (options & NIBBLES ? i / 2 : i);
        const unsigned byte = command[index];
        pixels[i] = (uint8_t)(options & NIBBLES ? byte >> (i % 2 ? 0 : 4) & 0xf : byte);
    }
}

/* Decodes the command `at` bytes into the input. Returns its size, or 0 if the stream is over. */
static size_t decode_command(struct unpacking *unpacking, size_t at, unsigned options,
                             struct buffer *raw)
{
    struct unpacker *unpacker = unpacking->state;
    struct position *position = &unpacker->position;
    struct input *input = unpacking->input;
    const uint64_t due = raw_bytes_due(&unpacking->hints, unpacker->given);
    if (input_at(input, at + 1) == INPUT_END ||
        input_at(input, at + command_bytes(input->next + at, options) - 1) == INPUT_END)
        return 0;
    const uint8_t *command = input->next + at;
    if (command[0] == ESCAPE && command[1] == END_OF_IMAGE) {
        const uint32_t rest_of_row = position->x > 0 ? position->width - position->x : 0;
        position->skipped = unpacking->hints.raw_size ? due : rest_of_row;
        unpacker->ended = true;
        return 2;
    }
    if (due == 0 && position->x != position->width)
        return 0;
    const size_t count = move(position, command);
    position->skipped = MIN(position->skipped, due);
    uint8_t *pixels = llim_buffer_extend(raw, count);
    if (!pixels)
        return 0;
    draw(command, options, count, pixels);
    unpacker->given += count;
    return command_bytes(command, options);
}

static llim_status unpack(struct unpacking *unpacking, struct buffer *raw,
                          struct buffer *corrections)
{
    struct unpacker *unpacker = unpacking->state;
    struct position *position = &unpacker->position;
    const struct packing_hints *hints = &unpacking->hints;
    if (hints->width == 0 || hints->width > MAX_WIDTH ||
        (hints->variant != 4 && hints->variant != 8))
        return LLIM_ERROR_UNSUPPORTED;
    position->width = hints->width;
    struct walk walk = {.position = *position, .options = hints->variant == 4 ? NIBBLES : 0};
    const size_t start = raw->size;
    size_t at = 0;
    while (!raw->failed && raw->size - start < SEGMENT_BYTES && at < 4 * SEGMENT_BYTES) {
        if (position->skipped > 0) {
            const size_t count = (size_t)MIN(position->skipped, SEGMENT_BYTES);
            uint8_t *pixels = llim_buffer_extend(raw, count);
            if (pixels)
                memset(pixels, 0, count);
            position->skipped -= count;
            unpacker->given += count;
        } else if (unpacker->ended) {
            unpacking->finished = true;
            break;
        } else {
            const size_t size = decode_command(unpacking, at, walk.options, raw);
            unpacker->ended |= size == 0;
            at += size;
        }
    }
    if (!llim_buffer_reserve(raw, 0))
        return LLIM_ERROR_MEMORY;
    if (!unpacking->finished && raw->size == start)
        return LLIM_ERROR_DAMAGED;
    walk.raw = cursor_over(raw->data + start, raw->size - start);
    if (corrections)
        correct(&unpacker->edits, walk, cursor_over(unpacking->input->next, at), corrections);
    if (at > 0)
        input_consume(unpacking->input, at);
    return corrections ? buffer_status(corrections) : LLIM_OK;
}

static void free_state(void *state)
{
    llim_buffer_free(&((struct unpacker *)state)->edits.list);
}

const struct packing_type llim_bmp_rle_packing = {.id = PACKING_BMP_RLE,
                                                  .name = "bmp-rle",
                                                  .state_bytes = sizeof(struct unpacker),
                                                  .unpack = unpack,
                                                  .pack = pack,
                                                  .free = free_state};
