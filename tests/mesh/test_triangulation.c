#include "kernel/mesh/triangulation.h"
#include "tests/support/suite.h"

/* Star-shaped polygons on a coarse lattice, where collinear and cocircular points are common. */
JOB_TEST(random_polygons_are_filled_exactly)
{
    for (int trial = 0; trial < 200; trial++) {
        enum { CORNERS = 24, STEP = SITE_RANGE / 1024 };
        triangulation t = triangulation_make(work->scratch, CORNERS);
        site corners[CORNERS], centre = {512 * STEP, 512 * STEP};
        for (uint32_t i = 0; i < CORNERS; i++) {
            double radius = random_between(20, 60), angle = FULL_TURN * i / CORNERS;
            corners[i] = (site){centre.x + 8 * STEP * (int32_t)round(radius * cos(angle)),
                                centre.y + 8 * STEP * (int32_t)round(radius * sin(angle))};
            ck_assert_uint_eq(triangulation_insert(&t, corners[i], 0), FRAME_SITES + i);
        }
        int64_t wanted = 0, got = 0;
        for (uint32_t i = 0; i < CORNERS; i++) {
            obstacle found;
            ck_assert(
                triangulation_constrain(&t, FRAME_SITES + i, FRAME_SITES + (i + 1) % CORNERS, i, &found));
            wanted += orientation(centre, corners[i], corners[(i + 1) % CORNERS]);
        }
        triangulation_find_windings(&t);
        triangulation_insert(&t, centre, FRAME_SITES);
        bool all_positive = true;
        for (uint32_t i = 0; i < t.windings.count; i++) {
            const half_edge *sides = &t.edges.items[3 * i];
            int64_t area = orientation(t.sites.items[sides[0].from], t.sites.items[sides[1].from],
                                       t.sites.items[sides[2].from]);
            all_positive &= area > 0;
            got += t.windings.items[i] * area;
        }
        ck_assert(all_positive);
        ck_assert_int_eq(got, wanted);
    }
}

JOB_TEST(obstacles_are_reported)
{
    triangulation t = triangulation_make(work->scratch, 5);
    const site sites[] = {{0, 0}, {100, 0}, {50, 0}, {20, 50}, {20, 1}, {0, 20}, {100, 20}};
    for (size_t i = 0; i < COUNT_OF(sites); i++)
        triangulation_insert(&t, sites[i], 0);
    obstacle found;
    ck_assert(!triangulation_constrain(&t, FRAME_SITES, FRAME_SITES + 1, 0, &found));
    ck_assert_uint_eq(found.site, FRAME_SITES + 2);
    ck_assert(triangulation_constrain(&t, FRAME_SITES + 3, FRAME_SITES + 4, 7, &found));
    ck_assert(!triangulation_constrain(&t, FRAME_SITES + 5, FRAME_SITES + 6, 8, &found));
    ck_assert_uint_eq(found.constraint, 7);
}

TEST_MAIN(random_polygons_are_filled_exactly, obstacles_are_reported)
