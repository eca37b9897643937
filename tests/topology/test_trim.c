#include "kernel/topology/trim.h"

#include "tests/support/suite.h"

/* Three quarters of a circle of radius 5 about the origin, whose distance from any point is known. */
JOB_TEST(a_search_within_reach_is_exact_there_and_too_far_elsewhere)
{
    transform frame = transform_identity();
    const curve *arc =
        curve_conic(work->keep, CURVE_ELLIPSE, v3(0, 0, 0), v3(5, 0, 0), v3(0, 5, 0), 0, 1.5 * PI);
    trim path =
        trim_from_parameters(work->keep, work->keep, surface_plane(work->keep, &frame), curve_whole(arc));
    for (int trial = 0; trial < 2000; trial++) {
        double angle = random_between(0, 1.5 * PI), around = random_between(0, FULL_TURN),
               distance = pow(10, random_between(-7, 0.5)), reach = distance * pow(10, random_between(-1, 1)),
               radius = 5 + distance * cos(around);
        vec3 point = v3(radius * cos(angle), radius * sin(angle), distance * sin(around));
        trim_foot found = trim_nearest_within(&path, point, reach);
        if (distance <= 2 * reach)
            ASSERT_NEAR(found.distance, distance, 1e-9);
        else
            ck_assert_double_gt(found.distance, 2 * reach);
    }
}

TEST_MAIN(a_search_within_reach_is_exact_there_and_too_far_elsewhere)
