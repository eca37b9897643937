#include "igeskit/construct.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/measure.h"
#include "igeskit/tessellate.h"
#include "kernel/geometry/analytic.h"
#include "kernel/topology/model.h"
#include "tests/support/handwritten.h"

static const ik_frame TILTED = {{3, -4, 5}, {1, 2, 2}, {2, 1, -2}};
static const double ORIGIN[3] = {0, 0, 0}, Y_AXIS[3] = {0, 1, 0};
static ik_model *model;

static void check_bodies(job *work, void *data)
{
    const ik_model *made = data;
    for (uint32_t i = 0; i < made->parts.count; i++)
        ck_assert_pstr_eq(body_fault(work->scratch, &made->parts.items[i].body), NULL);
}

/* Destroys the model. */
static ik_measures measure(ik_model *made)
{
    ik_measurement *measurement = NULL;
    ik_measures total = {.size = sizeof total};
    ck_assert_int_eq(job_run(NULL, NULL, check_bodies, made), IK_OK);
    ck_assert_int_eq(ik_model_measure(test_context(), made, &measurement), IK_OK);
    ck_assert_int_eq(ik_measurement_get_total(measurement, &total), IK_OK);
    ck_assert_str_eq(diagnostics_text(), "");
    ik_measurement_destroy(measurement);
    ik_model_destroy(made);
    return total;
}

static void assert_solid(ik_status status, uint64_t faces, double volume)
{
    ck_assert_msg(status == IK_OK, "%s", diagnostics_text());
    ik_mesh *mesh = NULL;
    ik_mesh_facts facts = {.size = sizeof facts};
    ck_assert_int_eq(ik_model_tessellate(test_context(), model, NULL, &mesh), IK_OK);
    ik_mesh_get_facts(mesh, &facts);
    ik_mesh_destroy(mesh);
    ck_assert_uint_eq(facts.open_edges, 0);
    ASSERT_NEAR(facts.volume, volume, 0.02 * volume);
    ik_measures total = measure(model);
    ck_assert_int_eq(total.kind, IK_BODY_SOLID);
    ck_assert_uint_eq(total.faces, faces);
    ASSERT_NEAR(total.volume, volume, 1e-7 * volume);
}

START_TEST(primitives_have_their_volumes)
{
    const ik_context *context = test_context();
    assert_solid(ik_model_make_block(context, &TILTED, 2, 3, 4, &model), 6, 24);
    assert_solid(ik_model_make_wedge(context, &TILTED, 4, 3, 2, 1, &model), 6, 15);
    assert_solid(ik_model_make_wedge(context, NULL, 4, 3, 2, 0, &model), 5, 12);
    assert_solid(ik_model_make_cylinder(context, &TILTED, 2, 5, &model), 3, 20 * PI);
    assert_solid(ik_model_make_cone(context, &TILTED, 2, 1, 3, &model), 3, 7 * PI);
    assert_solid(ik_model_make_cone(context, NULL, 2, 0, 3, &model), 2, 4 * PI);
    assert_solid(ik_model_make_cone(context, NULL, 0, 2, 3, &model), 2, 4 * PI);
    assert_solid(ik_model_make_sphere(context, &TILTED, 3, &model), 1, 36 * PI);
    assert_solid(ik_model_make_ellipsoid(context, &TILTED, 1, 2, 3, &model), 1, 8 * PI);
    assert_solid(ik_model_make_torus(context, &TILTED, 5, 2, &model), 1, 40 * PI * PI);
}
END_TEST

static ik_model *polyline(const double *points, size_t count)
{
    ik_model *made = NULL;
    ck_assert_int_eq(ik_model_make_polyline(test_context(), points, count, &made), IK_OK);
    return made;
}

START_TEST(a_vertex_sweeps_a_wire_and_a_wire_a_sheet)
{
    ik_model *point = polyline((double[]){2, 1, 0}, 1), *line = polyline((double[]){0, 4, 0, 3, 0, 0}, 2);
    ck_assert_int_eq(ik_model_revolve(test_context(), point, ORIGIN, Y_AXIS, 90, &model), IK_OK);
    ASSERT_NEAR(measure(model).length, PI, 1e-9);
    ck_assert_int_eq(ik_model_extrude(test_context(), point, (double[]){0, 3, 4}, &model), IK_OK);
    ASSERT_NEAR(measure(model).length, 5, 1e-9);
    ck_assert_int_eq(ik_model_extrude(test_context(), line, (double[]){0, 0, 2}, &model), IK_OK);
    ASSERT_NEAR(measure(model).area, 10, 1e-9);
    ck_assert_int_eq(ik_model_revolve(test_context(), line, ORIGIN, Y_AXIS, 360, &model), IK_OK);
    ik_model_destroy(point);
    ik_model_destroy(line);
    ck_assert_int_eq(surface_analytic(model->parts.items[0].body.faces.items[0].surface, 0).kind,
                     ANALYTIC_CONE);
    ASSERT_NEAR(measure(model).area, 15 * PI, 1e-7);
}
END_TEST

