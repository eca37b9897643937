/* The public view of topology, and igesinfo --topology. */
#include "igeskit/assembly.h"
#include "tests/support/tool.h"
#include "tests/support/walking.h"

#define ORIGIN v3(0, 0, 0)

/* A plate with a boss, and a hole through both. */
static const ik_model *bossed_plate(void)
{
    const ik_model *solid = boolean_of(IK_BOOLEAN_UNION, block_between(ORIGIN, v3(10, 8, 2)),
                                       cylinder_along(v3(5, 4, 1), v3(0, 0, 4), 3));
    return boolean_of(IK_BOOLEAN_SUBTRACT, solid, cylinder_along(v3(5, 4, -1), v3(0, 0, 9), 1));
}

START_TEST(faces_tell_their_surfaces_and_neighbours)
{
    const ik_topology *view = topology_of(bossed_plate());
    ck_assert_uint_eq(part_at(view, 0).face_count, 9);
    ik_face top = face_by_id(view, FACE_NEAR(view, 1, 1, 2.5)),
            hole = face_by_id(view, FACE_NEAR(view, 5, 4.5, 2.5));
    ck_assert_int_eq(top.shape, IK_SURFACE_PLANE);
    ASSERT_POINT(point_of(top.axis), v3(0, 0, 1), 1e-12);
    ASSERT_NEAR(top.point[2], 2, 1e-12);
    ck_assert_uint_eq(top.loop_count, 2);
    ck_assert_uint_eq(top.neighbour_count, 5);
    ck_assert_int_eq(hole.shape, IK_SURFACE_CYLINDER);
    ASSERT_NEAR(hole.radius, 1, 1e-12);
    ASSERT_POINT(v3_add(point_of(hole.point), point_of(hole.normal)), v3(5, 4, hole.point[2]), 1e-9);
    ck_assert_uint_eq(hole.neighbour_count, 2);

    view = topology_of(cone_along(v3(1, 2, 3), v3(0, 0, 4), 4, 2));
    ik_face wall = face_by_id(view, FACE_NEAR(view, 4, 2, 5));
    ck_assert_int_eq(wall.shape, IK_SURFACE_CONE);
    ASSERT_POINT(point_of(wall.origin), v3(1, 2, 11), 1e-9);
    ASSERT_POINT(point_of(wall.axis), v3(0, 0, -1), 1e-12);
    ASSERT_NEAR(wall.half_angle, atan(0.5) / DEGREE, 1e-9);
    wall = face_by_id(topology_of(torus_at(v3(1, 2, 3), v3(1, 0, 0), 5, 2)), 1);
    ck_assert(wall.shape == IK_SURFACE_TORUS && fabs(wall.radius - 5) + fabs(wall.tube_radius - 2) < 1e-12);
}
END_TEST

START_TEST(edges_tell_their_curves_and_convexity)
{
    const ik_topology *view = topology_of(bossed_plate());
    ik_id foot_id = EDGE_NEAR(view, 5, 7.1, 2.1);
    ik_edge foot = edge_by_id(view, foot_id), side = edge_by_id(view, EDGE_NEAR(view, 5, -1, 3));
    ck_assert(foot.shape == IK_CURVE_CIRCLE && foot.convexity == IK_CONVEXITY_CONCAVE);
    ASSERT_NEAR(foot.angle, -90, 1e-6);
    ASSERT_NEAR(foot.length, 6 * PI, 1e-9);
    ASSERT_POINT(point_of(foot.origin), v3(5, 4, 2), 1e-9);
    ck_assert(side.shape == IK_CURVE_LINE && side.convexity == IK_CONVEXITY_CONVEX);
    ASSERT_NEAR(side.angle, 90, 1e-6);
    ASSERT_POINT(v3_add_scaled(point_of(side.origin), point_of(side.axis), 10),
                 point_of(vertex_by_id(view, side.vertices[1]).point), 1e-9);
    ck_assert_uint_eq(vertex_by_id(view, side.vertices[0]).edge_count, 3);

    ik_curve *path = NULL;
    ik_surface *support = NULL;
    double values[2][3];
    ck_assert_int_eq(ik_topology_copy_curve(test_context(), view, foot_id, &path), IK_OK);
    ck_assert_int_eq(ik_curve_evaluate(test_context(), path, 1, 1, values[0]), IK_OK);
    ASSERT_POINT(v3_unit(v3_cross(v3_sub(point_of(values[0]), v3(5, 4, 2)), point_of(values[1]))),
                 point_of(foot.axis), 1e-9);
    ik_face boss = face_by_id(view, FACE_NEAR(view, 5, 7.1, 4));
    ck_assert_int_eq(ik_topology_copy_surface(test_context(), view, FACE_NEAR(view, 5, 7.1, 4), &support),
                     IK_OK);
    ck_assert_int_eq(ik_surface_evaluate(test_context(), support, boss.low[0], boss.high[1], 0, values[0]),
                     IK_OK);
    ASSERT_NEAR(hypot(values[0][0] - 5, values[0][1] - 4), 3, 1e-12);
    ik_curve_destroy(path);
    ik_surface_destroy(support);
}
END_TEST

