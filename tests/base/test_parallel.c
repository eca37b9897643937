#include "kernel/base/parallel.h"
#include "tests/support/suite.h"

static int compare_numbers(const void *a, const void *b)
{
    return COMPARE(*(const uint32_t *)a, *(const uint32_t *)b);
}

static void find_thirds(const void *unused, uint32_t index, gathering *found)
{
    (void)unused;
    if (index % 3 == 0)
        gather_item(found, &index);
}

static double number_at(const void *numbers, uint32_t index)
{
    return ((const uint32_t *)numbers)[index];
}

static bool is_seventh(const void *unused, uint32_t index)
{
    (void)unused;
    return index % 7 == 0;
}

static void double_number(job *work, void *numbers, uint32_t index)
{
    (void)work;
    ((uint32_t *)numbers)[index] *= 2;
}

static void check_loops(job *work, void *data)
{
    uint32_t count = *(const uint32_t *)data, *numbers = NEW_ZEROED(work->scratch, uint32_t, count),
             wrong = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = random_below(i + 1);
        numbers[i] = numbers[other];
        numbers[other] = i / 2;
    }
    uint32_t greatest = count ? (count - 1) / 2 : 0;
    ASSERT_NEAR(job_greatest(work, count, number_at, numbers), greatest, 0);
    job_for_each_uneven(work, count, double_number, is_seventh, numbers);
    job_sort(work, numbers, count, sizeof *numbers, compare_numbers);
    for (uint32_t i = 0; i < count; i++)
        wrong += numbers[i] != i - i % 2;
    gathering thirds = job_gather(work, count, sizeof(uint32_t), find_thirds, NULL);
    for (uint32_t i = 0; i < thirds.count; i++)
        wrong += ((const uint32_t *)thirds.items)[i] != 3 * i;
    ck_assert(wrong == 0 && thirds.count == (count + 2) / 3);
}

START_TEST(the_loops_give_known_results_on_any_number_of_threads)
{
    for (unsigned threads = 1; threads <= 5; threads++) {
        ik_context_set_threads(test_context(), threads);
        uint32_t counts[] = {
            0, 1, RANGE_ITEMS, RANGE_ITEMS + 1, 1024, 1025 + random_below(3000), 4096 + random_below(5000)};
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            ck_assert_int_eq(job_run(test_context(), NULL, check_loops, &counts[i]), IK_OK);
    }
}
END_TEST

TEST_MAIN(the_loops_give_known_results_on_any_number_of_threads)
