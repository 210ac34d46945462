#include "recipe/records.h"

/* ---- Finding the records ---- */

enum { WINDOW_BYTES = MIN_TABLE_BYTES - MAX_RECORD_BYTES, RUN_BYTES = 128 };

/* In runs that an 8-bit count holds, which compilers turn into vector code. */
static unsigned count_equal(const uint8_t *first, const uint8_t *second)
{
    unsigned total = 0;
    for (size_t run = 0; run < WINDOW_BYTES; run += RUN_BYTES) {
        uint8_t count = 0;
        for (size_t i = 0; i < RUN_BYTES; i++)
            count = (uint8_t)(count + (first[run + i] == second[run + i]));
        total += count;
    }
    return total;
}

/* Bytes repeat most often at the distance of a record, or at a multiple of it. */
size_t llim_find_record_bytes(struct cursor bytes)
{
    enum { MIN_RECORD_BYTES = 2, MIN_PEAK = WINDOW_BYTES / 16, NEARLY_PERCENT = 60 };
    assert(bytes.left >= MIN_TABLE_BYTES);
    const uint8_t *window = bytes.next + (bytes.left - MIN_TABLE_BYTES) / 2;
    unsigned counts[MAX_RECORD_BYTES + 1], most = 0, sum = 0;
    for (size_t size = MIN_RECORD_BYTES; size <= MAX_RECORD_BYTES; size++) {
        counts[size] = count_equal(window, window + size);
        most = MAX(most, counts[size]);
        sum += counts[size];
    }
    if (most < sum / MAX_RECORD_BYTES + MIN_PEAK)
        return 0;
    size_t size = MIN_RECORD_BYTES;
    while (100 * counts[size] < NEARLY_PERCENT * most)
        size++;
    return size;
}

/* ---- Columns ---- */

/* The pairs of equal values. The more there are, the fewer bits each value takes. */
static uint64_t count_collisions(const uint8_t *column, size_t records, bool as_differences)
{
    uint32_t counts[UINT8_MAX + 1] = {0};
    uint64_t collisions = 0;
    for (size_t i = 1; i < records; i++)
        collisions += counts[(uint8_t)(column[i] - (as_differences ? column[i - 1] : 0))]++;
    return collisions;
}

static bool is_smooth(const uint8_t *column, size_t records)
{
    const uint64_t plain = count_collisions(column, records, false);
    return count_collisions(column, records, true) > plain + plain / 8;
}

void llim_append_table(struct buffer *out, struct cursor bytes, size_t record_bytes)
{
    const size_t records = bytes.left / record_bytes, flag_bytes = divide_up(record_bytes, 8);
    assert(records * record_bytes == bytes.left);
    llim_buffer_append_varint(out, record_bytes);
    llim_buffer_append_varint(out, records);
    uint8_t *flags = llim_buffer_extend(out, flag_bytes + bytes.left);
    if (!flags)
        return;
    memset(flags, 0, flag_bytes);
    for (size_t x = 0; x < record_bytes; x++) {
        uint8_t *column = flags + flag_bytes + x * records;
        for (size_t i = 0; i < records; i++)
            column[i] = bytes.next[i * record_bytes + x];
        if (!is_smooth(column, records))
            continue;
        flags[x / 8] |= (uint8_t)(1 << x % 8);
        for (size_t i = records - 1; i > 0; i--)
            column[i] = (uint8_t)(column[i] - column[i - 1]);
    }
}

llim_status llim_take_table(struct cursor *in, struct buffer *bytes)
{
    const size_t record_bytes = (size_t)take_varint(in, MAX_RECORD_BYTES);
    const size_t records = (size_t)take_varint(in, in->left / MAX(record_bytes, 1));
    const uint8_t *flags = take_bytes(in, divide_up(record_bytes, 8));
    const uint8_t *columns = take_bytes(in, records * record_bytes);
    if (in->failed || records * record_bytes == 0)
        return LLIM_ERROR_DAMAGED;
    buffer_clear(bytes);
    if (!llim_buffer_extend(bytes, records * record_bytes))
        return LLIM_ERROR_MEMORY;
    for (size_t x = 0; x < record_bytes; x++) {
        const uint8_t kept = flags[x / 8] >> x % 8 & 1 ? UINT8_MAX : 0;
        uint8_t value = 0;
        for (size_t i = 0; i < records; i++) {
            value = (uint8_t)((value & kept) + *columns++);
            bytes->data[i * record_bytes + x] = value;
        }
    }
    return LLIM_OK;
}
