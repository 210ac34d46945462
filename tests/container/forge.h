/* Builds files that the encoder would not: with tiny strips, or with any chunks at all. */
#ifndef LLIM_TESTS_CONTAINER_FORGE_H
#define LLIM_TESTS_CONTAINER_FORGE_H

#include "container/index.h"
#include "container/strip.h"
#include "support.h"

enum { MAX_FORGED_STRIPS = 64 };

/* Starts as zeros. */
struct forge {
    struct buffer file;
    struct index index;
    uint64_t images; /* in the open file */
    size_t strips;   /* in all the files */
    struct {
        size_t start, end;
    } places[MAX_FORGED_STRIPS];
};

void forge_begin(struct forge *forge);
void forge_chunk(struct forge *forge, unsigned type, struct cursor payload);

/* With `previous`, the image is predicted from that one. */
void forge_image(struct forge *forge, const struct picture *picture, uint32_t strip_rows,
                 const struct picture *previous);

void forge_end(struct forge *forge);
void forge_free(struct forge *forge);

#endif
