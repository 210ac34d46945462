/* The entropy coders' kernels. */
#include "entropy/category.h"
#include "entropy/frequencies.h"
#include "kernels/bits.h"
#include "methods/ljpeg/predict.h"
#include "patterns.h"

/* ---- Categories ---- */

struct message {
    const int16_t *values;
    size_t count;
    struct huffman_code code;
    uint64_t bits;
};

/* A plane's residuals or none, under their best code or any other, whose words may be long. */
static struct message random_message(struct trial *trial, size_t multiple)
{
    enum { MAX_WEIGHT_BITS = 24 };
    struct plane plane =
        random_plane(trial, &(struct plane_limits){.max_width = 300, .max_height = 34});
    int16_t *residuals = take_memory(trial, plane_samples(&plane) * sizeof *residuals);
    predict_kernels_for(CPU_SCALAR)->subtract(&plane, LJPEG_PREDICTORS, residuals);
    struct message message = {0};
    if (pick(trial, 32) != 1)
        message.count = plane_samples(&plane) / multiple * multiple;
    message.values = take_copy(trial, residuals, message.count * sizeof *residuals);

    uint32_t weights[CATEGORIES] = {0};
    for (size_t i = 0; i < plane_samples(&plane); i++)
        weights[category_of(residuals[i])]++;
    bool best = pick(trial, 2) == 0;
    for (size_t category = 0; !best && category < CATEGORIES; category++)
        weights[category] = 1U << pick(trial, MAX_WEIGHT_BITS);
    llim_huffman_build(&message.code, weights, CATEGORIES);
    for (size_t i = 0; i < message.count; i++) {
        unsigned category = category_of(residuals[i]);
        message.bits += message.code.lengths[category] + magnitude_length(category);
    }
    return message;
}

static void check_count(struct trial *trial)
{
    struct message message = random_message(trial, 1);
    uint32_t before[CATEGORIES];
    for (size_t category = 0; category < CATEGORIES; category++)
        before[category] = pick(trial, 1000);
    while (next_run(trial)) {
        uint32_t *counts = take_copy(trial, before, sizeof before);
        TIMED(trial,
              category_kernels_for(trial->cpu)->count(message.values, message.count, counts));
        same_bytes(trial, "counts", counts, sizeof before);
    }
}

static void check_write(struct trial *trial)
{
    struct message message = random_message(trial, 1);
    unsigned offset = pick(trial, 8);
    while (next_run(trial)) {
        struct bit_writer writer = take_writer(trial, offset + message.bits);
        const uint8_t *start = writer.next;
        write_bits(&writer, 0, offset);
        TIMED(trial, category_kernels_for(trial->cpu)
                         ->write(&message.code, message.values, message.count, &writer));
        same_bits(trial, start, &writer);
    }
}

/* Codes equal shares of the message back to back. `bounds` gets their starts and the last end. */
static struct cursor write_streams(struct trial *trial, const struct message *message,
                                   size_t streams, uint64_t *bounds)
{
    const size_t share = message->count / streams;
    struct bit_writer writer = take_writer(trial, message->bits);
    const uint8_t *start = writer.next;
    bounds[0] = 0;
    for (size_t i = 0; i < streams; i++) {
        category_kernels_for(CPU_SCALAR)
            ->write(&message->code, message->values + i * share, share, &writer);
        bounds[i + 1] = 8 * (uint64_t)(writer.next - start) + writer.count;
    }
    return written_bytes(start, &writer);
}

static struct plane as_row(const int16_t *values, size_t count)
{
    return (struct plane){
        .data = (uint8_t *)values, .width = (uint32_t)count, .height = 1, .type = SAMPLE_U16};
}

static void check_reading(struct trial *trial, size_t streams)
{
    struct message message = random_message(trial, streams);
    uint64_t bounds[CATEGORY_STREAMS + 1];
    struct cursor code = maybe_mangle(trial, write_streams(trial, &message, streams, bounds));
    struct category_decoder *decoder = take_memory(trial, sizeof *decoder);
    llim_category_decoder_init(decoder, &message.code);
    const uint64_t end = 8 * (uint64_t)code.left;
    while (next_run(trial)) {
        const struct category_kernels *kernels = category_kernels_for(trial->cpu);
        const uint8_t *data = take_code(trial, code).next;
        struct bit_reader *readers = take_memory(trial, streams * sizeof *readers);
        for (size_t i = 0; i < streams; i++)
            readers[i] = (struct bit_reader){data, MIN(bounds[i], end), MIN(bounds[i + 1], end)};
        int16_t *values = take_memory(trial, message.count * sizeof *values);
        bool accepted;
        TIMED(trial, accepted = (streams == 1 ? kernels->read : kernels->read_streams)(
                         decoder, readers, values, message.count / streams));
        struct plane decoded = as_row(values, message.count);
        struct plane original = as_row(message.values, message.count);
        same_decoding(trial, accepted, &decoded, &original);
        for (size_t i = 0; accepted && i < streams; i++)
            same_number(trial, "position", readers[i].position);
    }
}

CHECK_WITH(check_read, check_reading, 1)
CHECK_WITH(check_read_streams, check_reading, CATEGORY_STREAMS)

/* ---- Frequencies ---- */

/* Each symbol takes a random part of the slots that are left, and the last takes the rest. */
static void share_slots_randomly(struct trial *trial, uint16_t *frequencies)
{
    uint32_t symbols = 1 + random_below(&trial->seed, RANS_SYMBOLS), left = RANS_SLOTS;
    for (size_t symbol = 0; symbol + 1 < symbols; symbol++) {
        frequencies[symbol] = (uint16_t)random_below(&trial->seed, left / 3 + 1);
        left -= frequencies[symbol];
    }
    frequencies[symbols - 1] = (uint16_t)left;
}

static void check_fill_decoding_table(struct trial *trial)
{
    uint16_t *frequencies = take_zeros(trial, RANS_TOKENS * sizeof *frequencies);
    for (size_t context = 0; context < RANS_CONTEXTS; context++)
        share_slots_randomly(trial, frequencies + (context << RANS_SYMBOL_BITS));
    trial->samples = RANS_DECODING_ENTRIES;
    while (next_run(trial)) {
        const size_t size = RANS_DECODING_ENTRIES * sizeof(uint32_t);
        uint32_t *table = take_memory(trial, size + BUFFER_SLACK);
        TIMED(trial, frequency_kernels_for(trial->cpu)->fill_decoding_table(frequencies, table));
        same_bytes(trial, "table", table, size);
    }
}

const struct check entropy_checks[] = {
    CHECK(category_kernels, count, check_count, 1),
    CHECK(category_kernels, write, check_write, 1),
    CHECK(category_kernels, read, check_read, 1),
    CHECK(category_kernels, read_streams, check_read_streams, 1),
    CHECK(frequency_kernels, fill_decoding_table, check_fill_decoding_table, 8),
    {0},
};
