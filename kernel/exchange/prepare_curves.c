/* Curves in space and in a surface's parameters. */
#include "kernel/exchange/prepared.h"
#include "kernel/geometry/simple_span.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/spline_strip.h"
#include "kernel/math/tolerances.h"

/* A parameter curve need not be much truer than the gap at its edge, but must follow a tiny edge's shape. */
#define GAP_FRACTION 0.05
#define EDGE_LENGTH_FRACTION 1e-3
/* Of the face's parameters. Ends farther apart are at a pole, or on two sides of a seam. Where a surface's
 * parameter runs slowly, ends that all but meet in space can be nearly this far apart. */
#define CORNER_GAP_FRACTION 0.2

enum { MOST_PCURVE_SITES = 512 };

void report_poor_fit(job *work, place source, double error, double tolerance)
{
    if (!(error <= tolerance))
        job_report(work, IK_SEVERITY_WARNING, "poor-fit", source,
                   "no spline was found within %.3g of it; the one written strays by %.3g", tolerance, error);
}

static nurbs_curve kept_spline(arena *keep, nurbs_curve spline)
{
    knot_vector basis = spline.basis;
    basis.knots = COPY_ARRAY(keep, double, basis.knots, (size_t)basis.count + basis.degree + 1);
    return (nurbs_curve){basis, COPY_ARRAY(keep, weighted_point, spline.points, basis.count)};
}

static const curve *plain_line(arena *memory, curve_span span)
{
    vec3 start = curve_point(span.curve, span.from), along = v3_sub(curve_point(span.curve, span.to), start);
    return curve_conic(memory, CURVE_LINE, start, v3_unit(along), v3(0, 0, 0), 0, v3_length(along));
}

static const curve *plain_arc(arena *memory, curve_span span)
{
    vec3 tangent, centre = span.curve->conic.origin, start = curve_evaluate(span.curve, span.from, &tangent);
    return curve_conic(memory, CURVE_ELLIPSE, centre, v3_sub(start, centre),
                       v3_scale(tangent, span.from < span.to ? 1 : -1), 0,
                       lesser(fabs(span.to - span.from), FULL_TURN));
}

const curve *plain_curve_reversed(arena *memory, const curve *plain)
{
    curve_span back = span_reversed(curve_whole(plain));
    if (plain->kind != CURVE_NURBS)
        return plain->kind == CURVE_LINE ? plain_line(memory, back) : plain_arc(memory, back);
    return curve_nurbs(
        memory, strip_curve(strip_over(memory, curve_strip(plain->nurbs), plain->end, plain->start)), 0, 0);
}

const curve *plain_curve(job *work, curve_span span, bool nurbs_only, double tolerance, place source)
{
    span = span_simplified(work->scratch, span);
    if (span.from == span.to)
        span = curve_whole(
            curve_line(work->scratch, curve_point(span.curve, span.from), curve_point(span.curve, span.to)));
    if (!nurbs_only && span.curve->kind == CURVE_LINE)
        return plain_line(work->keep, span);
    if (!nurbs_only && curve_is_circle(span.curve))
        return plain_arc(work->keep, span);
    double low = lesser(span.from, span.to), high = greater(span.from, span.to), error = 0;
    nurbs_curve spline = curve_to_nurbs(work->scratch, span.curve, low, high, tolerance, &error);
    report_poor_fit(work, source, error, tolerance);
    bool is_forward = span.from < span.to;
    spline = strip_curve(strip_over(work->scratch, curve_strip(spline), !is_forward, is_forward));
    return curve_nurbs(work->keep, kept_spline(work->keep, spline), 0, 0);
}

/* A parameter curve follows the face's own trim, not the projection of the shared edge, so that each loop
 * closes as it did before sewing. It takes the edge's parameter, as receivers expect. */
typedef struct pcurve_source {
    const parameter_map *parameters;
    const surface *support;
    const trim *path;
    const curve *edge; /* in the part's space */
    bool is_reversed;
    real_array sites, fractions; /* of the edge's length, at each site */
    vec3 end_gaps[2];            /* from the edge's ends to the trim's */
    vec2 end_shifts[2];          /* from there to the loop's corners */
} pcurve_source;

static vec3 file_parameters(const parameter_map *parameters, vec2 uv)
{
    uv = surface_nurbs_parameters(&parameters->converted, uv);
    return transform_point(&parameters->to_file, v3(uv.u, uv.v, 0));
}

/* Halfway to the neighbour's end. Trims that came from a B-rep's shared edges meet only within its tolerance,
 * and a strict receiver wants each loop closed in (u,v). */
