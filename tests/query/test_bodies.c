/* Classification, rays, projections, silhouettes and clashes. */
#include "igeskit/tessellate.h"
#include "tests/support/draft.h"
#include "tests/support/figures.h"

#define X v3(1, 0, 0)
#define Z v3(0, 0, 1)
#define ORIGIN v3(0, 0, 0)
#define TIGHT 1e-7
#define FITTED 1e-4

/* A block of 10 x 10 x 4 with a hole of radius 2 through its middle. */
static const ik_model *drilled_block(void)
{
    return boolean_of(IK_BOOLEAN_SUBTRACT, block_between(v3(-5, -5, 0), v3(5, 5, 4)),
                      cylinder_along(ORIGIN, v3(0, 0, 4), 2));
}

static ik_relation place_of(vec3 point, const ik_figure *target)
{
    return FIND(ik_classify, point_figure(point), target, NULL)->items[0].relation;
}

START_TEST(points_against_a_solid)
{
    const ik_figure *block = figure_of(drilled_block());
    for (int i = 0; i < 60; i++) {
        vec3 p = v3(random_between(-6, 6), random_between(-6, 6), random_between(-1, 5));
        bool is_inside = greater(fabs(p.x), fabs(p.y)) < 5 && p.z > 0 && p.z < 4 && hypot(p.x, p.y) > 2;
        ck_assert_int_eq(place_of(p, block), is_inside ? IK_RELATION_INSIDE : IK_RELATION_OUTSIDE);
    }
    ck_assert_int_eq(place_of(v3(1.2, 1.6, 1), block), IK_RELATION_ON_BOUNDARY);
    ck_assert_int_eq(place_of(v3(5, 5, 4), block), IK_RELATION_ON_BOUNDARY);
    ck_assert_int_eq(place_of(v3(1.1999, 1.6, 4), block), IK_RELATION_OUTSIDE);
}
END_TEST

START_TEST(points_and_curves_against_a_face)
{
    const ik_figure *face = figure_of(boolean_of(
        IK_BOOLEAN_SUBTRACT, sheet_from(v3(-5, -5, 0), v3(10, 0, 0), v3(0, 10, 0)), sphere_at(ORIGIN, 2)));
    ck_assert_int_eq(place_of(v3(1.2001, 1.6, 0), face), IK_RELATION_INSIDE);
    ck_assert_int_eq(place_of(v3(1.2, 1.6, 0), face), IK_RELATION_ON_BOUNDARY);
    ck_assert_int_eq(place_of(v3(1.1999, 1.6, 0), face), IK_RELATION_OUTSIDE);
    const found_list *across =
        FIND(ik_classify, figure_of(wire_between(v3(-7, 1.2, 0), v3(4, 1.2, 0))), face, NULL);
    static const double LENGTHS[] = {2, 3.4, 3.2, 2.4};
    ck_assert_uint_eq(across->count, 4);
    for (int i = 0; i < 4; i++) {
        ck_assert_int_eq(across->items[i].relation, i % 2 ? IK_RELATION_INSIDE : IK_RELATION_OUTSIDE);
        ASSERT_NEAR(across->items[i].value, LENGTHS[i], FITTED);
    }
    const found_list *along =
        FIND(ik_classify, figure_of(wire_between(v3(5, 0, 0), v3(5, 8, 0))), face, NULL);
    ck_assert_int_eq(along->items[0].relation, IK_RELATION_ON_BOUNDARY);
    ASSERT_NEAR(along->items[0].value, 5, FITTED);
}
END_TEST

START_TEST(rays_enter_and_leave_faces_and_facets)
{
    const ik_model *block = drilled_block();
    ik_mesh *mesh = NULL;
    ik_figure *facets = NULL;
    ck_assert_int_eq(ik_model_tessellate(test_context(), block, NULL, &mesh), IK_OK);
    ck_assert_int_eq(ik_figure_of_mesh(test_context(), mesh, &facets), IK_OK);
    ik_mesh_destroy(mesh);
    const ik_figure *figures[] = {figure_of(block), facets};
    for (int k = 0; k < 2; k++) {
        static const double DISTANCES[] = {4, 7.4, 10.6, 14};
        const found_list *hits = FIND(ik_cast_ray, figures[k], v3(-9, 1.2, 1).at, v3(3, 0, 0).at, NULL);
        ck_assert_uint_eq(hits->count, 4);
        for (int i = 0; i < 4; i++) {
            ck_assert_int_eq(hits->items[i].relation, i % 2 ? IK_RELATION_LEAVING : IK_RELATION_ENTERING);
            ASSERT_NEAR(hits->items[i].value, DISTANCES[i], k ? 0.02 : TIGHT);
        }
        ASSERT_POINT(point_of(hits->items[1].normals[0]), v3(0.8, -0.6, 0), k ? 0.2 : TIGHT);
        /* In through an edge and out through the top, and past an edge without entering. */
        hits = FIND(ik_cast_ray, figures[k], v3(6, 6, 1).at, v3(-1, -1, 1).at, NULL);
        ck_assert_uint_eq(hits->count, 2);
        ck_assert_int_eq(hits->items[0].relation, IK_RELATION_ENTERING);
        hits = FIND(ik_cast_ray, figures[k], v3(6, 4, 1).at, v3(-1, 1, 0).at, NULL);
        ck_assert_uint_eq(hits->count, 1);
        ck_assert_int_eq(hits->items[0].relation, IK_RELATION_TANGENT);
    }
    ck_assert_int_eq(ik_find_section(test_context(), facets, ORIGIN.at, Z.at, NULL, next_answers()),
                     IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_cast_ray(test_context(), facets, ORIGIN.at, ORIGIN.at, NULL, next_answers()),
                     IK_ERROR_ARGUMENT);
    ik_figure_destroy(facets);
    const found_list *patch = FIND(ik_cast_ray, entity_figure(add_patch(ORIGIN, v3(4, 0, 0), v3(0, 2, 0))),
                                   v3(1, 1, -3).at, Z.at, NULL);
    ASSERT_NEAR(patch->items[0].uv[0][0], 0.25, TIGHT);
    ASSERT_NEAR(patch->items[0].uv[0][1], 0.5, TIGHT);
    ck_assert_int_eq(patch->items[0].entities[0], 1);
}
END_TEST

