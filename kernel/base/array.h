/* Growable arrays in an arena, indexed by 32 bits. Growth moves the items: hold indices, not pointers. */
#pragma once

#include <assert.h>
#include <stdbool.h>

#include "kernel/base/arena.h"

/* The index that names nothing. */
#define NONE UINT32_MAX

/* All zero is an empty array. */
#define ARRAY(type)                                                                                          \
    struct {                                                                                                 \
        type *items;                                                                                         \
        uint32_t count, capacity;                                                                            \
    }

typedef ARRAY(uint32_t) index_array;
typedef ARRAY(double) real_array;

void *array_grow(arena *memory, void *items, uint32_t count, uint32_t *capacity, size_t more,
                 size_t item_size);

/* Makes room for `more` items. */
#define RESERVE(memory, array, more)                                                                         \
    ((void)((size_t)((array).capacity - (array).count) < (size_t)(more) &&                                   \
            ((array).items = array_grow(memory, (void *)(array).items, (array).count, &(array).capacity,     \
                                        more, sizeof(__typeof__(*(array).items))))))

/* Appends a value and gives its index. */
#define PUSH(memory, array, ...)                                                                             \
    (RESERVE(memory, array, 1), (array).items[(array).count] = (__VA_ARGS__), (array).count++)

/* Adds items that are yet to be filled in. */
#define ADD_ITEMS(memory, array, more) (RESERVE(memory, array, more), (array).count += (uint32_t)(more))

/* Gives an array items of its own, in `memory`. */
#define KEEP_ARRAY(memory, array)                                                                            \
    ((array).items =                                                                                         \
         arena_copy(memory, (array).items, (array).capacity = (array).count, sizeof *(array).items))

#define LAST(array) ((array).items[(array).count - 1])
#define COUNT_OF(fixed_array) (sizeof(fixed_array) / sizeof((fixed_array)[0]))

static inline bool has_index(const index_array *list, uint32_t index)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (list->items[i] == index)
            return true;
    return false;
}

/* `compare` must give a total order, so that the result is the same with every C library. */
void sort_items(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *));
#define SORT(array, compare) sort_items((array).items, (array).count, sizeof *(array).items, compare)
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* For keys that pack what they sort by above an index. */
int compare_uint64s(const void *first, const void *second);
void sort_reals(real_array *values);
/* The last i in [0, count - 2] with sorted[i] <= value, or 0. */
static inline uint32_t find_interval(const double *sorted, uint32_t count, double value)
{
    uint32_t low = 0;
    for (uint32_t length = count - 1; length > 1;) {
        uint32_t half = length / 2;
        low += sorted[low + half] <= value ? half : 0;
        length -= half;
    }
    return low;
}
