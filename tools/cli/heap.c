/* Page faults take a tenth of a small conversion. So the heap is one stretch that is never given back, in
 * which each stage reuses the last one's pages, and it asks for huge pages. All of this is advice, and may
 * fail. */
#include "tools/cli/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LARGEST_HEAP_BLOCK = 32 << 20, HEAP_STEP = 64 << 20, HUGE_PAGE = 2 << 20 };

void tune_heap(void)
{
#if defined(M_TOP_PAD) && defined(MADV_HUGEPAGE)
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
    mallopt(M_TRIM_THRESHOLD, 2 * HEAP_STEP);
    mallopt(M_TOP_PAD, HEAP_STEP);
    char *start = sbrk(0);
    void *volatile growth = malloc(HUGE_PAGE);
    char *end = sbrk(0);
    start += HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    if (start < end)
        madvise(start, (size_t)(end - start), MADV_HUGEPAGE);
    free(growth);
#endif
}
