/* The vector path against the portable one, which test_evaluation.c holds to closed forms. */
#include <stdlib.h>

#include "kernel/geometry/surface.h"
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
          samples_of_any_number_have_normals_at_a_pole_too, the_environment_can_ask_for_the_portable_path)