static vec2 shift_to_corner(const body *solid, uint32_t use, int end)
{
    const coedge *this_use = &solid->coedges.items[use],
                 *neighbour = &solid->coedges.items[end ? this_use->next : this_use->previous];
    const box2 *bounds = &solid->faces.items[coedge_face(solid, use)].bounds;
    vec2 from = trim_end(&this_use->trim, end)->uv, to = trim_end(&neighbour->trim, !end)->uv;
    for (int axis = 0; axis < 2; axis++)
        if (fabs(to.at[axis] - from.at[axis]) > CORNER_GAP_FRACTION * box2_extent(*bounds, axis))
            return v2(0, 0);
    return v2_lerp(v2(0, 0), v2_sub(to, from), 0.5);
}

static vec3 pcurve_point(const void *data, double t)
{
    const pcurve_source *s = data;
    double progress = (t - s->edge->start) / (s->edge->end - s->edge->start);
    vec2 shift = v2_lerp(s->end_shifts[0], s->end_shifts[1], progress);
    if (t == s->edge->start || t == s->edge->end)
        return file_parameters(s->parameters,
                               v2_add(trim_end(s->path, (t == s->edge->end) != s->is_reversed)->uv, shift));
    uint32_t i = find_interval(s->sites.items, s->sites.count, t);
    double fraction = lerp(s->fractions.items[i], s->fractions.items[i + 1],
                           (t - s->sites.items[i]) / (s->sites.items[i + 1] - s->sites.items[i]));
    vec3 gap = v3_lerp(s->end_gaps[0], s->end_gaps[1], progress);
    double seed = trim_parameter_at_fraction(s->path, s->is_reversed ? 1 - fraction : fraction);
    double along = curve_nearest_from(trim_span(s->path), v3_add(curve_point(s->edge, t), gap), seed);
    return file_parameters(s->parameters, v2_add(trim_at(s->path, s->support, along).uv, shift));
}

static double pcurve_error(const void *data, vec3 fitted, vec3 exact)
{
    const parameter_map *parameters = ((const pcurve_source *)data)->parameters;
    vec3 a = transform_point(&parameters->from_file, fitted),
         b = transform_point(&parameters->from_file, exact);
    vec3 slopes[2];
    surface_evaluate(parameters->measured, v2(b.x, b.y), slopes);
    return v3_length(v3_add_scaled(v3_scale(slopes[0], a.x - b.x), slopes[1], a.y - b.y));
}

/* Gives the edge's rough length. */
static double measure_fractions(arena *scratch, pcurve_source *s)
{
    s->sites = curve_sites(scratch, s->edge, s->edge->start, s->edge->end);
    PUSH(scratch, s->fractions, 0);
    for (uint32_t i = 1; i < s->sites.count; i++) {
        double step =
            v3_distance(curve_point(s->edge, s->sites.items[i - 1]), curve_point(s->edge, s->sites.items[i]));
        double reached = LAST(s->fractions) + step;
        PUSH(scratch, s->fractions, reached);
    }
    double length = LAST(s->fractions);
    for (uint32_t i = 0; length > 0 && i < s->fractions.count; i++)
        s->fractions.items[i] /= length;
    return length;
}

nurbs_curve prepare_pcurve(job *work, const prepared_part *owner, uint32_t use,
                           const parameter_map *parameters)
{
    const body *solid = &owner->body;
    const coedge *c = &solid->coedges.items[use];
    const curve *plain = owner->edges[c->edge];
    if (!plain || !(plain->end > plain->start)) {
        bool is_backward = plain && c->reversed;
        vec3 ends[] = {file_parameters(parameters, trim_end(&c->trim, is_backward)->uv),
                       file_parameters(parameters, trim_end(&c->trim, !is_backward)->uv)};
        return curve_polyline(work->keep, ends, 2)->nurbs;
    }
    transform to_part = transform_inverse(&owner->map);
    pcurve_source source = {.parameters = parameters,
                            .support = solid->faces.items[coedge_face(solid, use)].surface,
                            .path = &c->trim,
                            .edge = curve_transformed(work->scratch, plain, &to_part),
                            .is_reversed = c->reversed};
    for (int end = 0; end < 2; end++) {
        source.end_shifts[end] = shift_to_corner(solid, use, end != c->reversed);
        source.end_gaps[end] = v3_sub(trim_end(&c->trim, end != c->reversed)->point,
                                      curve_point(source.edge, end ? plain->end : plain->start));
    }
    double scale = transform_largest_scale(&owner->map),
           length = scale * measure_fractions(work->scratch, &source);
    double tolerance =
               greater(owner->tolerance, GAP_FRACTION * scale * solid->edges.items[c->edge].tolerance),
           error = 0;
    curve_fit fit = {pcurve_point, pcurve_error, &source, lesser(tolerance, EDGE_LENGTH_FRACTION * length),
                     MOST_PCURVE_SITES};
    return kept_spline(work->keep, fit_curve(work->scratch, &fit, source.sites, &error));
}
