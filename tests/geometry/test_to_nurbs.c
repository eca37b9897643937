#include "kernel/geometry/to_nurbs.h"

#include "igeskit/fit.h"
#include "kernel/geometry/simple_span.h"
#include "kernel/geometry/spline_strip.h"
#include "tests/support/draft.h"

#define EXACT 1e-9
#define FIT_TOLERANCE 1e-5

enum { PROBES = 200, CURVE_KINDS = 8, SURFACE_KINDS = 12 };

static vec3 random_point(void)
{
    return v3(random_between(-5, 5), random_between(-5, 5), random_between(-5, 5));
}

/* Unclamped, with some knots doubled. */
static knot_vector random_basis(arena *memory, uint32_t degree)
{
    uint32_t count = degree + 2 + random_below(5);
    double *knots = NEW_ZEROED(memory, double, count + degree + 1);
    for (uint32_t i = 1; i <= count + degree; i++)
        knots[i] = knots[i - 1] + (degree > 1 && i % 3 == 0 ? 0 : random_between(0.1, 1));
    return (knot_vector){knots, degree, count};
}

static const weighted_point *random_net(arena *memory, size_t count)
{
    weighted_point *points = NEW_ARRAY(memory, weighted_point, count);
    for (size_t i = 0; i < count; i++)
        points[i] = weighted(random_point(), random_between(0.5, 2));
    return points;
}

static const curve *random_spline(arena *memory)
{
    knot_vector basis = random_basis(memory, 1 + random_below(7));
    return curve_nurbs(memory, (nurbs_curve){basis, random_net(memory, basis.count)}, 0, 0);
}

static const curve *arc(arena *memory, double radius, double start, double end)
{
    return curve_conic(memory, CURVE_ELLIPSE, v3(8, 0, 0), v3(radius, 0, 0), v3(0, 0, radius), start, end);
}

/* A closed line, arc and spline, of three degrees. */
static const curve *closed_composite(arena *memory)
{
    static const double knots[] = {0, 0, 0, 0, 2, 2, 2, 2};
    static const weighted_point points[] = {{6, 0, 0, 1}, {12, 0, -4, 2}, {8, 0, -3, 1}, {30, 0, -6, 3}};
    const curve *pieces[] = {curve_line(memory, v3(10, 0, -2), v3(10, 0, 0)), arc(memory, 2, 0, PI),
                             curve_nurbs(memory, (nurbs_curve){{knots, 3, 4}, points}, 0, 0)};
    return curve_composite(memory, COPY_ARRAY(memory, const curve *, pieces, 3), 3);
}

/* The last two are fitted. */
static const curve *curve_of_kind(arena *memory, int kind)
{
    transform identity = transform_identity();
    offset_law growing = {curve_line(memory, v3(0.2, 0, 0), v3(0.3, 0, 0)), 0, false};
    const curve *curves[CURVE_KINDS] = {
        curve_line(memory, random_point(), random_point()),
        curve_conic(memory, CURVE_ELLIPSE, random_point(), random_point(), random_point(), -1, 5.2),
        curve_conic(memory, CURVE_PARABOLA, random_point(), random_point(), random_point(), -2, 1),
        curve_conic(memory, CURVE_HYPERBOLA, random_point(), random_point(), random_point(), -1.3, 1.2),
        random_spline(memory),
        closed_composite(memory),
        curve_offset(memory, arc(memory, 3, 0, 4), v3(0, 1, 0), growing, 0, 4),
        curve_on_surface(memory, curve_line(memory, v3(0, 0, 0), v3(9, 20, 0)),
                         surface_torus(memory, &identity, 5, 1))};
    return curves[kind];
}

JOB_TEST(every_curve_converts_with_a_known_parameter)
{
    for (int trial = 0; trial < 10 * CURVE_KINDS; trial++) {
        const curve *path = curve_of_kind(work->scratch, trial % CURVE_KINDS);
        double from = lerp(path->start, path->end, trial % 3 ? random_between(0, 0.4) : 0), error = 0;
        double to = lerp(path->end, path->start, trial % 3 ? random_between(0, 0.4) : 0);
        nurbs_curve spline = curve_to_nurbs(work->scratch, path, from, to, FIT_TOLERANCE, &error);
        nurbs_curve back = strip_curve(strip_over(work->scratch, curve_strip(spline), 1, 0));
        ck_assert(!knots_fault(&spline.basis) && spline.basis.knots[0] == from &&
                  knots_end(&spline.basis) == to);
        double allowed = trial % CURVE_KINDS < CURVE_KINDS - 2 ? EXACT : FIT_TOLERANCE;
        ASSERT_NEAR(error, 0, allowed);
        for (int i = 0; i <= PROBES; i++) {
            double t = lerp(from, to, (double)i / PROBES), s = curve_nurbs_parameter(path, from, to, t);
            vec3 slope;
            ASSERT_POINT(nurbs_curve_evaluate(&spline, s, &slope), curve_point(path, t), allowed);
            ASSERT_POINT(nurbs_curve_evaluate(&back, (to - s) / (to - from), &slope), curve_point(path, t),
                         allowed);
        }
    }
}

