/*
 * Values that a sample may equal exactly, as it does in screenshots, drawings and masks: what
 * followed the same neighbours before, and what stands at the same place in an earlier patch that
 * matches.
 */
#ifndef LLIM_METHODS_NEURAL_CANDIDATES_INC_H
#define LLIM_METHODS_NEURAL_CANDIDATES_INC_H

#include "methods/neural/wavefront.inc.h"

/* The last memory sees its neighbours, and holds its value, as differences from N. */
enum { MEMORIES = 3, RELATIVE = MEMORIES - 1, MATCHED = MEMORIES, GUESSES };
enum { MEMORY_BITS = 16, PLACE_BITS = 17, MAX_HITS = 15, MAX_LENGTH = 255 };

struct memory {
    uint16_t tag; /* more of the hash, above four bits that count hits */
    uint16_t value;
};

/* Where a neighbourhood was last seen. */
struct place {
    uint32_t tagged_x; /* above 12 more bits of the hash */
    int32_t y;
};

struct match {
    int32_t right, down;
    int32_t length; /* grows with each telling sample that it gets right */
};

struct guesses {
    int_batch hashes[GUESSES];
    int_batch values[GUESSES], trust[GUESSES]; /* -1 and 0 for none */
    struct match matches[BATCH];
    struct match *last_row; /* the last lane's, by column */
    struct memory memories[MEMORIES][1 << MEMORY_BITS];
    struct place places[1 << PLACE_BITS];
};

static inline struct memory *memory_of(struct guesses *guesses, size_t which, size_t lane)
{
    return &guesses->memories[which]
                             [(uint32_t)guesses->hashes[which].lane[lane] >> (32 - MEMORY_BITS)];
}

static inline struct place *place_of(struct guesses *guesses, size_t lane)
{
    return &guesses->places[(uint32_t)guesses->hashes[MATCHED].lane[lane] >> (32 - PLACE_BITS)];
}

/* Never 0, which is an entry that has not been used. */
static inline int32_t tag_of(const struct guesses *guesses, size_t which, size_t lane)
{
    return (guesses->hashes[which].lane[lane] & 0xfff) | 1;
}

/* Call well before look_up_guesses, so that the tables' lines arrive meanwhile. */
NEVER_INLINE void hash_neighbours(struct guesses *guesses, const struct front *front)
{
    static const size_t counts[GUESSES] = {2, 4, 10, 15};
    UNROLLED
    for (size_t which = 0; which < GUESSES; which++) {
        FOR_EACH_PART (p) {
            floats origin = which == RELATIVE ? front->values[N].part[p] : all(0);
            words hash = {0};
            for (size_t k = 0; k < counts[which]; k++) {
                hash = (hash + (words)to_ints(front->values[k].part[p] - origin) + 1) * 0x9e3779b1;
                hash ^= hash >> 15;
            }
            guesses->hashes[which].part[p] = (ints)hash;
        }
        FOR_EACH_LANE(i)
        __builtin_prefetch(which == MATCHED ? (void *)place_of(guesses, i)
                                            : (void *)memory_of(guesses, which, i));
    }
}

static inline int32_t origin_of(const struct front *front, size_t which, size_t lane)
{
    return which == RELATIVE ? (int32_t)front->values[N].lane[lane] : 0;
}

ALWAYS_INLINE void follow_match(struct guesses *guesses, const struct front *front, size_t lane)
{
    struct match *match = &guesses->matches[lane];
    const struct place *place = place_of(guesses, lane);
    int32_t x = front->x.lane[lane], y = front->y.lane[lane];
    if ((int32_t)(place->tagged_x & 0xfff) == tag_of(guesses, MATCHED, lane) && match->length == 0)
        *match = (struct match){(int32_t)(place->tagged_x >> 12) - x, place->y - y, 1};
    x += match->right;
    y += match->down;
    bool known = x >= 0 && x < front->width && y >= 0 && y < front->height &&
                 step_of(front, x, y) < front->step;
    guesses->values[MATCHED].lane[lane] = known ? sample_in(front->plane, x, y) : -1;
    guesses->trust[MATCHED].lane[lane] = known ? match->length + 1 : 0;
}

/* What a lane that is not real finds makes no difference. */
NEVER_INLINE void look_up_guesses(struct guesses *guesses, const struct front *front)
{
    FOR_EACH_LANE(i)
    {
        UNROLLED
        for (size_t which = 0; which < MEMORIES; which++) {
            struct memory memory = *memory_of(guesses, which, i);
            int32_t found = -(memory.tag >> 4 == tag_of(guesses, which, i));
            guesses->values[which].lane[i] =
                (uint16_t)(memory.value + origin_of(front, which, i)) | ~found;
            guesses->trust[which].lane[i] = (memory.tag % 16 + 1) & found;
        }
        follow_match(guesses, front, i);
    }
}

/* A value that has often been right survives one miss. */
ALWAYS_INLINE void memorise(struct guesses *guesses, const struct front *front, size_t which,
                            size_t lane)
{
    int32_t sample = front->samples.lane[lane], guess = guesses->values[which].lane[lane],
            trust = guesses->trust[which].lane[lane];
    int32_t hits = guess == sample ? MIN(trust, MAX_HITS) : trust / 4;
    int32_t value = trust > 2 ? guess : sample;
    *memory_of(guesses, which, lane) =
        (struct memory){(uint16_t)(tag_of(guesses, which, lane) << 4 | hits),
                        (uint16_t)(value - origin_of(front, which, lane))};
}

ALWAYS_INLINE struct match judge_match(const struct guesses *guesses, const struct front *front,
                                       size_t lane)
{
    struct match match = guesses->matches[lane];
    int32_t sample = front->samples.lane[lane];
    bool telling = ((float)sample != front->values[W].lane[lane]) &
                   ((float)sample != front->values[N].lane[lane]);
    match.length = guesses->values[MATCHED].lane[lane] == sample
                       ? MIN(match.length + telling, MAX_LENGTH)
                       : match.length / 8;
    return match;
}

/* Each lane goes on with the longer of its own match and that of the lane above. */
NEVER_INLINE void update_guesses(struct guesses *guesses, const struct front *front)
{
    struct match above =
        guesses->last_row[front->x.lane[0] + 1 < front->width ? front->x.lane[0] + 1 : 0];
    FOR_EACH_LANE(i)
    {
        struct match own = {0};
        if (front->real.lane[i]) {
            UNROLLED
            for (size_t which = 0; which < MEMORIES; which++)
                memorise(guesses, front, which, i);
            *place_of(guesses, i) = (struct place){(uint32_t)front->x.lane[i] << 12 |
                                                       (uint32_t)tag_of(guesses, MATCHED, i),
                                                   front->y.lane[i]};
            own = judge_match(guesses, front, i);
        }
        guesses->matches[i] = above.length > own.length ? above : own;
        above = own;
    }
    if (front->real.lane[BATCH - 1])
        guesses->last_row[front->x.lane[BATCH - 1]] = above;
}

#endif
