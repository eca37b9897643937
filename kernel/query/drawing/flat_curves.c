/* The image of a trace as a curve of its own. A spline is a cubic between each two sites, with their
 * tangents. */
#include "kernel/geometry/copy.h"
#include "kernel/geometry/recognise.h"
#include "kernel/query/drawing/traces.h"

/* Three points lie on a circle whatever the curve does, so there are at least this many. */
enum { FEWEST_IMAGE_POINTS = 8 };

static vec3 on_sheet(vec3 image, vec3 shift)
{
    return v3(image.x + shift.x, image.y + shift.y, 0);
}

static curve_span as_line_or_arc(arena *memory, const tracer *pen, const trace *line, vec3 shift)
{
    const trace_site *sites = line->sites.items;
    uint32_t parts = line->curve->kind == CURVE_LINE ? 1 : 1 + FEWEST_IMAGE_POINTS / line->sites.count;
    ARRAY(vec3) points = {0};
    for (uint32_t i = 0; i < line->sites.count; i++) {
        for (uint32_t k = 1; k < parts && i; k++) {
            vec3 point = curve_point(line->curve, lerp(sites[i - 1].t, sites[i].t, (double)k / parts));
            PUSH(memory, points, on_sheet(image_of(&pen->view, point), shift));
        }
        PUSH(memory, points, on_sheet(sites[i].image, shift));
    }
    if (points.count == 2)
        return curve_whole(curve_line(memory, points.items[0], points.items[1]));
    curve_span found = recognise_curve(memory, points.items, points.count, pen->tolerance, &(double){0});
    /* An arc this flat has a centre too far off to be of use. */
    bool is_flat = found.curve && found.curve->kind == CURVE_ELLIPSE &&
                   v3_length(found.curve->conic.x) > 2 * box3_diagonal(pen->shape->whole.box) &&
                   found.to < CREASE_ANGLE;
    return is_flat ? (curve_span){0} : found;
}

/* From one end of a segment to the control point beside it. Where the image stands still, it is along the
 * chord. */
static vec3 handle_at(const trace_site *end, vec3 chord)
{
    vec3 tangent = v3_unit(v3(end->velocity.u, end->velocity.v, 0));
    double length = v3_length(chord), cosine = v3_dot(tangent, chord) / length;
    /* This length makes it the best cubic for an arc of a circle. */
    return cosine > 0 ? v3_scale(tangent, length / (1.5 * (1 + cosine))) : v3_scale(chord, 1.0 / 3);
}

static curve_span as_spline(arena *memory, const trace *line, vec3 shift)
{
    const trace_site *sites = line->sites.items;
    uint32_t count = 1;
    weighted_point *points = NEW_ARRAY(memory, weighted_point, 3 * (size_t)line->sites.count);
    double *knots = NEW_ZEROED(memory, double, 3 * (size_t)line->sites.count + 2), t = 0;
    points[0] = weighted(on_sheet(sites[0].image, shift), 1);
    for (uint32_t i = 1; i < line->sites.count; i++) {
        vec3 from = on_sheet(sites[i - 1].image, shift), to = on_sheet(sites[i].image, shift),
             chord = v3_sub(to, from);
        if (!(t + v3_length(chord) > t))
            continue;
        points[count] = weighted(v3_add(from, handle_at(&sites[i - 1], chord)), 1);
        points[count + 1] = weighted(v3_sub(to, handle_at(&sites[i], chord)), 1);
        points[count + 2] = weighted(to, 1);
        t += v3_length(chord);
        count += 3;
        knots[count] = knots[count + 1] = knots[count + 2] = knots[count + 3] = t;
    }
    if (count == 1)
        return (curve_span){0};
    return curve_whole(curve_nurbs(memory, (nurbs_curve){{knots, 3, count}, points}, 0, t));
}

curve_span trace_image(job *work, const tracer *pen, const trace *line, vec3 shift)
{
    curve_span found = as_line_or_arc(work->scratch, pen, line, shift), span = trace_span(line);
    if (found.curve)
        return (curve_span){curve_copy(work->keep, found.curve), found.from, found.to};
    if (line->curve->kind != CURVE_ELLIPSE || is_perspective(&pen->view))
        return as_spline(work->keep, line, shift);
    vec3 none = v3(0, 0, 0);
    return curve_whole(curve_conic(
        work->keep, CURVE_ELLIPSE, on_sheet(image_of(&pen->view, line->curve->conic.origin), shift),
        on_sheet(in_view_frame(&pen->view, line->curve->conic.x), none),
        on_sheet(in_view_frame(&pen->view, line->curve->conic.y), none), span.from, span.to));
}