/* The last two are fitted. */
static const surface *surface_of_kind(arena *memory, int kind)
{
    transform frame = transform_frame(random_point(), random_point(), random_point());
    transform oval = {frame.x, frame.y, v3_scale(frame.z, 1.1), frame.origin};
    knot_vector u = random_basis(memory, 3), v = random_basis(memory, 2);
    const surface *tube = surface_extrusion(memory, closed_composite(memory), v3(1, 4, 0));
    double error = 0;
    const surface *surfaces[SURFACE_KINDS] = {
        surface_plane(memory, &frame),
        surface_cylinder(memory, &frame, 3),
        surface_cone(memory, &frame, 3, 0.4),
        surface_sphere(memory, &frame, 3),
        surface_torus(memory, &frame, 5, 2),
        surface_revolution(memory, closed_composite(memory), v3(0, 0, 0), v3(0, 0, 1), 0, FULL_TURN),
        tube,
        surface_nurbs(memory, (nurbs_surface){{u, v}, random_net(memory, (size_t)u.count * v.count)},
                      box2_empty()),
        surface_nurbs(memory, surface_to_nurbs(memory, tube, tube->range, 1, &error).spline, box2_empty()),
        surface_ruled(memory, curve_whole(arc(memory, 2, 0, 5)),
                      span_reversed(curve_whole(curve_transformed(memory, arc(memory, 3, 1, 6), &frame)))),
        surface_ruled(memory, curve_whole(arc(memory, 2, 0, 3)),
                      curve_whole(curve_line(memory, v3(9, 4, 0), v3(5, 4, 1)))),
        surface_offset(memory, surface_torus(memory, &oval, 5, 2), 0.5)};
    return surfaces[kind];
}

/* Where the surface closes, the bounds cross its seam. */
static box2 awkward_bounds(const surface *support)
{
    box2 bounds = {box2_clamp(support->domain, v2(-3, -3)), box2_clamp(support->domain, v2(20, 20))};
    for (int axis = 0; axis < 2; axis++) {
        double shift = random_between(-0.9, 0.9) * support->period.at[axis];
        bounds.low.at[axis] += shift;
        bounds.high.at[axis] += shift;
    }
    return bounds;
}

JOB_TEST(every_surface_converts_across_its_seams)
{
    for (int trial = 0; trial < 2 * SURFACE_KINDS; trial++) {
        const surface *support = surface_of_kind(work->scratch, trial % SURFACE_KINDS);
        box2 bounds = awkward_bounds(support);
        double error = 0, allowed = trial % SURFACE_KINDS < SURFACE_KINDS - 2 ? EXACT : FIT_TOLERANCE;
        converted_surface converted = surface_to_nurbs(work->scratch, support, bounds, FIT_TOLERANCE, &error);
        ck_assert(!knots_fault(&converted.spline.basis[0]) && !knots_fault(&converted.spline.basis[1]));
        ASSERT_NEAR(error, 0, allowed);
        for (int i = 0; i < PROBES; i++) {
            vec2 uv =
                v2(random_between(bounds.low.u, bounds.high.u), random_between(bounds.low.v, bounds.high.v));
            vec3 slopes[2];
            ASSERT_POINT(
                nurbs_surface_evaluate(&converted.spline, surface_nurbs_parameters(&converted, uv), slopes),
                surface_point(support, uv), allowed);
        }
    }
}

JOB_TEST(a_line_of_constant_parameter_becomes_an_exact_curve)
{
    for (int trial = 0; trial < 2 * (SURFACE_KINDS - 1); trial++) {
        const surface *support = surface_of_kind(work->scratch, trial / 2);
        vec2 from = box2_clamp(support->domain, v2(-1, -1)), to = from;
        to.at[trial % 2] = box2_clamp(support->domain, v2(30, 30)).at[trial % 2];
        const curve *path = curve_on_surface(
            work->scratch, curve_line(work->scratch, v3(to.u, to.v, 0), v3(from.u, from.v, 0)), support);
        curve_span simple = span_simplified(work->scratch, curve_whole(path));
        ck_assert_int_ne(simple.curve->kind, CURVE_ON_SURFACE);
        for (int i = 0; i <= PROBES; i++)
            ASSERT_POINT(curve_point(simple.curve, lerp(simple.from, simple.to, (double)i / PROBES)),
                         curve_point(path, (double)i / PROBES), EXACT);
    }
}

static void waves_and_a_corner(double t, double point[3], void *jump)
{
    point[0] = t;
    point[1] = sin(FULL_TURN * 64 * t) / 50;
    point[2] = fabs(t - 0.3) + (t > 0.7) * *(double *)jump;
}

START_TEST(a_fitted_curve_keeps_its_tolerance_or_fails)
{
    const double jumps[] = {0, 1, NAN};
    for (size_t i = 0; i < COUNT_OF(jumps); i++) {
        ik_document *document = NULL;
        ik_author *author = NULL;
        double jump = jumps[i];
        ck_assert(ik_document_create(NULL, IK_UNIT_MILLIMETRE, &document) == IK_OK &&
                  ik_author_create(NULL, document, &author) == IK_OK);
        ck_assert_int_eq(ik_add_fitted_curve(author, waves_and_a_corner, &jump, 0, 1, FIT_TOLERANCE) != 0,
                         i == 0);
        ck_assert_int_eq(ik_author_status(author), i ? IK_ERROR_ARGUMENT : IK_OK);
        const ik_shape_list *list = read_shapes(save_text("fitted.igs", written_text(document)));
        for (int k = 0; i == 0 && k <= 20000; k++) {
            vec3 got, wanted;
            waves_and_a_corner(k / 20000.0, wanted.at, &jump);
            ik_shape_evaluate(list, 0, k / 20000.0, 0, got.at, NULL, NULL);
            ASSERT_POINT(got, wanted, FIT_TOLERANCE);
        }
        ik_author_destroy(author);
        ik_document_destroy(document);
    }
}
END_TEST

TEST_MAIN(every_curve_converts_with_a_known_parameter, every_surface_converts_across_its_seams,
          a_line_of_constant_parameter_becomes_an_exact_curve, a_fitted_curve_keeps_its_tolerance_or_fails)
