#include "container/wide_plan.h"

#include "core/hash.h"

#include <stdlib.h>

/* ---- Tables ---- */

/* Keys that were chosen to collide get no table, rather than take quadratic time. */
enum { MAX_PROBES = 128 };

static int compare_keys(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* Leaves the table NULL if there are over `most` keys. 0 is always one, and marks an empty slot. */
static llim_status find_table(struct split *split, const struct keys *keys, size_t most,
                              struct workspace *workspace)
{
    const unsigned bits = key_width(most) + 1;
    const size_t slots = ((size_t)1 << bits) + MAX_PROBES;
    uint64_t *table = llim_scratch_cleared(workspace, slots, sizeof *table);
    if (!table)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0, count = 1; i < keys->count; i++) {
        const uint64_t key = keys->at[i];
        if (key == 0)
            continue;
        uint64_t *slot = table + 1 + hash_to_bits(key, bits);
        for (unsigned probes = 1; *slot != key && *slot != 0; slot++)
            if (++probes == MAX_PROBES)
                return LLIM_OK;
        count += *slot == 0;
        if (count > most)
            return LLIM_OK;
        *slot = key;
    }
    for (size_t i = 1; i < slots; i++)
        if (table[i] != 0)
            table[++split->maxval] = table[i];
    qsort(table + 1, split->maxval, sizeof *table, compare_keys);
    split->table = table;
    return LLIM_OK;
}

/* ---- Noise ---- */

enum {
    NOISE_BITS =
        5, /* that stay in a code: fewer blur the prediction, and more slow a model's learning */
    SAMPLES = 4096, /* that are measured, roughly */
    MEDIAN = 50,
    NEARLY_ALL = 99
};

struct histogram {
    uint32_t counts[MAX_EXPONENT + 1], total;
};

static void tally(struct histogram *histogram, uint64_t value)
{
    histogram->counts[MIN(value, MAX_EXPONENT)]++;
    histogram->total++;
}

static int percentile(const struct histogram *histogram, unsigned percent)
{
    int value = 0;
    for (uint32_t sum = histogram->counts[0]; sum * 100 < histogram->total * percent;)
        sum += histogram->counts[++value];
    return value;
}

/* Of the error in predicting key `i`; 0 in flat areas, which say nothing of the noise. */
static unsigned error_width(const struct keys *keys, size_t i)
{
    return key_width(fold_sign(keys->at[i] - predict_key(keys, i, i % keys->row_length)) >> 1);
}

static size_t sampling_step(const struct keys *keys)
{
    return keys->count / SAMPLES | 1;
}

static unsigned choose_low_bits(const struct keys *keys, unsigned width)
{
    struct histogram errors = {0};
    for (size_t i = 0; i < keys->count; i += sampling_step(keys))
        if (error_width(keys, i) > 0)
            tally(&errors, error_width(keys, i));
    return (unsigned)MAX(percentile(&errors, MEDIAN) - NOISE_BITS, (int)width - CODE_BITS);
}

static unsigned choose_linear_unit(const struct keys *keys, const struct key_form *form)
{
    const unsigned fraction = fraction_bits(form);
    struct histogram errors = {0}, exponents = {0};
    for (size_t i = 0; i < keys->count; i += sampling_step(keys)) {
        const unsigned width = error_width(keys, i);
        if (width == 0)
            continue;
        /* An error that spans exponents is about as large as the value. */
        const uint64_t exponent = key_to_float(form, keys->at[i]).magnitude >> fraction;
        const unsigned below = fraction + 1 - MIN(width + form->step, fraction + 1);
        tally(&errors, exponent - MIN(exponent, below));
        tally(&exponents, exponent);
    }
    const int for_noise = percentile(&errors, MEDIAN) + 1 - NOISE_BITS;
    /* The largest may be a mark for missing data, which had better overflow. */
    const int largest =
        MIN(percentile(&exponents, NEARLY_ALL), percentile(&exponents, MEDIAN) + LINEAR_BITS / 2);
    return (unsigned)MAX(MAX(for_noise, largest + 1 - LINEAR_BITS), 1);
}

/* ---- Planning ---- */

llim_status llim_plan_splits(struct split_plan *plan, const struct keys *keys,
                             const struct key_form *form, struct workspace *workspace)
{
    uint64_t used = 0;
    for (size_t i = 0; i < keys->count; i++)
        used |= keys->at[i];
    struct split plain = {.kind = SPLIT_HIGH, .form = *form};
    *plan = (struct split_plan){.splits = {plain}, .count = 1, .is_narrow = used <= UINT16_MAX};
    if (plan->is_narrow)
        return LLIM_OK;

    if (allows_linear_split(form)) {
        plain.kind = SPLIT_LINEAR;
        plain.unit = choose_linear_unit(keys, form);
    } else {
        plain.unit = choose_low_bits(keys, key_width(used));
    }
    plan->splits[0] = plain;
    struct split table = {.kind = SPLIT_TABLE, .form = *form};
    TRY(find_table(&table, keys, MIN(keys->count - keys->count / 8, MAX_TABLE_KEYS), workspace));
    if (table.table) {
        const bool is_likelier = table.maxval < keys->count / 2;
        plan->splits[0] = is_likelier ? table : plain;
        plan->splits[plan->count++] = is_likelier ? plain : table;
    }
    plan->splits[plan->count++] = (struct split){.kind = SPLIT_RESIDUAL, .form = *form};
    return LLIM_OK;
}
