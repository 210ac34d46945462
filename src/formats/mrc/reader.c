#include "formats/mrc/mrc.h"

#include "formats/slices.h"

enum { HEADER_BYTES = 1024, SIGNATURE_AT = 208, IMOD_STAMP = 1146047817, IMOD_SIGNED_BYTES = 1 };

/* The header's 32-bit words. */
enum { NX, NY, NZ, MODE, MAPC = 16, DMAX = 20, NSYMBT = 23, STAMP = 38, FLAGS, WORDS };

static const struct mode {
    uint32_t id;
    unsigned bits, planes;
    enum number_kind number;
    const char *unsupported;
} modes[] = {{0, 8, 1, NUMBER_SIGNED, NULL},       {1, 16, 1, NUMBER_SIGNED, NULL},
             {2, 32, 1, NUMBER_FLOAT, NULL},       {3, 16, 2, NUMBER_SIGNED, "complex"},
             {4, 32, 2, NUMBER_FLOAT, "complex"},  {6, 16, 1, NUMBER_UNSIGNED, NULL},
             {12, 16, 1, NUMBER_FLOAT, NULL},      {16, 8, 3, NUMBER_UNSIGNED, NULL},
             {101, 4, 1, NUMBER_UNSIGNED, "4-bit"}};

static const struct mode *find_mode(uint32_t id)
{
    for (size_t i = 0; i < COUNT_OF(modes); i++)
        if (modes[i].id == id)
            return &modes[i];
    return NULL;
}

/* The machine stamp is often wrong or absent, so the order is that in which numbers are small. */
static bool load_words(const uint8_t *header, uint32_t words[WORDS])
{
    static const size_t small_words[] = {NX, NY, NZ, MODE, MAPC};
    uint64_t sums[2] = {0};
    for (size_t i = 0; i < COUNT_OF(small_words); i++)
        for (size_t order = 0; order < 2; order++)
            sums[order] += llim_load_number(header + 4 * small_words[i], 4, order);
    const bool big_endian = sums[1] < sums[0];
    for (size_t i = 0; i < WORDS; i++)
        words[i] = (uint32_t)llim_load_number(header + 4 * i, 4, big_endian);
    return big_endian;
}

bool llim_has_mrc_signature(struct input *input)
{
    return llim_input_matches(input, SIGNATURE_AT, "MAP") &&
           (input_at(input, SIGNATURE_AT + 3) == ' ' || input_at(input, SIGNATURE_AT + 3) == 0);
}

static bool recognises(struct input *input)
{
    enum { MAX_SIDE = 1 << 24 };
    uint32_t words[WORDS];
    if (!llim_input_fill(input, sizeof words))
        return false;
    load_words(input->next, words);
    for (size_t i = NX; i <= NZ; i++)
        if (words[i] >= MAX_SIDE)
            return false;
    return llim_has_mrc_signature(input) ||
           (find_mode(words[MODE]) && words[NX] > 0 && words[NY] > 0 && words[NZ] > 0);
}

/* MRC2014 made bytes signed. Other writers show by a flag, or by their maximum, that they are not.
 */
static bool has_unsigned_bytes(const uint32_t words[WORDS])
{
    float maximum;
    memcpy(&maximum, &words[DMAX], sizeof maximum);
    return words[STAMP] == IMOD_STAMP ? !(words[FLAGS] & IMOD_SIGNED_BYTES) : maximum > INT8_MAX;
}

static llim_status read_header(struct reader *reader, struct slices *slices)
{
    struct input *input = reader->input;
    uint8_t header[HEADER_BYTES];
    uint32_t words[WORDS];
    TRY(llim_input_make_seekable(input, &reader->error));
    TRY(llim_read_bytes(reader, input, 0, header, sizeof header, "the MRC header"));
    const bool big_endian = load_words(header, words);
    const struct mode *mode = find_mode(words[MODE]);
    if (!mode)
        return fail_damaged(reader, "the MRC mode is unknown");
    *slices = (struct slices){.source = input,
                              .offset = (uint64_t)HEADER_BYTES + words[NSYMBT],
                              .width = words[NX],
                              .height = words[NY],
                              .count = words[NZ],
                              .planes = mode->planes,
                              .kind = mode->planes == 3 ? LLIM_RGB : LLIM_GRAY,
                              .number = mode->id == 0 && has_unsigned_bytes(words) ? NUMBER_UNSIGNED
                                                                                   : mode->number,
                              .bits = mode->bits,
                              .value_bits = mode->bits,
                              .big_endian = big_endian};
    TRY(llim_require_bytes(reader, input, slices->offset, llim_slices_bytes(slices), "the pixels"));
    return mode->unsupported ? fail_unsupported(reader, "%s samples", mode->unsupported) : LLIM_OK;
}

static llim_status next_image(struct reader *reader)
{
    if (reader->images == 1)
        TRY(read_header(reader, reader->state));
    return llim_slices_next(reader, reader->state);
}

static llim_status read_rows(struct reader *reader, void *rows, uint32_t count)
{
    return llim_slices_read_rows(reader, reader->state, rows, count);
}

const struct reader_type llim_mrc_reader = {.name = "mrc",
                                            .state_bytes = sizeof(struct slices),
                                            .recognises = recognises,
                                            .next_image = next_image,
                                            .read_rows = read_rows};