/* In a solid each edge is used once each way, and each outer loop turns right-handed about its face's normal.
 */
static void assert_loops_fit(const ik_topology *view)
{
    ik_part solid = part_at(view, 0);
    for (size_t i = 0; i < solid.edge_count; i++) {
        ik_edge line = edge_by_id(view, solid.edges[i]);
        ck_assert(line.use_count == 2 && line.uses[0].is_reversed != line.uses[1].is_reversed);
    }
    for (size_t i = 0; i < solid.face_count; i++) {
        ik_face flat = face_by_id(view, solid.faces[i]);
        ik_face_loop outer = loop_at(view, flat.first_loop);
        vec3 area = ORIGIN;
        for (size_t k = 0; k < outer.coedge_count; k++) {
            ik_coedge use = outer.coedges[k], next = outer.coedges[(k + 1) % outer.coedge_count];
            ik_edge line = edge_by_id(view, use.edge);
            ck_assert_uint_eq(line.vertices[!use.is_reversed],
                              edge_by_id(view, next.edge).vertices[next.is_reversed]);
            area =
                v3_add(area, v3_cross(point_of(vertex_by_id(view, line.vertices[use.is_reversed]).point),
                                      point_of(vertex_by_id(view, line.vertices[!use.is_reversed]).point)));
        }
        ASSERT_POINT(v3_unit(area), point_of(flat.normal), 1e-9);
    }
}

START_TEST(regions_shells_and_loops_fit_together_also_in_a_mirror)
{
    ik_model *hollow = boolean_of(IK_BOOLEAN_SUBTRACT, block_between(ORIGIN, v3(9, 9, 9)),
                                  block_between(v3(2, 2, 2), v3(4, 5, 6)));
    for (int pass = 0; pass < 2; pass++) {
        const ik_topology *view = topology_of(hollow);
        assert_loops_fit(view);
        ck_assert_uint_eq(part_at(view, 0).region_count, 3);
        ik_face inner = face_by_id(view, FACE_NEAR(view, 3, pass ? -3 : 3, 5.9));
        ASSERT_POINT(point_of(inner.normal), v3(0, 0, -1), 1e-12);
        ik_shell behind = {.size = sizeof behind};
        ik_region material = {.size = sizeof material};
        ck_assert_int_eq(ik_topology_get_shell(view, inner.shells[1], &behind), IK_OK);
        ck_assert_int_eq(ik_topology_get_region(view, behind.region, &material), IK_OK);
        ck_assert(!behind.is_outer && behind.is_closed && behind.use_count == 6 && behind.uses[0].is_back);
        ck_assert(material.is_solid && material.shell_count == 2 && material.shells[1] == inner.shells[1]);
        ck_assert_int_eq(edge_by_id(view, loop_at(view, inner.first_loop).coedges[0].edge).convexity,
                         IK_CONVEXITY_CONCAVE);
        ck_assert_int_eq(
            ik_model_transform(test_context(), hollow, (double[]){1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0}),
            IK_OK);
    }
}
END_TEST

START_TEST(the_uses_of_an_edge_go_round_it)
{
    const ik_topology *view =
        topology_of(boolean_of(IK_BOOLEAN_MERGE, sheet_from(v3(-1, 0, 0), v3(2, 0, 0), v3(0, 0, 1)),
                               sheet_from(v3(0, -1, 0), v3(0, 2, 0), v3(0, 0, 1))));
    ik_edge hub = edge_by_id(view, EDGE_NEAR(view, 0, 0, 0.5));
    ck_assert(hub.use_count == 4 && hub.convexity == IK_CONVEXITY_NONE);
    for (size_t i = 0; i < 4; i++)
        ck_assert(v3_dot(v3_cross(point_of(face_by_id(view, hub.uses[i].face).point),
                                  point_of(face_by_id(view, hub.uses[(i + 1) % 4].face).point)),
                         point_of(hub.axis)) > 0);
}
END_TEST