START_TEST(curves_are_dropped_and_projected)
{
    const ik_figure *ball = figure_of(sphere_at(ORIGIN, 5)),
                    *line = figure_of(wire_between(v3(-7, 3, 6), v3(7, 3, 6)));
    ASSERT_NEAR(FIND(ik_project, line, ball, NULL, NULL)->length, 10 * atan(7 / sqrt(45)), FITTED);
    ASSERT_NEAR(FIND(ik_project, line, ball, Z.at, NULL)->length, 8 * PI, FITTED);
    ASSERT_NEAR(FIND(ik_project, entity_figure(add_circle(v3(0, 0, 9), 3)), ball, Z.at, NULL)->length,
                12 * PI, FITTED);
    /* Over the hole and beyond the sides, the nearest point is on an edge and not under the line. */
    const found_list *dropped = FIND(ik_project, figure_of(wire_between(v3(-7, 1.2, 6), v3(7, 1.2, 6))),
                                     figure_of(drilled_block()), NULL, NULL);
    ck_assert_uint_eq(dropped->count, 2);
    ASSERT_NEAR(dropped->length, 6.8, 1e-3);
    ASSERT_POINT(point_of(FIND(ik_project, point_figure(v3(0, 6, 8)), ball, NULL, NULL)->items[0].points[1]),
                 v3(0, 3, 4), TIGHT);
    const found_list *pierced = FIND(ik_project, point_figure(v3(0, 3, 8)), ball, Z.at, NULL);
    ck_assert_uint_eq(pierced->count, 2);
    answer_at(pierced, v3(0, 3, -4), TIGHT);
}
END_TEST

START_TEST(silhouettes_of_smooth_and_sharp_solids)
{
    const ik_figure *ball = figure_of(sphere_at(ORIGIN, 5));
    ASSERT_NEAR(FIND(ik_find_silhouette, ball, v3(1, 2, 3).at, NULL)->length, 10 * PI, FITTED);
    ASSERT_NEAR(FIND(ik_find_silhouette, ball, v3(1, 2, 0).at, NULL)->length, 10 * PI, FITTED);
    ASSERT_NEAR(FIND(ik_find_silhouette, figure_of(torus_at(ORIGIN, Z, 5, 1)), Z.at, NULL)->length, 20 * PI,
                FITTED);
    const found_list *tube =
        FIND(ik_find_silhouette, figure_of(cylinder_along(ORIGIN, v3(0, 0, 7), 2)), v3(1, 2, 3).at, NULL);
    ck_assert_uint_eq(count_related(tube, IK_RELATION_TANGENT), 2);
    ASSERT_NEAR(tube->length, 14 + 4 * PI, FITTED);
    const ik_figure *block = figure_of(block_between(ORIGIN, v3(1, 2, 3)));
    ASSERT_NEAR(FIND(ik_find_silhouette, block, v3(1, 1, 1).at, NULL)->length, 12, TIGHT);
    ASSERT_NEAR(FIND(ik_find_silhouette, block, Z.at, NULL)->length, 6, TIGHT);
}
END_TEST

START_TEST(clashes_tell_overlap_from_touch)
{
    add_box(ORIGIN, v3(10, 10, 10));
    add_box(v3(8, 7, 6), v3(5, 5, 5));
    add_box(v3(-3, 2, 2), v3(3, 3, 3));
    add_box(v3(30, 0, 0), v3(1, 1, 1));
    add_box(v3(1, 1, 1), v3(1, 2, 1));
    const found_list *clashes = FIND(ik_find_clashes, figure_of(read_model(NULL)), NULL);
    static const double VOLUMES[] = {24, 0, 2};
    static const unsigned OTHERS[] = {1, 2, 4};
    ck_assert_uint_eq(clashes->count, 3);
    for (int i = 0; i < 3; i++) {
        ck_assert_uint_eq(clashes->items[i].bodies[0], 0);
        ck_assert_uint_eq(clashes->items[i].bodies[1], OTHERS[i]);
        ck_assert_int_eq(clashes->items[i].relation, i == 1 ? IK_RELATION_TANGENT : IK_RELATION_INSIDE);
        ASSERT_NEAR(clashes->items[i].value, VOLUMES[i], TIGHT);
    }
}
END_TEST

TEST_MAIN(points_against_a_solid, points_and_curves_against_a_face, rays_enter_and_leave_faces_and_facets,
          curves_are_dropped_and_projected, silhouettes_of_smooth_and_sharp_solids,
          clashes_tell_overlap_from_touch)
