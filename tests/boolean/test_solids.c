/* Booleans of solids whose results are known in closed form, and seeded ones full of shared planes and
 * tangents. */
#include "kernel/topology/append.h"
#include "kernel/topology/model.h"
#include "tests/support/draft.h"
#include "tests/support/figures.h"

#define ORIGIN v3(0, 0, 0)
#define EXACT 1e-9
#define FITTED 1e-6

static model_summary outcome(ik_boolean_operation operation, const ik_model *first, const ik_model *second)
{
    return summarise_model(boolean_of(operation, first, second));
}

static void assert_solids(model_summary got, unsigned solids, double volume, double fraction)
{
    ck_assert_uint_eq(got.solids, solids);
    ck_assert_uint_eq(got.sheets, 0);
    ASSERT_FRACTION(got.volume, volume, fraction);
}

START_TEST(overlapping_blocks)
{
    const ik_model *a = block_between(ORIGIN, v3(4, 4, 4)), *b = block_between(v3(1, 2, 3), v3(6, 6, 6));
    assert_solids(outcome(IK_BOOLEAN_UNION, a, b), 1, 118, EXACT);
    assert_solids(outcome(IK_BOOLEAN_INTERSECT, a, b), 1, 6, EXACT);
    assert_solids(outcome(IK_BOOLEAN_SUBTRACT, a, b), 1, 58, EXACT);
    assert_solids(outcome(IK_BOOLEAN_XOR, a, b), 2, 112, EXACT);
    assert_solids(outcome(IK_BOOLEAN_MERGE, a, b), 3, 118, EXACT);
    assert_solids(outcome(IK_BOOLEAN_SEPARATE, boolean_of(IK_BOOLEAN_MERGE, a, b), NULL), 3, 118, EXACT);
    assert_solids(outcome(IK_BOOLEAN_SLICE, a, b), 2, 64, EXACT);
    assert_solids(outcome(IK_BOOLEAN_IMPRINT, a, b), 1, 64, EXACT);
    ck_assert_uint_eq(outcome(IK_BOOLEAN_IMPRINT, a, b).faces, 9);
}
END_TEST

START_TEST(shared_planes_and_cylinders)
{
    const ik_model *block = block_between(ORIGIN, v3(4, 4, 4)),
                   *pin = cylinder_along(v3(2, 2, 0), v3(0, 0, 4), 1);
    const ik_model *drilled = boolean_of(IK_BOOLEAN_SUBTRACT, block, pin);
    assert_solids(summarise_model(drilled), 1, 64 - 4 * PI, EXACT);
    ck_assert_uint_eq(summarise_model(drilled).faces, 7);
    ck_assert_ptr_null(boolean_of(IK_BOOLEAN_INTERSECT, drilled, pin));
    assert_solids(outcome(IK_BOOLEAN_UNION, drilled, cylinder_along(v3(2, 2, 6), v3(0, 0, -5), 1)), 1,
                  64 + PI, EXACT);
    assert_solids(outcome(IK_BOOLEAN_UNION, block, block), 1, 64, EXACT);
    ck_assert_ptr_null(boolean_of(IK_BOOLEAN_SUBTRACT, pin, pin));
    ASSERT_DIAGNOSTIC("nothing is left");
}
END_TEST

START_TEST(faces_split_without_need_are_joined)
{
    const ik_model *block = block_between(ORIGIN, v3(4, 4, 4)),
                   *beside = block_between(v3(2, 0, 0), v3(7, 4, 4));
    ck_assert_uint_eq(outcome(IK_BOOLEAN_UNION, block, beside).faces, 6);
    ck_assert_uint_eq(outcome(IK_BOOLEAN_UNION, cylinder_along(ORIGIN, v3(0, 0, 3), 1),
                              cylinder_along(v3(0, 0, 5), v3(0, 0, -3), 1))
                          .faces,
                      3);
    /* Across the seam of a sphere, and on a face that is no quadric. */
    ck_assert_uint_eq(outcome(IK_BOOLEAN_INTERSECT, sphere_at(ORIGIN, 2), sphere_at(v3(0, 2, 0), 2)).faces,
                      2);
    ik_model *egg = NULL;
    ik_model_make_ellipsoid(test_context(), NULL, 2, 3, 4, &egg);
    const ik_model *cap =
        boolean_of(IK_BOOLEAN_INTERSECT, kept_model(egg), block_between(v3(-5, 1, -5), v3(5, 5, 5)));
    ck_assert_uint_eq(outcome(IK_BOOLEAN_UNION, boolean_of(IK_BOOLEAN_SUBTRACT, egg, cap), cap).faces, 1);
    ik_model *split = NULL;
    ik_model_boolean(test_context(), IK_BOOLEAN_UNION, block, beside,
                     &(ik_boolean_options){sizeof(ik_boolean_options), 0, true}, &split);
    ck_assert_uint_eq(summarise_model(kept_model(split)).faces, 14);
}
END_TEST

