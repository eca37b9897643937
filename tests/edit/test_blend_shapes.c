/* The rails and sections of fillets and chamfers, against volumes in closed form and sampled on freeform
 * faces. */
#include "igeskit/query.h"
#include "tests/support/blending.h"

START_TEST(a_chamfer_has_its_first_distance_on_the_chosen_face)
{
    ik_model *stock = stock_block();
    ik_id top = FACE_NEAR(topology_of(stock), 20, 15, 20);
    ik_model *bevelled = chamfered(stock, AT(v3(20, 0, 20)), (ik_chamfer){.distances = {3, 2}, &top, 1});
    ASSERT_SOLID(bevelled, 24000 - 40 * 3, 7, EXACT);
    ASSERT_POINT(point_of(nearest_to(topology_of(bevelled), IK_TOPOLOGY_EDGE, v3(20, 4, 20)).point),
                 v3(20, 3, 20), EXACT);
    /* The left face has 3 of its chamfer, and the front 2 of its own. At a depth z under the top they overlap
     * by (2 - 2 z / 3) (3 - 3 z / 2), which comes to 14 / 3. */
    ik_id firsts[] = {FACE_NEAR(topology_of(stock), 0, 15, 10), top};
    bevelled =
        chamfered(stock, AT(v3(20, 0, 20), v3(0, 15, 20)), (ik_chamfer){.distances = {3, 2}, firsts, 2});
    ASSERT_SOLID(bevelled, 24000 - 70 * 3 + 14.0 / 3, 8, EXACT);
    /* Of the cube in each corner a sixth stays, where three whole prisms would have taken three halves. */
    ASSERT_SOLID(chamfered(stock, ALL, (ik_chamfer){.distances = {3}}),
                 24000 - 4.5 * 360 + 8 * 27 * (2.0 / 3), 26, EXACT);
}
END_TEST

START_TEST(rings_are_tori_and_cones)
{
    ik_model *rod = cylinder_along(ORIGIN, UP(25), 12), *rounded = filleted(rod, ALL, RADII(3));
    ASSERT_SOLID(rounded, PI * 144 * 25 - 2 * 9 * SPANDREL * FULL_TURN * (12 - 3 * SPANDREL_CENTROID), 5,
                 EXACT);
    ck_assert_uint_eq(count_faces_of_shape(rounded, IK_SURFACE_TORUS), 2);
    ik_model *bevelled = chamfered(rod, ALL, (ik_chamfer){.distances = {3}});
    ASSERT_SOLID(bevelled, PI * 144 * 25 - 2 * 4.5 * FULL_TURN * 11, 5, EXACT);
    ck_assert_uint_eq(count_faces_of_shape(bevelled, IK_SURFACE_CONE), 2);
    ASSERT_SOLID(filleted(rod, AT(v3(0, 12, 25)), RADII(8)),
                 PI * 144 * 25 - 64 * SPANDREL * FULL_TURN * (12 - 8 * SPANDREL_CENTROID), 4, EXACT);
}
END_TEST

START_TEST(a_law_gives_a_cone_and_may_fall_to_nothing)
{
    ik_model *tapered = filleted(stock_block(), AT(v3(20, 0, 20)), RADII(0, 4));
    ck_assert_uint_eq(count_faces_of_shape(tapered, IK_SURFACE_CONE), 1);
    /* A plane across the edge cuts the cone in an ellipse that is within a half percent of the circle. */
    ASSERT_FRACTION(24000 - summarise_model(tapered).volume, 40 * 16 * SPANDREL / 3, 0.01);
    ik_model *bulging = filleted(stock_block(), AT(v3(20, 0, 20)), RADII(0, 4, 0));
    ASSERT_NEAR(nearest_to(topology_of(bulging), IK_TOPOLOGY_FACE, v3(20, 0, 20)).distance, 4 * (M_SQRT2 - 1),
                1e-3);
    ASSERT_NEAR(nearest_to(topology_of(bulging), IK_TOPOLOGY_VERTEX, v3(40, 0, 20)).distance, 0, 1e-9);
}
END_TEST

START_TEST(a_width_holds_where_the_angle_changes)
{
    ik_model *slanted = NULL;
    ck_assert_int_eq(ik_model_slice(test_context(), cylinder_along(ORIGIN, UP(40), 10), UP(20).at,
                                    v3(1, 0, 2).at, false, NULL, &slanted),
                     IK_OK);
    const ik_topology *topology =
        topology_of(filleted(kept_model(slanted), AT(v3(0, 10, 20)), (ik_fillet){.width = 2}));
    for (int side = -1; side <= 1; side += 2) {
        vec3 corner = v3(10 * side, 0, 20 - 5 * side);
        vec3 on_wall = point_of(nearest_to(topology, IK_TOPOLOGY_EDGE, v3_add(corner, UP(-3))).point),
             on_top = point_of(
                 nearest_to(topology, IK_TOPOLOGY_EDGE, v3_add(corner, v3(-3 * side, 0, 1.5 * side))).point);
        ASSERT_NEAR(v3_distance(on_wall, on_top), 2, 1e-3);
    }
}
END_TEST

