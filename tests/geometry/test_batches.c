/* The vector path against the portable one, which test_evaluation.c holds to closed forms. */
#include <stdlib.h>

#include "kernel/geometry/point_inversion.h"
#include "tests/support/suite.h"

/* Unclamped, with some knots doubled, the ends of the valid span among them. */
static knot_vector random_basis(job *work, uint32_t degree)
{
    uint32_t count = degree + 2 + random_below(20);
    double *knots = NEW_ZEROED(work->keep, double, count + degree + 1);
    for (uint32_t i = 1; i <= count + degree; i++)
        knots[i] = knots[i - 1] + (i % 2 && random_below(3) == 0 ? 0 : random_between(0.2, 1));
    return (knot_vector){knots, degree, count};
}

static const weighted_point *random_points(job *work, size_t count)
{
    weighted_point *points = NEW_ARRAY(work->keep, weighted_point, count);
    for (size_t i = 0; i < count; i++) {
        vec3 point;
        for (int axis = 0; axis < 3; axis++)
            point.at[axis] = random_between(-1, 1);
        points[i] = weighted(point, random_between(0.5, 2));
    }
    return points;
}

/* Often exactly on a knot. */
static double random_parameter(const knot_vector *basis)
{
    return random_below(2) ? random_between(knots_start(basis), knots_end(basis))
                           : basis->knots[basis->degree + random_below(basis->count - basis->degree + 1)];
}

static nurbs_surface random_surface(job *work, uint32_t degree_u, uint32_t degree_v)
{
    nurbs_surface spline = {{random_basis(work, degree_u)}, NULL};
    spline.basis[1] = random_basis(work, degree_v);
    spline.points = random_points(work, (size_t)spline.basis[0].count * spline.basis[1].count);
    return spline;
}

JOB_TEST(curves_agree_in_every_degree)
{
    for (uint32_t trial = 0; trial < 10 * NURBS_MOST_DEGREE; trial++) {
        nurbs_curve spline = {random_basis(work, 1 + trial % NURBS_MOST_DEGREE), NULL};
        spline.points = random_points(work, spline.basis.count);
        double t[BATCH_SIZE];
        curve_jet jets[BATCH_SIZE];
        for (int k = 0; k < BATCH_SIZE; k++)
            t[k] = random_parameter(&spline.basis);
        chosen_batches()->curve(&spline, t, jets);
        for (int k = 0; k < BATCH_SIZE; k++) {
            vec3 derivative, point = nurbs_curve_evaluate(&spline, t[k], &derivative);
            ASSERT_POINT(jets[k].point, point, 1e-13);
            ASSERT_POINT(jets[k].derivative, derivative, 1e-12);
        }
    }
}

JOB_TEST(surfaces_agree_in_every_pair_of_degrees)
{
    static const uint32_t degrees[] = {1, 2, 3, 4, 7, NURBS_MOST_DEGREE};
    for (size_t trial = 0; trial < 10 * COUNT_OF(degrees) * COUNT_OF(degrees); trial++) {
        nurbs_surface spline = random_surface(work, degrees[trial % COUNT_OF(degrees)],
                                              degrees[trial / COUNT_OF(degrees) % COUNT_OF(degrees)]);
        vec2 uv[BATCH_SIZE];
        surface_jet chosen[BATCH_SIZE], portable[BATCH_SIZE];
        for (int i = 0; i < 2 * BATCH_SIZE; i++)
            uv[i / 2].at[i % 2] = random_parameter(&spline.basis[i % 2]);
        chosen_batches()->surface(&spline, uv, chosen);
        PORTABLE_BATCHES.surface(&spline, uv, portable);
        for (int k = 0; k < BATCH_SIZE; k++) {
            ASSERT_POINT(chosen[k].point, portable[k].point, 1e-13);
            ASSERT_POINT(chosen[k].derivatives[0], portable[k].derivatives[0], 1e-12);
            ASSERT_POINT(chosen[k].derivatives[1], portable[k].derivatives[1], 1e-12);
        }
    }
}

