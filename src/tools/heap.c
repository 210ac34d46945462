#include "heap.h"

#include "util.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
#include <malloc.h>

enum { MIB = 1 << 20, SPARE_BYTES_A_THREAD = 16 * MIB, MAX_THREADS = 32 };

/* Only what is touched takes memory. Blocks larger than a strip are still mapped by themselves. */
void prepare_heap(unsigned threads)
{
    const int spare = (int)MIN(threads, MAX_THREADS) * SPARE_BYTES_A_THREAD;
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 8 * MIB);
    mallopt(M_TRIM_THRESHOLD, 2 * spare);

    /* Grows the heap once, by a block and the padding. */
    mallopt(M_TOP_PAD, spare);
    char *before = sbrk(0);
    void *volatile block = malloc(MIB);
    char *after = sbrk(0);
    mallopt(M_TOP_PAD, MIB / 8);
    free(block);
    char *start = before + -(uintptr_t)before % (uintptr_t)getpagesize();
    if (after > start)
        madvise(start, (size_t)(after - start), MADV_HUGEPAGE);
}
#else
void prepare_heap(unsigned threads)
{
    (void)threads;
}
#endif