START_TEST(curved_solids)
{
    const ik_model *upright = cylinder_along(v3(0, 0, -5), v3(0, 0, 10), 2), *ball = sphere_at(ORIGIN, 2);
    assert_solids(outcome(IK_BOOLEAN_INTERSECT, upright, cylinder_along(v3(-3, -4, 0), v3(6, 8, 0), 2)), 1,
                  128.0 / 3, FITTED);
    assert_solids(outcome(IK_BOOLEAN_INTERSECT, ball, sphere_at(v3(0, 1.2, 1.6), 2)), 1, 10 * PI / 3, FITTED);
    /* Viviani's solid, through both poles of the sphere and a branch point. */
    assert_solids(outcome(IK_BOOLEAN_INTERSECT, ball, cylinder_along(v3(0.6, 0.8, -5), v3(0, 0, 10), 1)), 1,
                  16 * (PI - 4.0 / 3) / 3, FITTED);
    assert_solids(outcome(IK_BOOLEAN_SUBTRACT, torus_at(ORIGIN, v3(0, 0, 1), 5, 1),
                          block_between(v3(-9, -9, -2), v3(0, 9, 2))),
                  1, 5 * PI * PI, FITTED);
    assert_solids(outcome(IK_BOOLEAN_INTERSECT, cone_along(ORIGIN, v3(0, 0, 3), 2, 0),
                          block_between(ORIGIN, v3(9, 9, 9))),
                  1, PI, FITTED);
}
END_TEST

START_TEST(bodies_that_only_touch)
{
    const ik_model *block = block_between(ORIGIN, v3(4, 4, 4));
    assert_solids(outcome(IK_BOOLEAN_UNION, block, block_between(v3(4, 4, 1), v3(5, 5, 3))), 2, 66, EXACT);
    assert_solids(outcome(IK_BOOLEAN_UNION, block, block_between(v3(4, 4, 4), v3(5, 5, 5))), 2, 65, EXACT);
    assert_solids(outcome(IK_BOOLEAN_UNION, block, sphere_at(v3(1, 2, 5), 1)), 2, 64 + 4 * PI / 3, FITTED);
    assert_solids(outcome(IK_BOOLEAN_SUBTRACT, block, sphere_at(v3(2, 2, 2), 2)), 1, 64 - 32 * PI / 3,
                  FITTED);
    ASSERT_FRACTION(outcome(IK_BOOLEAN_SUBTRACT, block, cylinder_along(v3(2, 2, 0), v3(0, 0, 4), 2)).volume,
                    64 - 16 * PI, FITTED);
    ck_assert_ptr_null(boolean_of(IK_BOOLEAN_INTERSECT, block, block_between(v3(4, 1, 1), v3(5, 2, 2))));
}
END_TEST

/* The area that two discs share whose centres are 1 apart. */
static double lens_area(double a, double b)
{
    double first = acos(clamp((1 + a * a - b * b) / (2 * a), -1, 1)),
           second = acos(clamp((1 + b * b - a * a) / (2 * b), -1, 1));
    return a * a * (first - sin(2 * first) / 2) + b * b * (second - sin(2 * second) / 2);
}

