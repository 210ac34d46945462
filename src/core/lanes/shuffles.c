#include "core/lanes/shuffles.h"

/* A word is bytes 2 index and 2 index + 1. */
#define WORD(index) (uint16_t)((index)*0x0202 + 0x0100)
#define PICKED_BELOW(mask, lane) __builtin_popcount((mask) % (1 << (lane)))
#define PICKED_FROM(mask, lane) __builtin_popcount((mask) >> (lane))

#define EXPAND(mask, lane) ((mask) >> (lane)&1 ? WORD(PICKED_BELOW(mask, lane)) : 0xffff)

/* Word w takes the last lane from which 8 - w lanes are picked. */
#define ENOUGH(mask, lane, word) (PICKED_FROM(mask, lane) >= 8 - (word))
#define COMPRESS(m, w)                                                                             \
    WORD(ENOUGH(m, 1, w) + ENOUGH(m, 2, w) + ENOUGH(m, 3, w) + ENOUGH(m, 4, w) + ENOUGH(m, 5, w) + \
         ENOUGH(m, 6, w) + ENOUGH(m, 7, w))

#define ROW(f, m)                                                                                  \
    {                                                                                              \
        f(m, 0), f(m, 1), f(m, 2), f(m, 3), f(m, 4), f(m, 5), f(m, 6), f(m, 7)                     \
    }
#define ROWS_4(f, m) ROW(f, m), ROW(f, (m) + 1), ROW(f, (m) + 2), ROW(f, (m) + 3)
#define ROWS_16(f, m) ROWS_4(f, m), ROWS_4(f, (m) + 4), ROWS_4(f, (m) + 8), ROWS_4(f, (m) + 12)
#define ROWS_64(f, m)                                                                              \
    ROWS_16(f, m), ROWS_16(f, (m) + 16), ROWS_16(f, (m) + 32), ROWS_16(f, (m) + 48)
#define ROWS_256(f) ROWS_64(f, 0), ROWS_64(f, 64), ROWS_64(f, 128), ROWS_64(f, 192)

const uint16_t llim_expand_shuffles[256][8] = {ROWS_256(EXPAND)};
const uint16_t llim_compress_shuffles[256][8] = {ROWS_256(COMPRESS)};
