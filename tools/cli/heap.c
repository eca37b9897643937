/* Page faults would take a tenth of a small conversion, and a huge page costs as much as some 70 small ones.
 * So the heap is one stretch of huge pages that is seldom given back, in which each stage reuses the last
 * one's. All of this is advice, and may fail. */
#include "tools/cli/heap.h"

#include <malloc.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    LARGEST_HEAP_BLOCK = 32 << 20,
    FIRST_HEAP_STEP = 384 << 20, /* of addresses, not of memory */
    HEAP_STEP = 64 << 20,
    MOST_SPARE_BYTES = 128 << 20,
    HUGE_PAGE = 2 << 20,
    BEYOND_INITIAL_HEAP = 256 << 10
};

#if defined(M_TOP_PAD) && defined(MADV_HUGEPAGE) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
static int first_step(void)
{
    struct rlimit room;
    return getrlimit(RLIMIT_AS, &room) == 0 && room.rlim_cur / 8 >= FIRST_HEAP_STEP ? FIRST_HEAP_STEP
                                                                                    : HEAP_STEP;
}

void tune_heap(void)
{
    /* These take up the addresses before the first huge page, and are never touched. */
    static char *volatile padding[2];
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
    mallopt(M_TRIM_THRESHOLD, FIRST_HEAP_STEP + HEAP_STEP);
    mallopt(M_TOP_PAD, first_step());
    uintptr_t start = (uintptr_t)sbrk(0);
    padding[0] = malloc(BEYOND_INITIAL_HEAP);
    mallopt(M_TOP_PAD, HEAP_STEP);
    uintptr_t used = (uintptr_t)padding[0] + BEYOND_INITIAL_HEAP, end = (uintptr_t)sbrk(0);
    size_t skipped = -(used + sizeof(max_align_t)) % HUGE_PAGE + sizeof(max_align_t);
    if (used > start && used + skipped < end &&
        madvise(padding[0] + BEYOND_INITIAL_HEAP + skipped, end - used - skipped, MADV_HUGEPAGE) == 0)
        padding[1] = malloc(skipped);
}

/* Huge arrays are mapped on their own, so they cannot use what is spare in the heap. Its top was mostly never
 * touched, and does not count. */
void release_spare_heap(void)
{
    struct mallinfo2 heap = mallinfo2();
    if (heap.fordblks - heap.keepcost > MOST_SPARE_BYTES || heap.keepcost > FIRST_HEAP_STEP)
        malloc_trim(HEAP_STEP);
}
#else
void tune_heap(void)
{
}

void release_spare_heap(void)
{
}
#endif
