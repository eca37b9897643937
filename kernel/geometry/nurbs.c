#include "kernel/geometry/nurbs.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/geometry/nurbs_point.h"

/* Radians that a control polygon may turn between two samples. */
#define SAMPLE_TURN 0.15
#define SHARP_TURN 0.65

enum { TURNS_AT_ONCE = 16 };

const char *knots_fault(const knot_vector *basis)
{
    if (basis->degree < 1 || basis->degree > NURBS_MOST_DEGREE)
        return "the degree is not between 1 and 64";
    if (basis->count <= basis->degree)
        return "there are too few control points for the degree";
    for (uint32_t i = 0; i <= basis->count + basis->degree; i++) {
        if (!isfinite(basis->knots[i]))
            return "a knot is not finite";
        if (i > 0 && basis->knots[i] < basis->knots[i - 1])
            return "the knots decrease";
    }
    return knots_start(basis) < knots_end(basis) ? NULL : "the knots span nothing";
}

knot_vector bezier_basis(arena *memory, uint32_t degree, double from, double to)
{
    double *knots = NEW_ARRAY(memory, double, 2 * (size_t)degree + 2);
    for (uint32_t i = 0; i < 2 * degree + 2; i++)
        knots[i] = i <= degree ? from : to;
    return (knot_vector){knots, degree, degree + 1};
}

knot_vector knots_copy(arena *memory, knot_vector basis)
{
    basis.knots = COPY_ARRAY(memory, double, basis.knots, knots_length(&basis));
    return basis;
}

void knots_cut_range(const knot_vector *basis, double *start, double *end)
{
    *start = greater(*start, knots_start(basis));
    *end = lesser(*end, knots_end(basis));
    if (*start >= *end) {
        *start = knots_start(basis);
        *end = knots_end(basis);
    }
}

/* The index of the first knot of the run that begins after `t`. */
static uint32_t first_knot_after(const knot_vector *basis, double t)
{
    return basis->degree + 1 +
           find_interval(basis->knots + basis->degree, basis->count - basis->degree + 1, t);
}

static uint32_t run_length(const knot_vector *basis, uint32_t first)
{
    uint32_t last = first;
    while (last < basis->count && basis->knots[last + 1] == basis->knots[first])
        last++;
    return last - first + 1;
}

void knots_between(arena *memory, const knot_vector *basis, double from, double to, uint32_t multiplicity,
                   real_array *found)
{
    to = lesser(to, knots_end(basis));
    for (uint32_t i = first_knot_after(basis, from), run = 0; basis->knots[i] < to; i += run) {
        run = run_length(basis, i);
        if (run >= multiplicity && basis->knots[i] > greater(from, knots_start(basis)))
            PUSH(memory, *found, basis->knots[i]);
    }
}

uint32_t knots_basis(const knot_vector *basis, double t, double values[NURBS_MOST_DEGREE + 1])
{
    basis_values found;
    uint32_t first = evaluate_basis(basis, (int)basis->degree, t, &found);
    memcpy(values, found.value, (basis->degree + 1) * sizeof *values);
    return first;
}

vec3 nurbs_curve_evaluate(const nurbs_curve *spline, double t, vec3 *derivative)
{
    return curve_with_slope(spline, t, derivative);
}

vec3 nurbs_surface_evaluate(const nurbs_surface *spline, vec2 uv, vec3 derivatives[2])
{
    return surface_with_slopes(spline, uv, derivatives);
}

control_rows nurbs_curve_rows(const nurbs_curve *spline)
{
    return (control_rows){&spline->basis, spline->points, 1, 0, 1, NULL};
}

control_rows nurbs_surface_rows(const nurbs_surface *spline, int axis)
{
    size_t row_length = spline->basis[0].count;
    return (control_rows){&spline->basis[axis],       spline->points,
                          axis ? row_length : 1,      axis ? 1 : row_length,
                          spline->basis[!axis].count, NULL};
}

double knots_greville(const knot_vector *basis, uint32_t index)
{
    double sum = 0;
    for (uint32_t i = 1; i <= basis->degree; i++)
        sum += basis->knots[index + i];
    return sum / basis->degree;
}

/* From `a` to `b`, times a positive factor: no division. */
static inline vec3 leg(const weighted_point *a, const weighted_point *b)
{
    return v3(b->x * a->w - a->x * b->w, b->y * a->w - a->y * b->w, b->z * a->w - a->z * b->w);
}

static inline double sine2_between(vec3 in, vec3 out, double if_hidden)
{
    double lengths2 = v3_dot(in, in) * v3_dot(out, out), along = v3_dot(in, out);
    return !(lengths2 > 0) ? if_hidden : along <= 0 ? 1 : 1 - along * along / lengths2;
}

/* The most that any row turns between the leg into `last` and the leg out of `first`: about the angle where
 * that is small, and 1 from a right angle on, or at a leg of no length. */
