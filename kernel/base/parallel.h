/* Parallel loops for work that is too fine or too uneven for job_for_each. Small work starts no thread, and
 * nothing here depends on the number of threads. */
#pragma once

#include "kernel/base/job.h"

/* A body of this many faces is worth all the threads. */
enum { RANGE_ITEMS = 128, LARGE_BODY_FACES = 256 };

/* Calls `function` for the ranges of RANGE_ITEMS that make up 0..count-1. Range n begins at n * RANGE_ITEMS.
 */
typedef void job_range_function(job *work, void *data, uint32_t first, uint32_t end);
void job_for_ranges(job *work, uint32_t count, job_range_function *function, void *data);

static inline uint32_t range_count(uint32_t items)
{
    return items / RANGE_ITEMS + (items % RANGE_ITEMS != 0);
}

/* The same in ranges of `width`. */
void job_for_stretches(job *work, uint32_t count, uint32_t width, job_range_function *function, void *data);
/* The same for the rows of a table, in ranges of some hundreds of entries that each take about as long as a
 * point of a surface. A plain list has rows of length 0. */
void job_for_rows(job *work, uint32_t rows, size_t row_length, job_range_function *function, void *data);

/* The greatest of the values for 0..count-1, and 0. */
typedef double job_value_function(const void *data, uint32_t index);
double job_greatest(job *work, uint32_t count, job_value_function *value, const void *data);

typedef struct gathering {
    arena *memory;
    size_t item_size;
    void *items;
    uint32_t count, capacity;
} gathering;

/* Gives, in scratch, all that `find` passes to gather_item for 0..count-1, in that order. `find` has no arena
 * of its own. */
typedef void job_finder(const void *data, uint32_t index, gathering *found);
gathering job_gather(job *work, uint32_t count, size_t item_size, job_finder *find, const void *data);
void gather_item(gathering *found, const void *item);

/* As memcpy, which it speeds up where the pages are new. */
void job_copy(job *work, void *to, const void *from, size_t bytes);

/* As job_for_each, but the large items come first and one at a time, so that their own loops have the
 * threads.
 */
typedef bool job_item_test(const void *data, uint32_t index);
void job_for_each_uneven(job *work, uint32_t count, job_item_function *function, job_item_test *is_large,
                         void *data);

/* As sort_items. */
void job_sort(job *work, void *items, uint32_t count, size_t item_size,
              int (*compare)(const void *, const void *));
#define JOB_SORT(work, array, compare)                                                                       \
    job_sort(work, (array).items, (array).count, sizeof *(array).items, compare)