START_TEST(tori_cross_where_they_touch)
{
    /* They share one circle of their tubes, on a seam or not, and change sides at its top and bottom. */
    enum { LAYERS = 2000 };
    double shared = 0;
    for (int i = 0; i < LAYERS; i++) {
        double half = sin(PI * (i + 0.5) / LAYERS);
        shared += (PI * square(2 + half) - lens_area(3 - half, 2 + half)) * half * PI / LAYERS;
    }
    const ik_model *large = torus_at(ORIGIN, v3(0, 0, 1), 3, 1);
    const vec3 centres[] = {v3(0.6, 0.8, 0), v3(0, -1, 0)};
    for (size_t i = 0; i < COUNT_OF(centres); i++)
        ASSERT_FRACTION(outcome(IK_BOOLEAN_INTERSECT, large, torus_at(centres[i], v3(0, 0, 1), 2, 1)).volume,
                        shared, 1e-5);
}
END_TEST

START_TEST(a_merge_knows_solid_regions_from_void_ones)
{
    const ik_model *block = block_between(ORIGIN, v3(4, 4, 4));
    assert_solids(outcome(IK_BOOLEAN_MERGE, block, block_between(v3(1, 1, 1), v3(2, 2, 2))), 2, 64, EXACT);
    const ik_model *cup = boolean_of(IK_BOOLEAN_SUBTRACT, block, block_between(v3(1, 1, 1), v3(3, 3, 4)));
    assert_solids(outcome(IK_BOOLEAN_MERGE, cup, block_between(v3(0, 0, 4), v3(4, 4, 5))), 2, 68, EXACT);
}
END_TEST

