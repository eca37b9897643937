/* Trimmed faces and bodies from the caller's own curves, surfaces and tables. */
#include "igeskit/builder.h"
#include "kernel/geometry/handles.h"
#include "tests/support/loose_model.h"
#include "tests/support/walking.h"

#define ORIGIN v3(0, 0, 0)

enum { MOST_HANDLES = 64 };

static const ik_curve *curve_of(curve_span span)
{
    static ik_curve *volatile kept[MOST_HANDLES];
    static size_t count;
    ik_curve *made = NULL;
    ck_assert_int_eq(curve_handle_of(test_context(), span, &made), IK_OK);
    return kept[count++] = made;
}

static const ik_surface *surface_of(const surface *support, box2 range)
{
    static ik_surface *volatile kept[MOST_HANDLES];
    static size_t count;
    ik_surface *made = NULL;
    ck_assert_int_eq(surface_handle_of(test_context(), support, range, &made), IK_OK);
    return kept[count++] = made;
}

static const ik_curve *line_of(job *work, vec3 from, vec3 to)
{
    return curve_of(curve_whole(curve_line(work->keep, from, to)));
}

static ik_model *body_of(ik_body_tables tables)
{
    ik_model *model = NULL;
    tables.size = sizeof tables;
    ik_model_make_body(test_context(), &tables, &model);
    return kept_model(model);
}

static void assert_refused(ik_body_tables tables, ik_status status, const char *text)
{
    ik_model *model = NULL;
    tables.size = sizeof tables;
    ck_assert_int_eq(ik_model_make_body(test_context(), &tables, &model), status);
    ck_assert_ptr_null(model);
    ASSERT_DIAGNOSTIC(text);
}

static const double CORNERS[] = {0, 0, 0, 3, 0, 0, 0, 4, 0, 0, 0, 5, 0, 0, -5, 9, 9, 9};
static const uint32_t ENDS[] = {1, 2, 2, 3, 3, 1, 1, 4, 2, 4, 3, 4, 1, 5, 2, 5, 3, 5},
                      THREES[] = {3, 3, 3, 3, 3, 3, 3};
static const int32_t SIDES[] = {1, 2, 3, 1, 5, -4, 2, 6, -5, 4, -6, 3, 1, 8, -7, 2, 9, -8, 3, 7, -9};

/* Two tetrahedra on one triangle: the first four faces make the upper one. */
static ik_body_tables tetrahedra(size_t faces)
{
    return (ik_body_tables){.vertex_count = 6,
                            .points = CORNERS,
                            .edge_count = 9,
                            .edge_vertices = ENDS,
                            .face_count = faces,
                            .loop_sizes = THREES,
                            .loop_edges = SIDES};
}

START_TEST(tables_give_solids_wires_and_points_with_their_numbers_as_ids)
{
    const ik_model *model = body_of(tetrahedra(4));
    model_summary found = summarise_model(model);
    ck_assert_uint_eq(found.solids, 1);
    ASSERT_FRACTION(found.volume, 10, 1e-12);
    ASSERT_FRACTION(found.wire_length, 5 + sqrt(34) + sqrt(41), 1e-12);
    const ik_topology *view = topology_of(model);
    ASSERT_POINT(point_of(face_by_id(view, 1).normal), v3(0, 0, -1), 1e-12);
    for (ik_id id = 1; id <= 9; id++) {
        ik_edge line = edge_by_id(view, id);
        ck_assert_uint_eq(line.use_count, id <= 6 ? 2 : 0);
        bool is_turned = line.vertices[0] != ENDS[2 * id - 2];
        ck_assert(line.vertices[is_turned] == ENDS[2 * id - 2] &&
                  line.vertices[!is_turned] == ENDS[2 * id - 1]);
    }
    ck_assert_uint_eq(vertex_by_id(view, 1).edge_count, 4);
    ASSERT_POINT(point_of(vertex_by_id(view, 6).point), v3(9, 9, 9), 0);
}
END_TEST

