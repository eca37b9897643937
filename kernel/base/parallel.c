#include "kernel/base/parallel.h"

#include <math.h>
#include <string.h>

enum { FEWEST_SORTED_BY_A_THREAD = 512, COPIED_BYTES = 2 << 20, ENTRIES_PER_RANGE = 512 };
/* Searches are uneven, so a short list of them is cut finer. */
enum { FEWEST_FINDER_RANGES = 64, FEWEST_RANGE_SEARCHES = 16 };

typedef struct range_loop {
    job_range_function *function;
    void *data;
    uint32_t count, width;
} range_loop;

static void run_range(job *work, void *data, uint32_t index)
{
    const range_loop *loop = data;
    uint32_t first = index * loop->width;
    loop->function(work, loop->data, first,
                   loop->count - first > loop->width ? first + loop->width : loop->count);
}

void job_for_stretches(job *work, uint32_t count, uint32_t width, job_range_function *function, void *data)
{
    job_for_each(work, count / width + (count % width != 0), run_range,
                 &(range_loop){function, data, count, width});
}

void job_for_ranges(job *work, uint32_t count, job_range_function *function, void *data)
{
    job_for_stretches(work, count, RANGE_ITEMS, function, data);
}

void job_for_rows(job *work, uint32_t rows, size_t row_length, job_range_function *function, void *data)
{
    job_for_stretches(work, rows, (uint32_t)(ENTRIES_PER_RANGE / (row_length + 1)) + 1, function, data);
}

typedef struct value_loop {
    job_value_function *value;
    const void *data;
    double *greatest; /* of each range */
} value_loop;

static void find_greatest(job *work, void *data, uint32_t first, uint32_t end)
{
    const value_loop *loop = data;
    double greatest = 0;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        greatest = fmax(greatest, loop->value(loop->data, i));
    loop->greatest[first / RANGE_ITEMS] = greatest;
}

double job_greatest(job *work, uint32_t count, job_value_function *value, const void *data)
{
    value_loop loop = {value, data, NEW_ARRAY(work->scratch, double, range_count(count))};
    job_for_ranges(work, count, find_greatest, &loop);
    double greatest = 0;
    for (uint32_t i = 0; i < range_count(count); i++)
        greatest = fmax(greatest, loop.greatest[i]);
    return greatest;
}

void gather_item(gathering *found, const void *item)
{
    if (found->count == found->capacity)
        found->items =
            array_grow(found->memory, found->items, found->count, &found->capacity, 1, found->item_size);
    memcpy((char *)found->items + found->count++ * found->item_size, item, found->item_size);
}

typedef struct finder_loop {
    job_finder *find;
    const void *data;
    size_t item_size;
    uint32_t width;
    gathering *ranges;
    char **targets; /* where each range's items go */
} finder_loop;

static void find_in_range(job *work, void *data, uint32_t first, uint32_t end)
{
    const finder_loop *loop = data;
    gathering found = {.memory = work->scratch, .item_size = loop->item_size};
    for (uint32_t i = first; i < end; i++)
        loop->find(loop->data, i, &found);
    found.items = arena_copy(job_relay(work), found.items, found.count, found.item_size);
    loop->ranges[first / loop->width] = found;
}

static void place_ranges(job *work, void *data, uint32_t first, uint32_t end)
{
    const finder_loop *loop = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        memcpy(loop->targets[i], loop->ranges[i].items, loop->ranges[i].count * loop->item_size);
}

gathering job_gather(job *work, uint32_t count, size_t item_size, job_finder *find, const void *data)
{
    gathering all = {.memory = work->scratch, .item_size = item_size};
    if (count <= 2 * FEWEST_RANGE_SEARCHES || job_thread_count(work) == 1) {
        for (uint32_t i = 0; i < count; i++) {
            if (i % RANGE_ITEMS == RANGE_ITEMS - 1)
                job_poll(work);
            find(data, i, &all);
        }
        return all;
    }
    uint32_t width = count < FEWEST_FINDER_RANGES * RANGE_ITEMS ? FEWEST_RANGE_SEARCHES : RANGE_ITEMS,
             ranges = (count - 1) / width + 1;
    finder_loop loop = {find, data, item_size, width, NEW_ARRAY(work->scratch, gathering, ranges), NULL};
    loop.targets = NEW_ARRAY(work->scratch, char *, ranges);
    job_for_stretches(work, count, width, find_in_range, &loop);
    size_t total = 0;
    for (uint32_t i = 0; i < ranges; i++)
        total += loop.ranges[i].count;
    all.items = array_grow(work->scratch, NULL, 0, &all.capacity, total, item_size);
    for (uint32_t i = 0; i < ranges; all.count += loop.ranges[i++].count)
        loop.targets[i] = (char *)all.items + all.count * item_size;
    job_for_stretches(work, total ? ranges : 0, RANGE_ITEMS, place_ranges, &loop);
    job_empty_relays(work);
    return all;
}