static double curvature_across(const surface *support, double v)
{
    series terms;
    surface_series(support, v2(surface_middle(support).u, v), 2, &terms);
    vec3 across = series_derivative(&terms, 0, 1),
         normal = v3_unit(v3_cross(series_derivative(&terms, 1, 0), across));
    return fabs(v3_dot(series_derivative(&terms, 0, 2), normal)) / v3_dot(across, across);
}

/* Beside a rail, the curvature across differs from the face's by a power of the distance. */
START_TEST(smoother_sections_take_the_curvature_of_their_faces)
{
    ik_model *ball = NULL;
    ck_assert_int_eq(
        ik_model_slice(test_context(), sphere_at(ORIGIN, 10), ORIGIN.at, UP(1).at, false, NULL, &ball),
        IK_OK);
    kept_model(ball);
    for (ik_blend_section section = IK_SECTION_G2; section <= IK_SECTION_G3; section++) {
        ik_fillet fillet = RADII(2);
        fillet.section = section;
        const surface *support = LAST(filleted(ball, ALL, fillet)->parts.items->body.faces).surface;
        for (int side = 0; side < 2; side++) {
            bool is_flat = fabs(surface_point(support, v2(0, side)).z) < FITTED;
            double on_face = is_flat ? 0 : 0.1, step = side ? -0.005 : 0.005;
            ASSERT_NEAR(curvature_across(support, side), on_face, 1e-4);
            ASSERT_FRACTION((curvature_across(support, side + 2 * step) - on_face) /
                                (curvature_across(support, side + step) - on_face),
                            section == IK_SECTION_G2 ? 2 : 4, 0.1);
        }
    }
}
END_TEST

static ik_curvature curvature_near(const ik_figure *figure, vec3 point)
{
    ik_curvature found = {.size = sizeof found};
    ck_assert_int_eq(ik_figure_get_curvature(test_context(), figure, point.at, &found), IK_OK);
    return found;
}

/* Under any point of a convex fillet, the ball's centre lies at its radius from the old faces. */
START_TEST(freeform_fillets_have_their_radius_and_are_tangent)
{
    for (int round = 0; round < 3; round++) {
        ik_model *egg = NULL;
        ck_assert_int_eq(ik_model_make_ellipsoid(test_context(), NULL, random_between(14, 20),
                                                 random_between(10, 14), random_between(8, 12), &egg),
                         IK_OK);
        vec3 axis = v3(random_between(-8, 8), random_between(-8, 8), 40);
        ik_model *drilled =
            CUT(kept_model(egg),
                cylinder_along(v3_add_scaled(v3(random_between(4, 6), 0, 0), axis, -0.5), axis, 2.5));
        double radius = random_between(0.5, 1.5);
        ik_model *rounded = filleted(drilled, ALL, RADII(radius));
        ck_assert_double_lt(sharpest_edge(rounded), 0.1);
        const ik_figure *before = figure_of(drilled), *after = figure_of(rounded);
        const ik_topology *topology = topology_of(drilled);
        for (int i = 0; i < 10; i++) {
            vec3 near = v3(random_between(0, 10), random_between(-5, 5), i % 2 ? 9 : -9);
            ik_nearest on_edge = nearest_to(topology, IK_TOPOLOGY_EDGE, near);
            if (edge_by_id(topology, on_edge.id).convexity != IK_CONVEXITY_CONVEX)
                continue;
            ik_curvature at = curvature_near(after, point_of(on_edge.point));
            vec3 centre =
                v3_add_scaled(point_of(at.point), point_of(at.normal), copysign(radius, at.curvatures[0]));
            ASSERT_FRACTION(fabs(1 / at.curvatures[0]), radius, 0.01);
            ASSERT_NEAR(v3_distance(point_of(curvature_near(before, centre).point), centre), radius,
                        1e-3 * radius);
        }
    }
}
END_TEST

TEST_MAIN(a_chamfer_has_its_first_distance_on_the_chosen_face, rings_are_tori_and_cones,
          a_law_gives_a_cone_and_may_fall_to_nothing, a_width_holds_where_the_angle_changes,
          smoother_sections_take_the_curvature_of_their_faces,
          freeform_fillets_have_their_radius_and_are_tangent)
