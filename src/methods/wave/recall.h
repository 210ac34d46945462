/* The recall method's kernels. */
#ifndef LLIM_METHODS_WAVE_RECALL_H
#define LLIM_METHODS_WAVE_RECALL_H

#include "entropy/binary.h"
#include "methods/wave/wave.h"

/* The rounds of a step that rANS codes, each with frequencies of its own. */
enum recall_round { ROUND_CANDIDATES, ROUND_RESIDUALS, RECALL_ROUNDS };

enum { RECALL_HASH_ENTRIES = 1 << 16, RECALL_LINE_FIELDS = 2 };

struct recall_job {
    const struct plane *plane;
    struct grid grid;
    uint32_t *line_buffer;           /* RECALL_CARRIES for each step of a period */
    uint32_t *hash_table;            /* cleared */
    uint32_t *tables[RECALL_ROUNDS]; /* counts, or the tables for encoding or decoding */
    struct binary_coder coder;       /* for each step's first round */

    /* What the encoder's forward pass leaves for its backward one. */
    struct wave_step *steps;
    uint8_t *rounds;
    size_t round_count;
};

/* As in struct wave_coder. */
struct recall_kernels {
    void (*model)(struct recall_job *job);
    uint8_t *(*write)(const struct recall_job *job, uint8_t *end);
    bool (*decode)(struct recall_job *job, struct cursor in);
};
DECLARE_KERNELS(recall_kernels)

#endif
