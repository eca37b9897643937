#include "kernel/math/planar_runs.h"
#include "kernel/math/transform.h"
#include "tests/support/suite.h"

enum { MOST_POINTS = 128 };

static vec3 points[MOST_POINTS + 1];

static planar_runs split(job *work, const vec3 *given, const vec3 *normals, uint32_t count)
{
    transform turn =
        transform_rotation(v3(1, 2, 3), v3(random_between(-1, 1), 1, 0.3), random_between(0, PI));
    vec3 turned[MOST_POINTS];
    uint32_t start = random_below(count);
    for (uint32_t i = 0; i < count; i++) {
        points[i] = transform_point(&turn, given[(start + i) % count]);
        turned[i] = normals ? transform_vector(&turn, normals[(start + i) % count]) : v3(0, 0, 0);
    }
    planar_runs found = find_planar_runs(work->scratch, points, normals ? turned : NULL, count, 1e-6);
    points[count] = found.apex;
    return found;
}

static void assert_caps(const planar_runs *found, uint32_t count, double area)
{
    double sum = 0;
    for (const index_array *cap = found->caps.items; cap < found->caps.items + found->caps.count; cap++) {
        vec3 twice = v3(0, 0, 0);
        for (uint32_t i = 0; i < cap->count; i++)
            twice = v3_add(twice, v3_cross(points[cap->items[i]], points[cap->items[(i + 1) % cap->count]]));
        sum += v3_length(twice) / 2;
    }
    ck_assert_uint_eq(found->caps.count, count);
    ck_assert_uint_eq(found->rest.count, 0);
    ASSERT_NEAR(sum, area, 1e-9);
}

JOB_TEST(two_missing_faces_of_a_box_are_two_caps)
{
    const vec3 rim[] = {v3(4, 3, 2), v3(2, 3, 2), v3(0, 3, 2), v3(0, 0, 2),
                        v3(4, 0, 2), v3(4, 0, 0), v3(4, 3, 0)};
    for (int round = 0; round < 20; round++) {
        planar_runs found = split(work, rim, NULL, COUNT_OF(rim));
        assert_caps(&found, 2, 12 + 6);
    }
}

JOB_TEST(no_cap_lies_back_on_the_surface)
{
    /* The top and both ends are missing. The front and back, which are there, are larger. */
    const vec3 rim[] = {v3(0, 0, 0), v3(0, 0, 3), v3(4, 0, 3), v3(4, 0, 0),
                        v3(4, 1, 0), v3(4, 1, 3), v3(0, 1, 3), v3(0, 1, 0)},
               front = v3(0, -1, 0), back = v3(0, 1, 0), down = v3(0, 0, -1),
               normals[] = {front, front, front, down, back, back, back, down};
    for (int round = 0; round < 20; round++) {
        planar_runs found = split(work, rim, normals, COUNT_OF(rim));
        assert_caps(&found, 3, 3 + 4 + 3);
    }
}

JOB_TEST(three_caps_meet_at_a_missing_corner)
{
    const vec3 rim[] = {v3(4, 0, 0), v3(4, 3, 0), v3(0, 3, 0), v3(0, 3, 2), v3(0, 0, 2), v3(4, 0, 2)},
               x = v3(-1, 0, 0), y = v3(0, -1, 0), z = v3(0, 0, -1), normals[] = {z, z, x, x, y, y};
    for (int round = 0; round < 20; round++) {
        planar_runs found = split(work, rim, normals, COUNT_OF(rim));
        assert_caps(&found, 3, 12 + 8 + 6);
    }
}

JOB_TEST(a_quarter_of_a_ball_has_two_half_discs)
{
    vec3 rim[MOST_POINTS];
    for (int i = 0; i < MOST_POINTS; i++) {
        double angle = FULL_TURN * i / MOST_POINTS;
        rim[i] = v3(cos(angle), greater(sin(angle), 0), lesser(sin(angle), 0));
    }
    planar_runs found = split(work, rim, NULL, MOST_POINTS);
    assert_caps(&found, 2, MOST_POINTS * sin(FULL_TURN / MOST_POINTS) / 2);
}

JOB_TEST(wavy_and_ragged_rims_have_no_runs)
{
    for (int is_ragged = 0; is_ragged < 2; is_ragged++) {
        vec3 rim[MOST_POINTS];
        for (int i = 0; i < MOST_POINTS; i++) {
            double angle = FULL_TURN * i / MOST_POINTS;
            rim[i] = v3(cos(angle), sin(angle), is_ragged ? random_between(0, 0.1) : 0.05 * sin(3 * angle));
        }
        ck_assert_uint_eq(split(work, rim, NULL, MOST_POINTS).rest.count, MOST_POINTS);
    }
}

TEST_MAIN(two_missing_faces_of_a_box_are_two_caps, no_cap_lies_back_on_the_surface,
          three_caps_meet_at_a_missing_corner, a_quarter_of_a_ball_has_two_half_discs,
          wavy_and_ragged_rims_have_no_runs)