JOB_TEST(single_points_have_the_same_bits_on_both_paths)
{
    for (uint32_t trial = 0; trial < 250; trial++) {
        nurbs_surface spline = random_surface(work, 1 + trial % 5, 1 + trial / 5 % 5);
        nurbs_curve row = {spline.basis[0], spline.points};
        vec2 uv = v2(random_parameter(&spline.basis[0]), 0);
        uv.v = random_parameter(&spline.basis[1]);
        vec3 chosen[2], portable[2];
        ASSERT_POINT(chosen_batches()->surface_at(&spline, uv, chosen),
                     nurbs_surface_evaluate(&spline, uv, portable), 0);
        ASSERT_POINT(chosen[0], portable[0], 0);
        ASSERT_POINT(chosen[1], portable[1], 0);
        ASSERT_POINT(chosen_batches()->curve_at(&row, uv.u, chosen),
                     nurbs_curve_evaluate(&row, uv.u, portable), 0);
        ASSERT_POINT(chosen[0], portable[0], 0);
    }
}

/* From (1, 2, 3), 4 along x for u in 2..4, and (3, 5, 0) for v in -1..9. */
JOB_TEST(a_parallelogram_has_its_points_and_feet)
{
    static const double along[] = {2, 2, 4, 4}, across[] = {-7, -1, 9, 12};
    static const weighted_point points[] = {{1, 2, 3, 1}, {5, 2, 3, 1}, {4, 7, 3, 1}, {8, 7, 3, 1}};
    const surface *support =
        surface_nurbs(work->keep, (nurbs_surface){{{along, 1, 2}, {across, 1, 2}}, points}, box2_empty());
    for (int trial = 0; trial < 50; trial++) {
        vec2 uv = v2(random_between(2, 4), 0);
        uv.v = random_between(-1, 9);
        vec3 by[2], wanted = v3(1 + 2 * (uv.u - 2) + 0.3 * (uv.v + 1), 2 + 0.5 * (uv.v + 1), 3);
        ASSERT_POINT(surface_evaluate(support, uv, by), wanted, 1e-14);
        ASSERT_POINT(by[0], v3(2, 0, 0), 1e-14);
        ASSERT_POINT(by[1], v3(0.3, 0.5, 0), 1e-14);
        foot found = surface_nearest_from(support, v3_add(wanted, v3(0, 0, 6)), v2(2, -1));
        ASSERT_POINT(v3(found.uv.u, found.uv.v, found.distance), v3(uv.u, uv.v, 6), 1e-12);
    }
    /* Beyond the lower side, the foot is straight above the point, and not where its u would put it. */
    foot beyond = surface_nearest_from(support, v3(3, -2, 3), v2(4, 9));
    ASSERT_POINT(v3(beyond.uv.u, beyond.uv.v, beyond.distance), v3(3, -1, 4), 1e-9);
}

/* A triangle in the plane z = 2, with a pole at v = 1. */
JOB_TEST(samples_of_any_number_have_normals_at_a_pole_too)
{
    static const double knots[] = {0, 0, 1, 1};
    static const weighted_point points[] = {{0, 0, 2, 1}, {1, 0, 2, 1}, {0, 1, 2, 1}, {0, 1, 2, 1}};
    const surface *support = surface_nurbs(
        work->keep, (nurbs_surface){{{knots, 1, 2}, {knots, 1, 2}}, points}, (box2){v2(0, 0), v2(1, 1)});
    for (size_t count = 1; count <= 9; count++) {
        vec2 *uv = NEW_ARRAY(work->keep, vec2, count);
        oriented_point *samples = NEW_ARRAY(work->keep, oriented_point, count);
        for (size_t i = 0; i < count; i++)
            uv[i] = v2(random_between(0, 1), i % 3 ? 0.25 : 1);
        surface_sample(support, uv, count, samples);
        for (size_t i = 0; i < count; i++) {
            ASSERT_POINT(samples[i].point, v3(uv[i].u * (1 - uv[i].v), uv[i].v, 2), 1e-14);
            ASSERT_POINT(samples[i].normal, v3(0, 0, 1), 1e-9);
        }
    }
}

START_TEST(the_environment_can_ask_for_the_portable_path)
{
    ck_assert_int_eq(setenv("IGESKIT_PORTABLE", "1", 1), 0);
    ck_assert_ptr_eq(chosen_batches(), &PORTABLE_BATCHES);
}
END_TEST

TEST_MAIN(curves_agree_in_every_degree, surfaces_agree_in_every_pair_of_degrees,
          single_points_have_the_same_bits_on_both_paths, a_parallelogram_has_its_points_and_feet,
          samples_of_any_number_have_normals_at_a_pole_too, the_environment_can_ask_for_the_portable_path)
