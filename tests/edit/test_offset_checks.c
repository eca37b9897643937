/* The checks on an offset, given faulty results that are built by hand. */
#include "igeskit/sweep.h"
#include "kernel/edit/offset/offsetter.h"
#include "kernel/topology/model.h"
#include "tests/support/solids.h"
#include "tests/support/wires.h"

/* Half an elliptic tube, moved inward and not trimmed. Its tightest bend, at x = 3, has a radius of 0.75. */
static flaw fold_at_depth(job *work, double depth)
{
    draw_ellipse(v3(0, 0, 0), v3(3, 0, 0), v3(0, 1.5, 0), -PI / 2, PI / 2);
    const ik_model *tube = MADE_MODEL(ik_model_extrude_outlines, drawn(), (double[]){0, 0, 4}, NULL);
    const body *original = &tube->parts.items[0].body;
    ck_assert_uint_eq(original->faces.count, 1);
    face shape = original->faces.items[0];
    vec3 normal;
    surface_point_and_normal(shape.surface, v2_lerp(shape.bounds.low, shape.bounds.high, 0.5), &normal);
    sheet support = {.kind = SHEET_FACE,
                     .base = shape.surface,
                     .distance = copysign(depth, -normal.x),
                     .box = shape.bounds};
    shape.surface = surface_offset(work->keep, support.base, support.distance);
    shape.reversed = support.distance < 0;
    body moved = *original;
    moved.faces.items = &shape;
    flaw found = {0};
    offsetter o = {.work = work,
                   .request = &(offset_request){.growth = GROW_WALL},
                   .body = original,
                   .detail = depth,
                   .found = &found};
    PUSH(work->scratch, o.sheets, support);
    check_folds(&o, &moved, (uint32_t[]){0});
    return found;
}

JOB_TEST(a_face_beyond_its_centre_of_curvature_is_refused)
{
    ck_assert_ptr_null(fold_at_depth(work, 0.7).what);
    flaw found = fold_at_depth(work, 1.2);
    ck_assert_pstr_eq(found.what, "an offset face would fold over");
    /* The fold runs from x = 1.8 on the axis to its cusps, at (1.28, +-0.29) or nearer. */
    ASSERT_NEAR(found.point.x, 1.6, 0.35);
    ASSERT_NEAR(found.point.y, 0, 0.35);
}

/* Along x to 1, and on to `end`. Gives the number of the sample at which it turns back, or -1. */
static long hairpin_towards(vec3 end)
{
    trim_sample samples[] = {
        {.point = v3(0, 0, 0)}, {.point = v3(0.5, 0, 0)}, {.point = v3(1, 0, 0)}, {.point = end}};
    const trim_sample *found =
        find_hairpin(&(offsetter){.detail = 1}, &(trim){.samples = samples, .count = COUNT_OF(samples)});
    return found ? found - samples : -1;
}

START_TEST(an_edge_that_turns_back_is_found)
{
    ck_assert_int_eq(hairpin_towards(v3(0.5, 0.01, 0)), 2);
    ck_assert_int_eq(hairpin_towards(v3(2, 0, 0)), -1);
    ck_assert_int_eq(hairpin_towards(v3(0.5, 0.5, 0)), -1);
    /* A step back by a 200th of the distance is noise. */
    ck_assert_int_eq(hairpin_towards(v3(0.995, 0, 0)), -1);
}
END_TEST

TEST_MAIN(a_face_beyond_its_centre_of_curvature_is_refused, an_edge_that_turns_back_is_found)
