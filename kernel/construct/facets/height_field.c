/* A penalised spline (Eilers and Marx): least squares on even knots, with a slight weight on the third
 * differences of the coefficients, which settles those that no point reaches. */
#include "kernel/construct/facets/shape_fit.h"
#include "kernel/math/linear.h"

enum { FIELD_ORDER = 4, FIELD_TERMS = FIELD_ORDER * FIELD_ORDER, MOST_FIELD_SPANS = 48, TRIED_TURNS = 18 };

#define FIELD_STIFFNESS 1e-7
/* Of the points' extent: the room for edges that bulge beyond them. */
#define FIELD_MARGIN 0.03

static box2 local_box(point_array points, const transform *frame)
{
    box2 box = box2_empty();
    for (uint32_t i = 0; i < points.count; i++) {
        vec3 offset = v3_sub(points.items[i], frame->origin);
        box = box2_with(box, v2(v3_dot(offset, frame->x), v3_dot(offset, frame->y)));
    }
    return box;
}

static transform tightest_frame(point_array points, vec3 normal)
{
    transform first = transform_frame(points.items[0], normal, v3(0, 0, 0)), best = first;
    double least = INFINITY;
    for (int i = 0; i < TRIED_TURNS; i++) {
        double angle = PI / 2 * i / TRIED_TURNS;
        transform frame = transform_frame(first.origin, normal,
                                          v3_add_scaled(v3_scale(first.x, cos(angle)), first.y, sin(angle)));
        box2 box = local_box(points, &frame);
        if (box2_extent(box, 0) * box2_extent(box, 1) < least) {
            least = box2_extent(box, 0) * box2_extent(box, 1);
            best = frame;
        }
    }
    return best;
}

static knot_vector even_basis(arena *memory, box2 box, int axis, uint32_t spans)
{
    uint32_t degree = FIELD_ORDER - 1, count = spans + degree;
    double *knots = NEW_ARRAY(memory, double, count + FIELD_ORDER);
    for (uint32_t i = 0; i < count + FIELD_ORDER; i++)
        knots[i] = lerp(box.low.at[axis], box.high.at[axis],
                        lerp(-FIELD_MARGIN, 1 + FIELD_MARGIN, ((double)i - degree) / spans));
    return (knot_vector){knots, degree, count};
}

static void add_stiffness(banded_fit *fit, uint32_t columns, uint32_t rows)
{
    static const double THIRD[] = {1, -3, 3, -1}, SECOND[] = {1, -2, 1};
    for (uint32_t i = 0; i < columns * rows; i++) {
        for (int axis = 0; axis < 2; axis++) {
            uint32_t step = axis ? columns : 1, left = axis ? rows - i / columns : columns - i % columns;
            const uint32_t unknowns[] = {i, i + step, i + 2 * step, i + 3 * step};
            if (left >= COUNT_OF(THIRD))
                banded_fit_add(fit, unknowns, THIRD, COUNT_OF(THIRD), v3(0, 0, 0), FIELD_STIFFNESS);
            if (left >= COUNT_OF(SECOND))
                banded_fit_add(fit, unknowns, SECOND, COUNT_OF(SECOND), v3(0, 0, 0),
                               FIELD_STIFFNESS / FIELD_TERMS);
        }
    }
}

/* It has no control points if the equations cannot be solved. */
static nurbs_surface fit_heights(arena *memory, point_array points, const transform *frame, box2 box,
                                 const uint32_t spans[2])
{
    nurbs_surface spline = {
        .basis = {even_basis(memory, box, 0, spans[0]), even_basis(memory, box, 1, spans[1])}};
    uint32_t columns = spline.basis[0].count, count = columns * spline.basis[1].count;
    banded_fit fit = banded_fit_make(memory, count, (FIELD_ORDER - 1) * (columns + 1));
    for (uint32_t n = 0; n < points.count; n++) {
        vec3 offset = v3_sub(points.items[n], frame->origin);
        double along[2][NURBS_MOST_DEGREE + 1], factors[FIELD_TERMS];
        uint32_t unknowns[FIELD_TERMS],
            first = knots_basis(&spline.basis[0], v3_dot(offset, frame->x), along[0]) +
                    columns * knots_basis(&spline.basis[1], v3_dot(offset, frame->y), along[1]);
        for (uint32_t i = 0; i < FIELD_TERMS; i++) {
            unknowns[i] = first + i % FIELD_ORDER + i / FIELD_ORDER * columns;
            factors[i] = along[0][i % FIELD_ORDER] * along[1][i / FIELD_ORDER];
        }
        banded_fit_add(&fit, unknowns, factors, FIELD_TERMS, v3(0, 0, v3_dot(offset, frame->z)), 1);
    }
    add_stiffness(&fit, columns, spline.basis[1].count);
    const vec3 *heights = banded_fit_solve(&fit);
    weighted_point *net = heights ? NEW_ARRAY(memory, weighted_point, count) : NULL;
    for (uint32_t i = 0; net && i < count; i++)
        net[i] =
            weighted(transform_point(frame, v3(knots_greville(&spline.basis[0], i % columns),
                                               knots_greville(&spline.basis[1], i / columns), heights[i].z)),
                     1);
    spline.points = net;
    return spline;
}

static double field_error(arena *memory, nurbs_surface spline, fitted_shape shape, point_array points)
{
    if (!spline.points)
        return INFINITY;
    double farthest = 0;
    shape.field = surface_nurbs(memory, spline, (box2){0});
    for (uint32_t i = 0; i < points.count; i++)
        farthest = greater(farthest, fabs(shape_distance(&shape, points.items[i], &(vec3){{0, 0, 0}})));
    return farthest;
}

/* Each round adds spans along the axis where that gains most. */
fitted_shape fit_height_field(job *work, point_array points, vec3 normal, double tolerance)
{
    transform frame = tightest_frame(points, normal);
    box2 box = local_box(points, &frame);
    fitted_shape shape = {ANALYTIC_NONE, frame.origin, frame.z, .across = frame.x};
    uint32_t spans[] = {1, 1};
    for (int chosen = 0; chosen >= 0 && !shape.field;) {
        double least = INFINITY;
        chosen = -1;
        for (int axis = 0; axis < 2 && !shape.field; axis++) {
            uint32_t tried[] = {spans[0], spans[1]};
            tried[axis] += (tried[axis] + 1) / 2;
            if (tried[axis] > MOST_FIELD_SPANS ||
                (tried[0] + FIELD_ORDER - 1) * (tried[1] + FIELD_ORDER - 1) >= points.count)
                continue;
            job_poll(work);
            arena_mark mark = arena_save(work->scratch);
            nurbs_surface spline = fit_heights(work->scratch, points, &frame, box, tried);
            double error = field_error(work->scratch, spline, shape, points);
            if (error <= tolerance)
                shape.field = surface_nurbs(work->keep, nurbs_surface_copy(work->keep, spline), (box2){0});
            /* On a near tie the axis with fewer spans goes first, or the other might never be reached. */
            error *= sqrt(sqrt(spans[axis]));
            chosen = error < least ? axis : chosen;
            least = lesser(error, least);
            job_rewind_scratch(work, mark);
        }
        if (chosen >= 0)
            spans[chosen] += (spans[chosen] + 1) / 2;
    }
    return shape;
}
