/* The recall method's kernels. */
#ifndef LLIM_METHODS_WAVE_RECALL_H
#define LLIM_METHODS_WAVE_RECALL_H

#include "entropy/binary.h"
#include "methods/wave/wave.h"

/* The rounds of a step that rANS codes, each with frequencies of its own. */
enum recall_round { ROUND_CANDIDATES, ROUND_RESIDUALS, RECALL_ROUNDS };

enum {
    RECALL_HASH_ENTRIES = 1 << 16, /* all that a lane can index */
    RECALL_LINE_FIELDS = 2         /* W and N, which become the next lane's NE and NNEE */
};

struct recall_job {
    const struct plane *plane;
    struct grid grid;
    uint32_t *line_buffer;           /* RECALL_LINE_FIELDS for each step of a period */
    uint32_t *hash_table;            /* RECALL_HASH_ENTRIES, cleared */
    uint32_t *tables[RECALL_ROUNDS]; /* counts, or the tables for encoding or decoding */
    struct binary_coder coder;       /* for each step's skip flag */

    /* What the encoder's forward pass leaves for its backward one. */
    struct wave_step *steps; /* one for each round: up to RECALL_ROUNDS * grid.steps */
    uint8_t *rounds;         /* the enum recall_round of each */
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