START_TEST(the_nearest_face_of_placed_blocks_is_that_of_the_closed_form)
{
    static const double PLACEMENTS[2][12] = {{0, -2, 0, -10, 2, 0, 0, 0, 0, 0, 2, 0},
                                             {3, 0, 0, 10, 0, 1, 0, 0, 0, 0, 0.5, 0}};
    const box3 boxes[] = {{v3(-14, 0, 0), v3(-10, 2, 6)}, {v3(10, 0, 0), v3(13, 2, 1.5)}};
    ik_model *pair = NULL;
    ik_model_create(test_context(), &pair);
    ck_assert_int_eq(ik_model_add(test_context(), kept_model(pair), block_between(ORIGIN, v3(1, 2, 3)),
                                  PLACEMENTS[0], 2, "Block"),
                     IK_OK);
    const ik_topology *view = topology_of(pair);
    ck_assert(ik_topology_part_count(view) == 1 && part_at(view, 0).placement_count == 2);
    ck_assert_mem_eq(part_at(view, 0).placements, PLACEMENTS, sizeof PLACEMENTS);
    ck_assert_str_eq(part_at(view, 0).name, "Block");
    for (int trial = 0; trial < 60; trial++) {
        vec3 point = v3(random_between(6, 16) * (trial % 2 ? 1 : -1), random_between(-3, 5),
                        random_between(6.1, 9)),
             foot;
        for (int k = 0; k < 3; k++)
            foot.at[k] = clamp(point.at[k], boxes[trial % 2].low.at[k], boxes[trial % 2].high.at[k]);
        ik_nearest found = nearest_to(view, IK_TOPOLOGY_FACE, point);
        ck_assert_uint_eq(found.placement, (size_t)trial % 2);
        ASSERT_POINT(point_of(found.point), foot, 1e-7);
    }
    ASSERT_NEAR(face_by_id(view, FACE_NEAR(view, 13.1, 1, 5)).normal[2], 1, 1e-12);
}
END_TEST

START_TEST(what_names_nothing_is_refused)
{
    const ik_topology *view = topology_of(wire_between(ORIGIN, v3(1, 0, 0)));
    ik_face found = {.size = sizeof found};
    ik_surface *support = NULL;
    ck_assert_int_eq(ik_topology_get_face(view, 0, &found), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_topology_get_face(NULL, 1, &found), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_topology_copy_surface(test_context(), view, 1, &support), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(
        ik_topology_find_nearest(test_context(), view, IK_TOPOLOGY_FACE, ORIGIN.at, &(ik_nearest){0}),
        IK_ERROR_EMPTY);
    ck_assert_int_eq(ik_topology_find_nearest(test_context(), view, 0, ORIGIN.at, &(ik_nearest){0}),
                     IK_ERROR_ARGUMENT);
    ck_assert_uint_eq(edge_by_id(view, EDGE_NEAR(view, 5, 5, 5)).use_count, 0);
}
END_TEST

START_TEST(igesinfo_lists_the_same_in_all_three_forms)
{
    const char *text = RUN_FOR(0, "igesinfo", SAMPLE("pillow_block"), "--topology").output;
    ASSERT_CONTAINS(text, "6 faces, 12 edges, 8 vertices");
    ASSERT_CONTAINS(text, "line, length 40, through (20, 30, 0), convex by 90 degrees");
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", SAMPLE("pillow_block"), "--topology", "--json").output,
                    "\"convexity\": \"convex\"");
    const char *xml =
        RUN_FOR(0, "igesinfo", SAMPLE("pillow_block"), "--topology", "--xml", "--units", "cm").output;
    ck_assert_str_eq(report_value(xml, "count(//topology//face[type='nurbs'])"), "2");
    ck_assert_str_eq(report_value(xml, "round(sum(//topology//edge/length))"), "36");
    ck_assert_str_eq(report_value(xml, "count(//topology//region[solid='true']//id)"), "6");
    xml = RUN_FOR(0, "igesinfo", SAMPLE("cones_and_spheres"), "--topology", "--xml").output;
    ck_assert_str_eq(report_value(xml, "count(//topology//face[type='sphere']) > 0"), "true");
}
END_TEST

TEST_MAIN(faces_tell_their_surfaces_and_neighbours, edges_tell_their_curves_and_convexity,
          regions_shells_and_loops_fit_together_also_in_a_mirror, the_uses_of_an_edge_go_round_it,
          the_nearest_face_of_placed_blocks_is_that_of_the_closed_form, what_names_nothing_is_refused,
          igesinfo_lists_the_same_in_all_three_forms)
