/* A surface goes on as its own last polynomial does, so nothing inside the old domain changes. */
#include "kernel/geometry/extend.h"

#include "kernel/geometry/poles.h"
#include "kernel/geometry/spline_strip.h"

/* A polynomial is trusted this far beyond its span, as a fraction of the span. */
#define TRUSTED_FRACTION 0.5

static bool has_positive_weights(const spline_strip *strip)
{
    for (size_t i = 0; i < (size_t)strip->basis.count * strip->rows; i++)
        if (!(strip->points[i].w > 0))
            return false;
    return true;
}

/* The range is cut back to what was reached. */
static spline_strip strip_extended(arena *memory, spline_strip strip, double *from, double *to)
{
    double start = knots_start(&strip.basis), end = knots_end(&strip.basis);
    real_array knots = {0};
    knots_between(memory, &strip.basis, start, end, 1, &knots);
    double low = greater(lesser(*from, start),
                         start - TRUSTED_FRACTION * ((knots.count ? knots.items[0] : end) - start));
    double high =
        lesser(greater(*to, end), end + TRUSTED_FRACTION * (end - (knots.count ? LAST(knots) : start)));
    spline_strip longer = strip_cut(memory, strip_cut(memory, strip, start, end), low, high);
    strip = has_positive_weights(&longer) ? longer : strip;
    *from = greater(*from, knots_start(&strip.basis));
    *to = lesser(*to, knots_end(&strip.basis));
    return strip;
}

static const curve *curve_extended(arena *memory, const curve *path, double *from, double *to)
{
    if (path->kind == CURVE_NURBS) {
        spline_strip longer = strip_extended(memory, curve_strip(path->nurbs), from, to);
        return curve_nurbs(memory, strip_curve(longer), *from, *to);
    }
    if (path->kind == CURVE_LINE || path->kind == CURVE_PARABOLA ||
        (path->kind == CURVE_ELLIPSE && *to - *from < FULL_TURN))
        return curve_with_range(memory, path, *from, *to);
    *from = path->start;
    *to = path->end;
    return path;
}

static box2 wanted_domain(arena *memory, const surface *support, box2 bounds, double length)
{
    box2 wanted = support->domain;
    pole_set poles = surface_poles(memory, support);
    for (int side = 0; side < 4; side++) {
        int axis = side / 2;
        double *limit = &(side % 2 ? &wanted.high : &wanted.low)->at[axis];
        vec2 uv = v2_lerp(bounds.low, bounds.high, 0.5);
        uv.at[axis] = (side % 2 ? bounds.high : bounds.low).at[axis];
        bool is_closed = support->period.at[axis] > 0 || !isfinite(*limit);
        for (uint32_t i = 0; i < poles.count; i++)
            is_closed |= poles.items[i].axis == axis && poles.items[i].value == *limit;
        vec3 by[2];
        surface_evaluate(support, uv, by);
        double step =
            lesser(length / v3_length(by[axis]), TRUSTED_FRACTION * box2_extent(support->domain, axis));
        if (!is_closed && fabs(uv.at[axis] - *limit) <= step)
            *limit += side % 2 ? step : -step;
    }
    return wanted;
}

const surface *surface_extended(arena *memory, const surface *support, box2 bounds, double length)
{
    if (support->kind <= SURFACE_TORUS)
        return support;
    surface longer = *support;
    if (support->kind == SURFACE_OFFSET) {
        longer.offset.base = surface_extended(memory, support->offset.base, bounds, length);
        longer.domain = longer.offset.base->domain;
        return COPY_ARRAY(memory, surface, &longer, 1);
    }
    longer.domain = wanted_domain(memory, support, bounds, length);
    for (int axis = 0; axis < 2; axis++) {
        double *from = &longer.domain.low.at[axis], *to = &longer.domain.high.at[axis];
        if (*to - *from == box2_extent(support->domain, axis))
            continue;
        if (support->kind == SURFACE_NURBS) {
            spline_strip strip = strip_extended(memory, surface_strip(memory, &longer.nurbs, axis), from, to);
            longer.nurbs = strip_surface(memory, strip, axis, longer.nurbs.basis[!axis]);
            longer.turns[0] = longer.turns[1] = NULL;
        } else if (axis == 0 && support->kind != SURFACE_RULED) {
            longer.swept.profile = curve_extended(memory, support->swept.profile, from, to);
        }
    }
    return COPY_ARRAY(memory, surface, &longer, 1);
}
