#include "kernel/base/pages.h"

#include <stdint.h>
#include <sys/mman.h>

/* Whole huge pages, so that none is split. Fewer would soon be wanted again. */
enum { HUGE_PAGE = 2 << 20, LEAST_DISCARDED_BYTES = 32 << 20 };

void discard_pages(void *bytes, size_t size)
{
    size_t skipped = -(uintptr_t)bytes % HUGE_PAGE;
    if (size >= LEAST_DISCARDED_BYTES)
        madvise((char *)bytes + skipped, (size - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_DONTNEED);
}