static double sharpest_turn(control_rows rows, uint32_t last, uint32_t first)
{
    double sine2 = 0;
    for (uint32_t row = 0; row < rows.row_count; row++) {
        const weighted_point *a = rows.points + row * rows.row_step + last * rows.step;
        const weighted_point *b = a + (first - last) * rows.step;
        sine2 = greater(sine2, sine2_between(leg(a - rows.step, a), leg(b, b + rows.step), 1));
    }
    return sqrt(sine2);
}

/* The squares of those turns at `count` control points from `first` on. A large net is read in tiles, which
 * suits the cache in both directions. A surface's legs of no length are poles, and do not count. */
static void measure_turns(control_rows rows, uint32_t first, uint32_t count, double *sines2)
{
    if (rows.turns) {
        memcpy(sines2, rows.turns + first, count * sizeof *sines2);
        return;
    }
    memset(sines2, 0, count * sizeof *sines2);
    for (uint32_t row = 0; row < rows.row_count; row++) {
        const weighted_point *at = rows.points + row * rows.row_step + first * rows.step;
        vec3 in = leg(at - rows.step, at);
        for (uint32_t i = 0; i < count; i++, at += rows.step) {
            vec3 out = leg(at, at + rows.step);
            sines2[i] = greater(sines2[i], sine2_between(in, out, rows.row_count == 1));
            in = out;
        }
    }
}

typedef struct turn_survey {
    control_rows rows;
    double *sines2;
} turn_survey;

/* Item 0 is the second control point. */
static void survey_turns(job *work, void *data, uint32_t first, uint32_t end)
{
    const turn_survey *survey = data;
    double sines2[TURNS_AT_ONCE];
    (void)work;
    measure_turns(survey->rows, first + 1, end - first, sines2);
    memcpy(survey->sines2 + first + 1, sines2, (end - first) * sizeof *sines2);
}

const double *nurbs_turns(job *work, control_rows rows)
{
    turn_survey survey = {rows, NEW_ARRAY(work->keep, double, rows.basis->count)};
    job_for_stretches(work, rows.basis->count - 2, TURNS_AT_ONCE, survey_turns, &survey);
    return survey.sines2;
}

void nurbs_sample_parameters(arena *memory, control_rows rows, double from, double to, real_array *found)
{
    const knot_vector *basis = rows.basis;
    uint32_t first = knots_span(basis, from) + 1, last = knots_span(basis, to) + basis->degree;
    double turned = 0, sines2[TURNS_AT_ONCE];
    for (uint32_t i = first; i < last; i++) {
        if ((i - first) % TURNS_AT_ONCE == 0)
            measure_turns(rows, i, last - i < TURNS_AT_ONCE ? last - i : TURNS_AT_ONCE, sines2);
        turned += sqrt(sines2[(i - first) % TURNS_AT_ONCE]);
        if (turned < SAMPLE_TURN)
            continue;
        /* One sharp corner of the polygon stands for a whole arc, which reaches to its neighbours. */
        double t = knots_greville(basis, i);
        bool is_sharp = turned > SHARP_TURN && basis->degree > 1;
        for (int k = is_sharp ? -1 : 0; k <= (is_sharp ? 2 : 0); k++) {
            double sample = k ? lerp(t, knots_greville(basis, k < 0 ? i - 1 : i + 1), abs(k) / 2.0) : t;
            if (sample > from && sample < to) {
                PUSH(memory, *found, sample);
                from = sample;
            }
        }
        turned = 0;
    }
}

void nurbs_corners(arena *memory, control_rows rows, double from, double to, double angle, real_array *found)
{
    const knot_vector *basis = rows.basis;
    to = lesser(to, knots_end(basis));
    from = greater(from, knots_start(basis));
    for (uint32_t i = first_knot_after(basis, from), run = 0; basis->knots[i] < to; i += run) {
        run = run_length(basis, i);
        if (run >= basis->degree && basis->knots[i] > from &&
            sharpest_turn(rows, i - 1, i + run - basis->degree - 1) > angle / 2)
            PUSH(memory, *found, basis->knots[i]);
    }
}

const weighted_point *weighted_points_transformed(arena *memory, const weighted_point *points, size_t count,
                                                  const transform *map)
{
    weighted_point *moved = NEW_ARRAY(memory, weighted_point, count);
    for (size_t i = 0; i < count; i++) {
        weighted_point p = points[i];
        vec3 image = v3_add_scaled(transform_vector(map, v3(p.x, p.y, p.z)), map->origin, p.w);
        moved[i] = (weighted_point){image.x, image.y, image.z, p.w};
    }
    return moved;
}

nurbs_surface nurbs_surface_copy(arena *memory, nurbs_surface spline)
{
    return (nurbs_surface){{knots_copy(memory, spline.basis[0]), knots_copy(memory, spline.basis[1])},
                           COPY_ARRAY(memory, weighted_point, spline.points, nurbs_point_count(&spline))};
}

bool nurbs_surface_is_flat(const nurbs_surface *spline, vec3 point, vec3 normal, double tolerance)
{
    for (size_t i = 0; i < nurbs_point_count(spline); i++)
        if (fabs(v3_dot(v3_sub(unweighted(spline->points[i]), point), normal)) > tolerance)
            return false;
    return true;
}