START_TEST(three_faces_on_an_edge_make_cells)
{
    const ik_model *model = body_of(tetrahedra(7));
    ck_assert_uint_eq(summarise_model(model).solids, 2);
    ASSERT_FRACTION(summarise_model(model).volume, 20, 1e-12);
    ck_assert_uint_eq(edge_by_id(topology_of(model), 2).use_count, 3);
}
END_TEST

JOB_TEST(a_can_needs_no_seam_in_its_tables)
{
    const ik_surface *wall =
        surface_of(surface_cylinder(work->keep, world_frame(), 2), (box2){v2(0, -9), v2(FULL_TURN, 9)});
    const ik_model *can = body_of((ik_body_tables){
        .vertex_count = 2,
        .points = (double[]){2, 0, 0, 0, 2, 5},
        .edge_count = 2,
        .edge_vertices = (uint32_t[]){1, 1, 2, 2},
        .curves = (const ik_curve *[]){curve_of(circle_about_z(work, ORIGIN, 2, 0)),
                                       curve_of(circle_about_z(work, v3(0, 0, 5), 2, PI / 2))},
        .face_count = 3,
        .surfaces = (const ik_surface *[]){wall, NULL, NULL},
        .loop_counts = (uint32_t[]){2, 1, 1},
        .loop_sizes = (uint32_t[]){1, 1, 1, 1},
        .loop_edges = (int32_t[]){1, -2, -1, 2}});
    ck_assert_uint_eq(summarise_model(can).solids, 1);
    ASSERT_FRACTION(summarise_model(can).volume, 20 * PI, 1e-9);
    ASSERT_NEAR(edge_by_id(topology_of(can), 2).middle[2], 5, 1e-12);
}

JOB_TEST(tables_that_do_not_fit_are_refused_by_place)
{
    ik_body_tables tables = tetrahedra(2);
    tables.loop_edges = (int32_t[]){1, 2, 3, 1, -5, -4};
    assert_refused(tables, IK_ERROR_ARGUMENT, "in face 2, edge -5 does not start at vertex 2");
    tables.loop_edges = (int32_t[]){1, 2, 10};
    assert_refused(tables, IK_ERROR_ARGUMENT, "face 1 names edge 10");
    tables = tetrahedra(1);
    tables.vertex_count = 4;
    assert_refused(tables, IK_ERROR_ARGUMENT, "edge 7 names vertex 5");
    tables = tetrahedra(1);
    tables.loop_sizes = (uint32_t[]){4};
    tables.loop_edges = (int32_t[]){1, 2, 6, -4};
    assert_refused(tables, IK_ERROR_GEOMETRY, "face 1");
    tables = tetrahedra(1);
    tables.curves = (const ik_curve *[9]){line_of(work, ORIGIN, v3(3.01, 0, 0))};
    assert_refused(tables, IK_ERROR_GEOMETRY, "the curve of edge 1 ends 0.01 mm from vertex 2");
    tables.tolerance = 0.02;
    ASSERT_NEAR(summarise_model(body_of(tables)).area, 6, 0.03);
}

static ik_status trim_surface(const ik_surface *support, ik_loop_space space, const ik_curve *const *curves,
                              const size_t *sizes, size_t count, double *area)
{
    ik_model *model = NULL;
    ik_status status =
        ik_model_make_trimmed_face(test_context(), support, space, curves, sizes, count, &model);
    *area = summarise_model(model).area;
    ik_model_destroy(model);
    return status;
}

