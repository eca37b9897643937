#include "kernel/geometry/simple_span.h"

#include "kernel/math/tolerances.h"

static bool lies_within(curve_span span, double start, double end)
{
    double slack = ROUNDING_FRACTION * (end - start);
    return lesser(span.from, span.to) >= start - slack && greater(span.from, span.to) <= end + slack;
}

static curve_span innermost(curve_span span)
{
    while (span.curve->kind == CURVE_COMPOSITE) {
        const double *joints = span.curve->composite.joints;
        uint32_t i = find_interval(joints, span.curve->composite.count + 1, (span.from + span.to) / 2);
        if (!lies_within(span, joints[i], joints[i + 1]))
            break;
        const curve *piece = span.curve->composite.pieces[i];
        span = (curve_span){piece, span.from - joints[i] + piece->start, span.to - joints[i] + piece->start};
    }
    return span;
}

/* False unless the surface has an exact curve from one (u,v) to the other along `axis`. */
static bool follow_isocurve(arena *memory, const surface *support, int axis, vec2 from, vec2 to,
                            curve_span *span)
{
    for (int i = 0; i < 2; i++) {
        double period = support->period.at[i], middle = (from.at[i] + to.at[i]) / 2;
        bool is_outside = middle < support->domain.low.at[i] || middle > support->domain.high.at[i];
        double shift =
            period > 0 && is_outside ? period * floor((middle - support->domain.low.at[i]) / period) : 0;
        from.at[i] -= shift;
        to.at[i] -= shift;
    }
    *span = surface_isocurve(memory, support, axis, from, to.at[axis]);
    return span->curve && (span->curve->kind == CURVE_LINE || span->curve->kind == CURVE_ELLIPSE ||
                           lies_within(*span, span->curve->start, span->curve->end));
}

curve_span span_simplified(arena *memory, curve_span span)
{
    span = innermost(span);
    if (span.curve->kind != CURVE_ON_SURFACE)
        return span;
    const surface *support = span.curve->on_surface.support;
    curve_span flat = innermost((curve_span){span.curve->on_surface.parameters, span.from, span.to}), exact;
    if (surface_is_plane(support)) {
        transform map = support->frame;
        map.z = v3(0, 0, 0);
        return (curve_span){curve_transformed(memory, flat.curve, &map), flat.from, flat.to};
    }
    if (flat.curve->kind != CURVE_LINE &&
        (flat.curve->kind != CURVE_NURBS || flat.curve->nurbs.basis.count != 2))
        return span;
    vec3 from = curve_point(flat.curve, flat.from), to = curve_point(flat.curve, flat.to);
    for (int axis = 0; axis < 2; axis++)
        if (from.at[!axis] == to.at[!axis] &&
            follow_isocurve(memory, support, axis, v2(from.x, from.y), v2(to.x, to.y), &exact))
            return span_simplified(memory, exact);
    return span;
}
