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

static void compare_makers(job *work, void *unused)
{
    enum { MOST = 3000 };
    (void)unused;
    box3 *boxes = NEW_ARRAY(work->scratch, box3, MOST);
    /* The first two lie far out, so that branches near the top are single items. */
    for (uint32_t i = 0; i < MOST; i++)
        boxes[i] = i < 2 ? (box3){v3(1e3 * (1 + 9 * i), 0, 0), v3(1e3 * (1 + 9 * i), 0, 0)} : random_box();
    box_tree shared = {0};
    const uint32_t counts[] = {700, MOST, 300, 1, 0};
    for (size_t k = 0; k < COUNT_OF(counts); k++) {
        box_tree alone = box_tree_make(work->scratch, boxes, counts[k]);
        box_tree_remake(work, &shared, boxes, counts[k]);
        ck_assert(shared.count == alone.count && memcmp((const void *)shared.nodes, (const void *)alone.nodes,
                                                        alone.count * sizeof(box_node)) == 0);
    }
}

START_TEST(threads_make_the_same_tree)
{
    ik_context_set_threads(test_context(), 3);
    ck_assert_int_eq(job_run(test_context(), NULL, compare_makers, NULL), IK_OK);
}
END_TEST

TEST_MAIN(the_tree_finds_what_a_scan_finds, threads_make_the_same_tree)
