#include "kernel/math/box_tree.h"
#include "tests/support/suite.h"

static box3 random_box(void)
{
    vec3 centre = v3(random_below(20), random_below(20), random_below(2));
    return box3_grown((box3){centre, centre}, random_between(0, 2));
}

JOB_TEST(the_tree_finds_what_a_scan_finds)
{
    for (uint32_t count = 0; count < 300; count = 2 * count + 1) {
        box3 *boxes = NEW_ARRAY(work->scratch, box3, count);
        for (uint32_t i = 0; i < count; i++)
            boxes[i] = random_box();
        box_tree tree = box_tree_make(work->scratch, boxes, count);
        for (int trial = 0; trial < 50; trial++) {
            box3 query = random_box();
            uint64_t wanted = 0, got = 0;
            for (uint32_t i = 0; i < count; i++)
                wanted += box3_overlap(boxes[i], query) ? (i + 1) * (i + 7) : 0;
            FOR_EACH_OVERLAP (i, &tree, &query)
                got += (i + 1) * (i + 7);
            ck_assert_uint_eq(got, wanted);
        }
    }
}

TEST_MAIN(the_tree_finds_what_a_scan_finds)
