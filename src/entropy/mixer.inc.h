/*
 * Codes a bit from the evidence of many contexts.
 *
 * Each context has a number in a hashed table, and their sum is the bit's log-odds. All of them
 * then take a step against the error, a longer one the newer they are. So a new context says
 * nothing, and comes to say only what the others do not.
 */
#ifndef LLIM_ENTROPY_MIXER_INC_H
#define LLIM_ENTROPY_MIXER_INC_H

#include "core/workspace.h"
#include "entropy/binary.h"
#include "entropy/logistic.h"

enum { MIXER_INPUTS = 20, MIXER_MAX_SEEN = 255 };

struct opinion {
    int16_t logit;
    uint16_t seen;
};

struct mixer {
    struct logistic logistic;
    int32_t rates[MIXER_MAX_SEEN + 1]; /* by `seen` */
    struct opinion *table;
    unsigned shift;
};

/* A step is the error times `least_rate` and a share of `extra_rate`. NULL if there is no memory.
 */
static inline struct mixer *new_mixer(unsigned table_bits, int32_t least_rate, int32_t extra_rate,
                                      struct workspace *workspace)
{
    struct mixer *mixer = llim_scratch(workspace, 1, sizeof *mixer);
    struct opinion *table = llim_scratch_cleared(workspace, (size_t)1 << table_bits, sizeof *table);
    if (!mixer || !table)
        return NULL;
    llim_logistic_init(&mixer->logistic);
    for (int32_t seen = 0; seen <= MIXER_MAX_SEEN; seen++)
        mixer->rates[seen] = least_rate + extra_rate * 8 / (8 + seen);
    mixer->table = table;
    mixer->shift = 64 - table_bits;
    return mixer;
}

/* The place of a context: any number, and the input that it is for. */
ALWAYS_INLINE size_t mixer_place(const struct mixer *mixer, size_t input, uint64_t context)
{
    return (size_t)((context + (input + 1) * 0xc2b2ae3d27d4eb4f) * 0x9e3779b97f4a7c15 >>
                    mixer->shift);
}

ALWAYS_INLINE bool code_mixed(struct binary_coder *coder, struct mixer *mixer, const size_t *places,
                              size_t count, bool bit, bool decoding)
{
    struct opinion *table = mixer->table;
    int32_t logit = 0;
    UNROLLED
    for (size_t i = 0; i < count; i++)
        logit += table[places[i]].logit;
    unsigned chance = chance_of(&mixer->logistic, logit);
    bit = code_bit(coder, chance, bit, decoding);
    int32_t error = (bit << 16) - (int32_t)chance;
    /* Most bits are foregone conclusions, and teach nothing. */
    if (error > -256 && error < 256)
        return bit;
    UNROLLED
    for (size_t i = 0; i < count; i++) {
        struct opinion old = table[places[i]];
        table[places[i]] = (struct opinion){
            (int16_t)(old.logit + ((error * mixer->rates[old.seen] + 32768) >> 16)),
            (uint16_t)(old.seen + (old.seen < MIXER_MAX_SEEN))};
    }
    return bit;
}

#endif