START_TEST(a_face_with_a_hole_sweeps_a_solid)
{
    ik_model *outlines[2] = {polyline((double[]){2, 0, 0, 6, 0, 0, 6, 4, 0, 2, 4, 0, 2, 0, 0}, 5)},
             *plate = NULL;
    ck_assert_int_eq(ik_model_make_arc(NULL, &(ik_frame){{4, 2, 0}, {0, 0, 1}, {0}}, 1, 360, &outlines[1]),
                     IK_OK);
    ck_assert_int_eq(ik_model_make_face(NULL, (const ik_model *const *)outlines, 2, &plate), IK_OK);
    ik_model_destroy(outlines[0]);
    ik_model_destroy(outlines[1]);
    double area = 16 - PI;
    assert_solid(ik_model_extrude(test_context(), plate, (double[]){0, 0, -3}, &model), 7, 3 * area);
    assert_solid(ik_model_extrude(test_context(), plate, (double[]){1, 2, 3}, &model), 7, 3 * area);
    assert_solid(ik_model_revolve(test_context(), plate, ORIGIN, Y_AXIS, 270, &model), 7, 6 * PI * area);
    assert_solid(ik_model_revolve(test_context(), plate, ORIGIN, Y_AXIS, 360, &model), 5, 8 * PI * area);
    assert_solid(ik_model_revolve(test_context(), plate, (double[]){2, 0, 0}, Y_AXIS, 180, &model), 6,
                 2 * PI * area);
    ck_assert_int_eq(ik_model_revolve(test_context(), plate, (double[]){3, 0, 0}, Y_AXIS, 90, &model),
                     IK_ERROR_ARGUMENT);
    ASSERT_DIAGNOSTIC("crosses the axis");
    ck_assert_int_eq(ik_model_extrude(test_context(), plate, Y_AXIS, &model), IK_ERROR_ARGUMENT);
    ASSERT_DIAGNOSTIC("within its own plane");
    ik_model_destroy(plate);
}
END_TEST

START_TEST(bad_sizes_are_refused)
{
    ck_assert_int_eq(ik_model_make_block(test_context(), NULL, 1, 0, 1, &model), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_make_sphere(test_context(), NULL, NAN, &model), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_make_sphere(test_context(), &(ik_frame){0}, 1, &model), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_make_face(test_context(), NULL, 0, &model), IK_ERROR_ARGUMENT);
    ck_assert_ptr_null(model);
    ASSERT_DIAGNOSTIC("a size is not positive");
}
END_TEST

static ik_status import(const ik_document *document)
{
    return ik_model_import(test_context(), document, NULL, &model);
}

START_TEST(iges_primitives_take_their_defaults)
{
    assert_solid(import(DOCUMENT_OF("150,2,3,4;")), 6, 24);
    assert_solid(import(DOCUMENT_OF("152,4,3,2,1;")), 6, 15);
    assert_solid(import(DOCUMENT_OF("154,5,2,1,1,1,1,0,0;")), 3, 20 * PI);
    assert_solid(import(DOCUMENT_OF("156,3,2;")), 2, 4 * PI);
    assert_solid(import(DOCUMENT_OF("158,3;")), 1, 36 * PI);
    assert_solid(import(DOCUMENT_OF("160,5,2;")), 1, 40 * PI * PI);
    assert_solid(import(DOCUMENT_OF("168,3,2,1;")), 1, 8 * PI);
    assert_solid(import(DOCUMENT_OF("100,0,0,0,2,0,2,0;", "164,1,5;")), 3, 20 * PI);
}
END_TEST

START_TEST(open_profiles_close_as_their_form_says)
{
    const char *vee = "form=12|106,2,3,1,0,0,2,0,1,1,0,2;";
    /* Pappus: a triangle of area 1 whose centroid is 4/3 from the axis, and a cylinder inside it. */
    assert_solid(import(DOCUMENT_OF(vee, "form=1|162,1;")), 3, 8 * PI / 3);
    assert_solid(import(DOCUMENT_OF(vee, "162,1;")), 4, 8 * PI / 3 + 2 * PI);
    assert_solid(import(DOCUMENT_OF("100,0,0,0,0,-3,0,3;", "162,1,0.25,0,0,0,0,1,0;")), 3, 9 * PI);
}
END_TEST

TEST_MAIN(primitives_have_their_volumes, a_vertex_sweeps_a_wire_and_a_wire_a_sheet,
          a_face_with_a_hole_sweeps_a_solid, bad_sizes_are_refused, iges_primitives_take_their_defaults,
          open_profiles_close_as_their_form_says)
