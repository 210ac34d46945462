#include "heap.h"

#include "util.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
#include <malloc.h>
#include <sched.h>

enum {
    MIB = 1 << 20,
    HUGE_PAGE_BYTES = 2 * MIB,
    SPARE_BYTES_A_THREAD = 16 * MIB,
    MAX_THREADS = 32
};

/* Fills the heap up to its first huge page, which a small image would otherwise never reach. */
static void *volatile filler;

static unsigned allowed_cores(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (unsigned)CPU_COUNT(&allowed)
                                                               : MAX_THREADS;
}

/* Only what is touched takes memory. Blocks larger than a strip are still mapped by themselves. */
void prepare_heap(unsigned threads)
{
    if (threads == 0)
        threads = allowed_cores();
    const int spare = (int)MIN(threads, MAX_THREADS) * SPARE_BYTES_A_THREAD;
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 8 * MIB);
    mallopt(M_TRIM_THRESHOLD, 2 * spare);

    /* Grows the heap once, by a block and the padding. */
    mallopt(M_TOP_PAD, spare);
    const uintptr_t before = (uintptr_t)sbrk(0);
    filler = malloc(MIB);
    char *end = sbrk(0);
    mallopt(M_TOP_PAD, MIB / 8);
    const uintptr_t first = (uintptr_t)filler;
    free(filler);
    if (first == 0 || first >= (uintptr_t)end || (uintptr_t)end < before + SPARE_BYTES_A_THREAD)
        return;

    /* Malloc has written just after the block, so no huge page can go there. */
    uintptr_t start = first + MIB + (uintptr_t)getpagesize();
    start += -start % HUGE_PAGE_BYTES;
    const size_t size = (uintptr_t)end - start;
    madvise(end - size, size, MADV_HUGEPAGE);
    filler = malloc(start - first);
}
#else
void prepare_heap(unsigned threads)
{
    (void)threads;
}
#endif
