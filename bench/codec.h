/* The codecs that the benchmark compares, all behind one in-memory interface. */
#ifndef LLIM_BENCH_CODEC_H
#define LLIM_BENCH_CODEC_H

#include "core/bytes.h"
#include "picture.h"

enum suits { SUITS_BILEVEL = 1, SUITS_SAMPLES = 2, SUITS_ALL = 3 };

/* Which other codecs' figures are given as ratios to this one's. */
enum yardstick { FOR_SIZE = 1, FOR_SPEED = 2 };

struct codec {
    const char *name;
    unsigned suits;
    unsigned yardstick;
    /* Points *coded at memory of the codec's own or in `room`, which is empty. */
    bool (*encode)(const struct codec *codec, const struct picture *picture, struct buffer *room,
                   struct cursor *coded);
    /* Fills the rows of `picture`, whose description is set. */
    bool (*decode)(struct cursor coded, const struct picture *picture);
    int effort;         /* for llim, the level */
    const char *method; /* for llim; NULL to go by the level */
    bool ours;
    bool charted;
};

enum { MAX_CODECS = 80 };

/* Lists llim's levels and methods, then the peers that were found at configure time. */
size_t list_codecs(struct codec *codecs);

/* Makes llim use this many threads. Call before coding. */
bool start_codecs(unsigned threads);
void stop_codecs(void);

#define DECLARE_PEER(name)                                                                         \
    bool name##_encode(const struct codec *codec, const struct picture *picture,                   \
                       struct buffer *room, struct cursor *coded);                                 \
    bool name##_decode(struct cursor coded, const struct picture *picture)

DECLARE_PEER(charls);
DECLARE_PEER(djvu);
DECLARE_PEER(g4);
DECLARE_PEER(jbig);
DECLARE_PEER(jxl);
DECLARE_PEER(png);
DECLARE_PEER(zstd);
DECLARE_PEER(copy);

bool djvu_is_installed(void);

/* For peers: makes all that is in `room` the result. */
static inline bool coded_in(const struct buffer *room, struct cursor *coded)
{
    *coded = cursor_over(room->data, room->size);
    return !room->failed;
}

#endif
