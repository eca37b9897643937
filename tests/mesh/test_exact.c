/* The exact predicates, at the largest coordinates, and the arrangement on soups full of coincidences. */
#include "kernel/mesh/exact.h"
#include "tests/support/meshes.h"

static vec3 random_grid_point(double fraction)
{
    double reach = ldexp(fraction, GRID_BITS);
    return v3(rint(random_between(-reach, reach)), rint(random_between(-reach, reach)),
              rint(random_between(-reach, reach)));
}

JOB_TEST(a_crossing_is_the_same_by_any_route)
{
    for (int round = 0; round < 200; round++) {
        /* A line through the middle, two planes that hold it, and three that cross it. */
        vec3 from = random_grid_point(1), to = v3_sub(random_grid_point(0.001), v3_scale(from, 0.5)), off[2];
        to = v3(rint(to.x), rint(to.y), rint(to.z));
        grid_plane holders[2];
        exact_point crossings[3];
        for (int i = 0; i < 2; i++) {
            off[i] = random_grid_point(1);
            holders[i] = plane_through(&from, &to, &off[i]);
        }
        for (int i = 0; i < 3; i++) {
            vec3 a = random_grid_point(1), b = random_grid_point(1), c = random_grid_point(0.001);
            grid_plane plane = plane_through(&a, &b, &c);
            if (sign_of(plane_height(&plane, &from)) == sign_of(plane_height(&plane, &to))) {
                i--;
                continue;
            }
            exact_point by_line = point_on_line(work->scratch, &from, &to, &plane);
            crossings[i] = point_on_planes(work->scratch, &holders[0], &plane, &holders[1]);
            ck_assert(points_are_equal(&by_line, &crossings[i]) && !exact_side(&plane, &crossings[i]));
            plane.offset++;
            ck_assert_int_eq(exact_side(&plane, &crossings[i]), -1);
            exact_point beside = point_on_planes(work->scratch, &holders[0], &plane, &holders[1]);
            ck_assert(!points_are_equal(&beside, &crossings[i]));
        }
        for (int axis = 0; axis < 3; axis++)
            ck_assert_int_eq(exact_turn(&crossings[0], &crossings[1], &crossings[2], axis), 0);
    }
}

/* On a lattice of 3 x 3 x 3 points, nearly everything touches, overlaps or lines up. */
static double add_lattice_tetrahedron(facet_list *list)
{
    vec3 at[4];
    double volume = 0;
    while (volume <= 0) {
        for (int k = 0; k < 4; k++)
            at[k] = v3(random_below(3), random_below(3), random_below(3));
        volume = v3_dot(v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0])), v3_sub(at[3], at[0])) / 6;
    }
    add_facet(list, at[0], at[2], at[1]);
    for (int k = 0; k < 3; k++)
        add_facet(list, at[k], at[(k + 1) % 3], at[3]);
    return volume;
}

/* Inclusion and exclusion; and a soup of all three is their union. */
START_TEST(three_lattice_tetrahedra_add_up)
{
    static facet_list all, one;
    for (int round = 0; round < 60; round++) {
        const ik_mesh *parts[3];
        double sum = 0;
        all.count = 0;
        for (int i = 0; i < 3; i++) {
            one.count = 0;
            sum += add_lattice_tetrahedron(&one);
            parts[i] = mesh_of_facets(&one);
            for (uint32_t k = 0; k < one.count; k++)
                add_facet(&all, one.corners[k][0], one.corners[k][1], one.corners[k][2]);
        }
        for (int i = 0; i < 3; i++)
            sum -= closed_volume(combined(IK_INTERSECT, parts[i], parts[(i + 1) % 3], NULL));
        ik_mesh *common = NULL, *whole = NULL;
        ik_mesh_combine(test_context(), IK_INTERSECT, parts, 3, NULL, &common);
        ik_mesh_combine(test_context(), IK_UNION, parts, 3, NULL, &whole);
        sum += closed_volume(kept_mesh(common));
        ASSERT_NEAR(closed_volume(kept_mesh(whole)), sum, 1e-9);
        const ik_mesh *heap = mesh_of_facets(&all);
        ASSERT_NEAR(closed_volume(combined(IK_INTERSECT, heap, heap, NULL)), sum, 1e-9);
    }
}
END_TEST

TEST_MAIN(a_crossing_is_the_same_by_any_route, three_lattice_tetrahedra_add_up)