JOB_TEST(loops_trim_a_surface_in_space_or_in_its_parameters)
{
    const ik_surface *ball = surface_of(surface_sphere(work->keep, world_frame(), 5),
                                        (box2){v2(0, -PI / 2), v2(FULL_TURN, PI / 2)}),
                     *wall = surface_of(surface_cylinder(work->keep, world_frame(), 2),
                                        (box2){v2(0, 0), v2(PI, 9)});
    curve_span parallel = circle_about_z(work, v3(0, 0, 3), 4, 1);
    double area = 0;
    for (int is_below = 0; is_below < 2; is_below++) {
        const ik_curve *rim = curve_of(is_below ? span_reversed(parallel) : parallel);
        ck_assert_int_eq(trim_surface(ball, IK_LOOPS_IN_SPACE, &rim, (size_t[]){1}, 1, &area), IK_OK);
        ASSERT_FRACTION(area, 10 * PI * (is_below ? 8 : 2), 1e-7);
    }
    ck_assert_int_eq(trim_surface(wall, IK_LOOPS_IN_SPACE, NULL, NULL, 0, &area), IK_OK);
    ASSERT_FRACTION(area, 18 * PI, 1e-9);
    const ik_curve *curves[] = {curve_of(circle_about_z(work, v3(2, 1, 0), 0.5, 0)),
                                line_of(work, ORIGIN, v3(3, 0, 0)), line_of(work, ORIGIN, v3(3, 6, 0)),
                                line_of(work, v3(3, 0, 0), v3(3, 6, 0))};
    ck_assert_int_eq(trim_surface(wall, IK_LOOPS_IN_PARAMETERS, curves, (size_t[]){1, 3}, 2, &area), IK_OK);
    ASSERT_FRACTION(area, 2 * (9 - PI / 4), 1e-7);
    ck_assert_int_eq(trim_surface(wall, IK_LOOPS_IN_PARAMETERS, curves + 1, (size_t[]){2}, 1, &area),
                     IK_ERROR_GEOMETRY);
    ck_assert_int_eq(trim_surface(ball, IK_LOOPS_IN_SPACE,
                                  (const ik_curve *[]){curve_of(circle_about_z(work, v3(0, 0, 3), 4.01, 0))},
                                  (size_t[]){1}, 1, &area),
                     IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("off its surface");
}

JOB_TEST(loops_that_cross_or_bound_no_face_are_refused)
{
    const ik_surface *flat =
                         surface_of(surface_plane(work->keep, world_frame()), (box2){v2(-9, -9), v2(9, 9)}),
                     *cone = surface_of(surface_cone(work->keep, world_frame(), 5, -PI / 4),
                                        (box2){v2(0, 0), v2(FULL_TURN, 5)});
    const ik_curve *circles[] = {curve_of(circle_about_z(work, ORIGIN, 5, 0)),
                                 curve_of(circle_about_z(work, v3(0, 3.01, 0), 2, 0)),
                                 curve_of(span_reversed(circle_about_z(work, v3(0, 0, 2), 3, 0)))};
    double area = 0;
    ck_assert_int_eq(trim_surface(flat, IK_LOOPS_IN_SPACE, circles, (size_t[]){1, 1}, 2, &area),
                     IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("the loops of face 1 cross at");
    ck_assert_int_eq(trim_surface(cone, IK_LOOPS_IN_SPACE, circles + 2, (size_t[]){1}, 1, &area),
                     IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("on their left");
}

START_TEST(a_cell_that_one_other_surrounds_is_a_cavity)
{
    ik_body_tables tables = tetrahedra(0);
    tables.points = (double[]){0, 0, 0, 3, 0, 0, 0, 4, 0, 0, 0, 5, 0.5, 1, 0.5, 0.5, 0.5, 1};
    tables.edge_count = 11;
    tables.edge_vertices = (uint32_t[]){1, 2, 2, 3, 3, 1, 1, 4, 2, 4, 3, 4, 1, 5, 2, 5, 1, 6, 2, 6, 5, 6};
    tables.face_count = 8;
    tables.loop_sizes = (uint32_t[]){3, 3, 3, 3, 3, 3, 3, 3};
    tables.loop_edges =
        (int32_t[]){1, 2, 3, 1, 5, -4, 2, 6, -5, 4, -6, 3, 1, 8, -7, 1, 10, -9, 7, 11, -9, 8, 11, -10};
    ASSERT_FRACTION(summarise_model(body_of(tables)).volume, 10 - 3 * 0.75 / 6, 1e-12);
}
END_TEST

TEST_MAIN(loops_that_cross_or_bound_no_face_are_refused, a_cell_that_one_other_surrounds_is_a_cavity,
          tables_give_solids_wires_and_points_with_their_numbers_as_ids, three_faces_on_an_edge_make_cells,
          a_can_needs_no_seam_in_its_tables, tables_that_do_not_fit_are_refused_by_place,
          loops_trim_a_surface_in_space_or_in_its_parameters)