JOB_TEST(a_result_that_is_not_sound_is_refused)
{
    add_box(ORIGIN, v3(4, 4, 4));
    add_box(v3(-1, 0, 0), v3(1, 4, 4));
    const ik_model *block = block_between(v3(1, 1, 3), v3(5, 5, 7));
    /* Two copies that overlap, passed off as one body. */
    ik_model *tangle = boolean_of(IK_BOOLEAN_MERGE, read_model(NULL), NULL), *result = NULL;
    body original = tangle->parts.items[0].body, doubled = {0};
    transform shifts[] = {transform_identity(), transform_translation(v3(2.5, 2, 0.5))};
    for (int i = 0; i < 2; i++)
        body_append(&(job){work->scratch, work->scratch, work->state}, &doubled, &original, &shifts[i]);
    tangle->parts.items[0].body = doubled;
    ck_assert_int_eq(ik_model_boolean(test_context(), IK_BOOLEAN_SUBTRACT, block, tangle, NULL, &result),
                     IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("passes through itself between the faces DE ");
    ASSERT_DIAGNOSTIC("mesh output");
    ik_boolean_options options = {sizeof options, -1, false};
    ck_assert_int_eq(ik_model_boolean(test_context(), IK_BOOLEAN_UNION, block, block, &options, &result),
                     IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_boolean(test_context(), IK_BOOLEAN_XOR, block, NULL, NULL, &result),
                     IK_ERROR_ARGUMENT);
    ck_assert_ptr_null(result);
}

/* On a grid of whole numbers nearly every pair shares a plane, an axis or a tangent. */
typedef struct grid_solid {
    int kind, axis;
    vec3 base;
    double radius, height;
    const ik_model *model;
} grid_solid;

enum { BLOCK, CYLINDER, CONE, SPHERE, KINDS };

static grid_solid random_solid(void)
{
    grid_solid solid = {.kind = (int)random_below(KINDS)};
    for (int k = 0; k < 3; k++)
        solid.base.at[k] = random_below(3);
    solid.axis = (int)random_below(3);
    solid.radius = 1 + random_below(2);
    solid.height = 1 + random_below(3);
    vec3 axis = ORIGIN, half = v3(solid.radius, solid.radius, solid.radius);
    axis.at[solid.axis] = solid.height;
    half.at[solid.axis] = 0;
    solid.model = solid.kind == BLOCK
                      ? block_between(v3_sub(solid.base, half), v3_add(v3_add(solid.base, half), axis))
                  : solid.kind == SPHERE
                      ? sphere_at(solid.base, solid.radius)
                      : cone_along(solid.base, axis, solid.radius, solid.kind == CONE ? 0 : solid.radius);
    return solid;
}

static bool holds(const grid_solid *solid, vec3 point)
{
    vec3 p = v3_sub(point, solid->base);
    double up = p.at[solid->axis], a = p.at[(solid->axis + 1) % 3], b = p.at[(solid->axis + 2) % 3];
    if (solid->kind == SPHERE)
        return v3_length(p) < solid->radius;
    double out = solid->kind == BLOCK ? greater(fabs(a), fabs(b)) : hypot(a, b);
    return up > 0 && up < solid->height &&
           out < solid->radius * (solid->kind == CONE ? 1 - up / solid->height : 1);
}

START_TEST(seeded_pairs_keep_the_volume_identity_and_their_points)
{
    for (int round = 0; round < 12; round++) {
        grid_solid a = random_solid(), b = random_solid();
        const ik_model *both = boolean_of(IK_BOOLEAN_UNION, a.model, b.model),
                       *rest = boolean_of(IK_BOOLEAN_SUBTRACT, a.model, b.model);
        double shared = outcome(IK_BOOLEAN_INTERSECT, a.model, b.model).volume,
               first = summarise_model(a.model).volume;
        ASSERT_FRACTION(summarise_model(both).volume + shared, first + summarise_model(b.model).volume,
                        FITTED);
        ASSERT_FRACTION(summarise_model(rest).volume + shared, first, FITTED);
        const ik_figure *left = rest ? figure_of(rest) : point_figure(ORIGIN);
        for (int i = 0; i < 20; i++) {
            vec3 point = a.base;
            for (int k = 0; k < 3; k++)
                point.at[k] += random_between(-a.radius, a.radius);
            bool is_inside =
                FIND(ik_classify, point_figure(point), left, NULL)->items[0].relation == IK_RELATION_INSIDE;
            ck_assert_int_eq(is_inside, holds(&a, point) && !holds(&b, point));
        }
    }
}
END_TEST

/* The default tolerance is a millionth of the smaller block's diagonal, 3.5e-6. */
START_TEST(faces_about_a_tolerance_apart_succeed_on_a_retry)
{
    const double slip = 6e-6;
    unsigned retries = 0;
    for (int trial = 0; trial < 40; trial++) {
        ik_model *askew = NULL;
        ik_frame frame = {{1, random_between(-slip, slip), random_between(-slip, slip)},
                          {random_between(-slip, slip) / 3, random_between(-slip, slip) / 3, 1},
                          {1, random_between(-slip, slip) / 3, 0}};
        ik_model_make_block(test_context(), &frame, 2, 2, 2, &askew);
        diagnostics_clear();
        assert_solids(outcome(IK_BOOLEAN_INTERSECT, block_between(ORIGIN, v3(2, 2, 2)), kept_model(askew)), 1,
                      4, 1e-4);
        retries += strstr(diagnostics_text(), "note boolean-retried") != NULL;
    }
    ck_assert_uint_gt(retries, 0);
}
END_TEST

/* Viviani's curve crosses itself where the two surfaces touch, and here it ends at the sphere's pole. */
START_TEST(a_cylinder_that_nearly_touches_a_sphere_from_within)
{
    const double shared = 8 * (PI / 3 - 4.0 / 9);
    for (int trial = 0; trial < 30; trial++) {
        vec3 slip =
            trial ? v3(random_between(-4e-6, 4e-6), random_between(-4e-6, 4e-6), random_between(-4e-6, 4e-6))
                  : v3(-2.686e-6, 2.55e-6, 3.95e-6);
        const ik_model *ball = sphere_at(v3(0, 2, 2), 2),
                       *rod = cylinder_along(v3_add(v3(1, 2, 2), slip), v3(1.35e-7, 8.564e-7, 2), 1);
        ik_model *result = NULL;
        ik_status status = ik_model_boolean(test_context(), IK_BOOLEAN_INTERSECT, ball, rod, NULL, &result);
        if (trial == 0 || status != IK_ERROR_GEOMETRY)
            assert_solids(summarise_model(kept_model(result)), 1, shared, 1e-4);
    }
}
END_TEST

TEST_MAIN(a_cylinder_that_nearly_touches_a_sphere_from_within,
          faces_about_a_tolerance_apart_succeed_on_a_retry, overlapping_blocks, shared_planes_and_cylinders,
          faces_split_without_need_are_joined, curved_solids, bodies_that_only_touch,
          tori_cross_where_they_touch, a_merge_knows_solid_regions_from_void_ones,
          a_result_that_is_not_sound_is_refused, seeded_pairs_keep_the_volume_identity_and_their_points)
