#include "formats/netpbm/spacing.h"

#include "formats/netpbm/text.h"

#include <string.h>

bool llim_gaps_equal(struct gap a, struct gap b)
{
    if (a.size != b.size)
        return false;
    for (size_t i = 0; i < a.size; i++)
        if (a.bytes[i] != b.bytes[i])
            return false;
    return true;
}

static struct gap known_gap(const struct spacing *spacing, unsigned index)
{
    return (struct gap){spacing->known[index].bytes, spacing->known[index].size};
}

/* Adds the gap if it is new. Returns 0 if it is too long or there is no room. */
static uint8_t index_of(struct spacing *spacing, struct gap gap)
{
    for (unsigned i = 1; i < spacing->known_count; i++)
        if (llim_gaps_equal(known_gap(spacing, i), gap))
            return (uint8_t)i;
    if (gap.size > SPACING_GAP_BYTES || spacing->known_count == SPACING_GAPS)
        return 0;
    spacing->known[spacing->known_count].size = (uint8_t)gap.size;
    memcpy(spacing->known[spacing->known_count].bytes, gap.bytes, gap.size);
    return (uint8_t)spacing->known_count++;
}

void llim_spacing_start(struct spacing *spacing)
{
    memset(spacing, 0, sizeof *spacing);
    spacing->known_count = 1;
    spacing->digits = 1;
    uint8_t space = index_of(spacing, (struct gap){(const uint8_t *)" ", 1});
    uint8_t newline = index_of(spacing, (struct gap){(const uint8_t *)"\n", 1});
    memset(spacing->by_shape, space, SPACING_SHAPES / 2);
    memset(spacing->by_shape + SPACING_SHAPES / 2, newline, SPACING_SHAPES / 2);
}

static uint8_t *entry_for(struct spacing *spacing, enum ruler ruler)
{
    return &spacing
                ->by_place[ruler][MIN(spacing->places[ruler], SPACING_PLACES - 1)][spacing->shape];
}

static uint8_t guess(struct spacing *spacing, enum ruler ruler)
{
    uint8_t index = *entry_for(spacing, ruler);
    return index ? index : spacing->by_shape[spacing->shape];
}

static enum ruler better_ruler(const struct spacing *spacing)
{
    return spacing->misses[BY_SAMPLES] <= spacing->misses[BY_CHARACTERS] ? BY_SAMPLES
                                                                         : BY_CHARACTERS;
}

struct gap llim_spacing_predict(struct spacing *spacing, bool starts_row, unsigned digits)
{
    spacing->shape =
        (starts_row * SPACING_DIGITS + digits - 1) * SPACING_DIGITS + spacing->digits - 1;
    spacing->digits = digits;
    return known_gap(spacing, guess(spacing, better_ruler(spacing)));
}

void llim_spacing_learn(struct spacing *spacing, struct gap gap)
{
    uint8_t index = guess(spacing, better_ruler(spacing));
    if (!llim_gaps_equal(known_gap(spacing, index), gap))
        index = index_of(spacing, gap);
    for (enum ruler ruler = BY_CHARACTERS; ruler < RULERS; ruler++) {
        spacing->misses[ruler] += guess(spacing, ruler) != index;
        *entry_for(spacing, ruler) = index;
    }

    size_t line_start = gap.size;
    while (line_start > 0 && !is_line_end(gap.bytes[line_start - 1]))
        line_start--;
    if (line_start > 0)
        spacing->places[BY_CHARACTERS] = spacing->places[BY_SAMPLES] = 0;
    spacing->places[BY_CHARACTERS] += gap.size - line_start + spacing->digits;
    spacing->places[BY_SAMPLES]++;

    /* A line break within a row is the exception, so it does not become the fallback. */
    if (index != 0 && (line_start == 0 || spacing->shape >= SPACING_SHAPES / 2))
        spacing->by_shape[spacing->shape] = index;
}
