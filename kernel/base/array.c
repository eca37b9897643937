#include "kernel/base/array.h"

#include <stdlib.h>
#include <string.h>

#include "igeskit/core.h"

enum { FIRST_CAPACITY = 8 };

void *array_grow(arena *memory, void *items, uint32_t count, uint32_t *capacity, size_t more,
                 size_t item_size)
{
    if (more >= (size_t)NONE - count)
        longjmp(*memory->escape, IK_ERROR_MEMORY);
    size_t wanted = *capacity ? 2 * (size_t)*capacity : FIRST_CAPACITY;
    if (wanted < count + more || wanted >= NONE)
        wanted = count + more;
    void *grown = arena_allocate(memory, wanted, item_size);
    if (count)
        memcpy(grown, items, count * item_size);
    *capacity = (uint32_t)wanted;
    return grown;
}

void sort_items(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *))
{
    if (count > 1)
        qsort(items, count, item_size, compare);
}

static int compare_reals(const void *a, const void *b)
{
    return COMPARE(*(const double *)a, *(const double *)b);
}

int compare_uint64s(const void *first, const void *second)
{
    return COMPARE(*(const uint64_t *)first, *(const uint64_t *)second);
}

void sort_reals(real_array *values)
{
    SORT(*values, compare_reals);
}
