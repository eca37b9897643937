#include "kernel/base/hash.h"
#include "tests/support/suite.h"

JOB_TEST(keys_are_numbered_as_they_first_come)
{
    enum { SIDE = 100, DRAWS = 20000 };
    uint32_t *successors = NEW_ZEROED(work->scratch, uint32_t, SIDE * SIDE), count = 0, wrong = 0;
    key_table table = {0};
    for (int i = 0; i < DRAWS; i++) {
        uint32_t row = random_below(SIDE), column = random_below(SIDE),
                 *known = &successors[row * SIDE + column];
        wrong += key_table_find(&table, pair_key(row, column)) != *known - 1;
        *known = *known ? *known : ++count;
        wrong += key_table_add(work->scratch, &table, pair_key(row, column)) != *known - 1;
    }
    ck_assert_uint_eq(wrong, 0);
    ck_assert_uint_eq(table.keys.count, count);
}

static bool is_number(const void *items, uint32_t index, const void *key)
{
    (void)items;
    return index == *(const uint32_t *)key;
}

/* The highest hash also makes each probe wrap round the table's end. */
JOB_TEST(items_with_one_hash_stay_apart_as_the_table_grows)
{
    enum { COUNT = 200 };
    hash_table table = {0};
    for (uint32_t i = 0; i < COUNT; i++)
        ck_assert_uint_eq(hash_table_add(work->scratch, &table, UINT32_MAX, is_number, NULL, &i, i), i);
    for (uint32_t i = 0; i <= COUNT; i++)
        ck_assert_uint_eq(hash_table_find(&table, UINT32_MAX, is_number, NULL, &i), i < COUNT ? i : NONE);
}

TEST_MAIN(keys_are_numbered_as_they_first_come, items_with_one_hash_stay_apart_as_the_table_grows)
