/* Repeated curves and points go, and their near neighbours stay. */
#include <string.h>

#include "kernel/geometry/to_nurbs.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

static const attributes PLAIN = {0};

static ik_model *box_model(job *work)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(1e6, 1e6, 1e6));
    return model_of(work, &faces);
}

static void add_wire(job *work, ik_model *model, curve_span span)
{
    body_add_wire(work->keep, only_body(model), span, &PLAIN);
}

static unsigned count_findings(const ik_model *model, const char *name)
{
    ik_findings *findings = NULL;
    ck_assert_int_eq(ik_model_diagnose(test_context(), model, NULL, &findings), IK_OK);
    unsigned count = 0;
    for (size_t i = 0; i < ik_findings_count(findings); i++) {
        ik_finding found = {.size = sizeof found};
        ck_assert_int_eq(ik_findings_get(findings, i, &found), IK_OK);
        count += strcmp(found.defect, name) == 0;
    }
    ik_findings_destroy(findings);
    return count;
}

static unsigned count_wires(ik_model *model)
{
    unsigned count = 0;
    for (uint32_t i = 0; i < only_body(model)->edges.count; i++)
        count += edge_is_wire(&only_body(model)->edges.items[i]);
    return count;
}

JOB_TEST(a_circle_is_one_however_it_is_written)
{
    for (int trial = 0; trial < 10; trial++) {
        double radius = pow(10, random_between(-3, 4)), error = 0;
        vec3 centre = v3(random_between(-1e5, 1e5), random_between(-1e5, 1e5), 7);
        ik_model *model = box_model(work);
        curve_span circle = circle_about_z(work, centre, radius, 0);
        add_wire(work, model, circle);
        add_wire(work, model, span_reversed(circle_about_z(work, centre, radius, random_between(1, 5))));
        nurbs_curve spline = curve_to_nurbs(work->keep, circle.curve, circle.from, circle.to, 0, &error);
        add_wire(work, model, curve_whole(curve_nurbs(work->keep, spline, 0, 0)));
        add_wire(work, model, circle_about_z(work, centre, radius * (1 + 1e-4), 0));
        add_wire(work, model, (curve_span){circle.curve, 0, 0.9999 * FULL_TURN});
        ck_assert_uint_eq(count_findings(model, "duplicate-curve"), 2);
        heal(work, model, NULL);
        ck_assert_uint_eq(count_wires(model), 3);
        ck_assert_uint_eq(count_findings(model, "duplicate-curve"), 0);
        ASSERT_FRACTION(exact_measures(model).volume, 1e18, 1e-9);
    }
}

JOB_TEST(lines_and_points_go_only_where_they_repeat)
{
    ik_model *model = box_model(work);
    add_wire(work, model, curve_whole(curve_line(work->keep, v3(0, 0, 0), v3(10, 0, 0))));
    static const vec3 back[] = {{{10, 0, 0}}, {{3, 0, 0}}, {{0, 0, 0}}};
    add_wire(work, model, curve_whole(curve_polyline(work->keep, back, 3)));
    add_wire(work, model, curve_whole(curve_line(work->keep, v3(5, -5, 0), v3(5, 5, 0))));
    add_wire(work, model, curve_whole(curve_line(work->keep, v3(0, 1e-4, 0), v3(10, 1e-4, 0))));
    for (int i = 0; i < 3; i++)
        body_add_point(work->keep, only_body(model), v3(5, i == 2 ? 1e-6 : 0, 0), &PLAIN);
    ck_assert_uint_eq(count_findings(model, "duplicate-point"), 1);
    heal(work, model,
         &(ik_heal_options){.size = sizeof(ik_heal_options), .skipped_steps = IK_STEP_DUPLICATES});
    ck_assert_uint_eq(count_wires(model), 4);
    heal(work, model, NULL);
    ck_assert_uint_eq(count_wires(model), 3);
    ck_assert_uint_eq(only_body(model)->vertices.count, 8 + 2 * 3 + 2);
}

TEST_MAIN(a_circle_is_one_however_it_is_written, lines_and_points_go_only_where_they_repeat)
