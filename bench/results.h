/* What was measured on one class of images, and its presentation. */
#ifndef LLIM_BENCH_RESULTS_H
#define LLIM_BENCH_RESULTS_H

#include "codec.h"

/* One codec's sums over the images of a class. */
struct totals {
    size_t images;
    double pixels;
    double bytes;
    double log_bytes; /* for geometric means */
    double encode_seconds;
    double decode_seconds;
};

struct results {
    const char *name;
    size_t images;
    const struct codec *codecs;
    size_t codec_count;
    struct totals totals[MAX_CODECS];
};

static inline bool is_complete(const struct results *results, size_t codec)
{
    return results->totals[codec].images == results->images;
}

/* Draws size against speed, for the levels and the peers, as FOLDER/CLASS.svg. */
bool draw_chart(const struct results *results, const char *folder);

/* Prints a Markdown table of the codecs that ran on every image. */
void print_results(const struct results *results);

#endif