typedef struct copy_loop {
    char *to;
    const char *from;
    size_t bytes;
} copy_loop;

static void copy_stretch(job *work, void *data, uint32_t index)
{
    const copy_loop *loop = data;
    size_t start = (size_t)index * COPIED_BYTES;
    (void)work;
    memcpy(loop->to + start, loop->from + start,
           loop->bytes - start < COPIED_BYTES ? loop->bytes - start : COPIED_BYTES);
}

void job_copy(job *work, void *to, const void *from, size_t bytes)
{
    job_for_each(work, (uint32_t)((bytes + COPIED_BYTES - 1) / COPIED_BYTES), copy_stretch,
                 &(copy_loop){to, from, bytes});
}

typedef struct chosen_loop {
    job_item_function *function;
    void *data;
    index_array items;
} chosen_loop;

static void run_chosen(job *work, void *data, uint32_t index)
{
    const chosen_loop *loop = data;
    loop->function(work, loop->data, loop->items.items[index]);
}

void job_for_each_uneven(job *work, uint32_t count, job_item_function *function, job_item_test *is_large,
                         void *data)
{
    chosen_loop small = {function, data, {0}};
    for (uint32_t i = 0; i < count; i++) {
        if (is_large(data, i))
            job_for_each(work, 1, run_chosen, &(chosen_loop){function, data, {&i, 1, 1}});
        else
            PUSH(work->scratch, small.items, i);
    }
    job_for_each(work, small.items.count, run_chosen, &small);
}

/* The items are in runs of `width`, which are sorted and then merged in pairs. */
typedef struct merge_sort {
    char *from, *to;
    size_t count, item_size, width;
    int (*compare)(const void *, const void *);
} merge_sort;

static size_t run_start(const merge_sort *sort, size_t run)
{
    return (run * sort->width < sort->count ? run * sort->width : sort->count) * sort->item_size;
}

static void sort_run(job *work, void *data, uint32_t run)
{
    const merge_sort *sort = data;
    (void)work;
    sort_items(sort->from + run_start(sort, run),
               (run_start(sort, run + 1) - run_start(sort, run)) / sort->item_size, sort->item_size,
               sort->compare);
}

/* Two threads merge each pair, one from each end, until they meet. */
static void merge_half(job *work, void *data, uint32_t index)
{
    const merge_sort *sort = data;
    (void)work;
    size_t first = index & ~1U, size = sort->item_size;
    size_t starts[] = {run_start(sort, first), run_start(sort, first + 1), run_start(sort, first + 2)};
    size_t lengths[] = {starts[1] - starts[0], starts[2] - starts[1]}, taken[] = {0, 0};
    size_t items = (lengths[0] + lengths[1]) / size;
    bool is_backward = index % 2;
    for (size_t n = 0; n < (items + is_backward) / 2; n++) {
        const char *a = sort->from + (is_backward ? starts[1] - taken[0] : starts[0] + taken[0]),
                   *b = sort->from + (is_backward ? starts[2] - taken[1] : starts[1] + taken[1]);
        size_t back = is_backward ? size : 0;
        bool takes_b = taken[0] == lengths[0] ||
                       (taken[1] < lengths[1] && (sort->compare(a - back, b - back) > 0) != is_backward);
        memcpy(sort->to + (is_backward ? starts[2] - (n + 1) * size : starts[0] + n * size),
               (takes_b ? b : a) - back, size);
        taken[takes_b] += size;
    }
}

void job_sort(job *work, void *items, uint32_t count, size_t item_size,
              int (*compare)(const void *, const void *))
{
    uint32_t runs = 1;
    while (runs < job_thread_count(work) && count / runs >= 2 * FEWEST_SORTED_BY_A_THREAD)
        runs *= 2;
    if (runs == 1) {
        sort_items(items, count, item_size, compare);
        return;
    }
    arena_mark mark = arena_save(work->scratch);
    merge_sort sort = {
        items, arena_allocate(work->scratch, count, item_size), count, item_size, count / runs + 1, compare};
    job_for_each(work, runs, sort_run, &sort);
    for (; runs > 1; runs /= 2, sort.width *= 2) {
        job_for_each(work, runs, merge_half, &sort);
        char *merged = sort.to;
        sort.to = sort.from;
        sort.from = merged;
    }
    if (sort.from != items)
        memcpy(items, sort.from, count * item_size);
    arena_rewind(work->scratch, mark);
}
