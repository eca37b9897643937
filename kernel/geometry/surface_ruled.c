#include "kernel/geometry/copy.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/spline_strip.h"
#include "kernel/geometry/surface_kind.h"
#include "kernel/math/tolerances.h"

static vec3 ruled_evaluate(const surface *support, vec2 uv, vec3 derivatives[2])
{
    vec3 ends[2], slopes[2];
    for (int i = 0; i < 2; i++) {
        curve_span rail = support->rails[i];
        ends[i] = curve_evaluate(rail.curve, lerp(rail.from, rail.to, surface_wrapped(support, 0, uv.u)),
                                 &slopes[i]);
        slopes[i] = v3_scale(slopes[i], rail.to - rail.from);
    }
    derivatives[0] = v3_lerp(slopes[0], slopes[1], uv.v);
    derivatives[1] = v3_sub(ends[1], ends[0]);
    return v3_lerp(ends[0], ends[1], uv.v);
}

static void ruled_series(const surface *support, vec2 uv, int order, series *out)
{
    series_constant(out, order, v3(0, 0, 0));
    for (int side = 0; side < 2; side++) {
        curve_span rail = support->rails[side];
        series along;
        curve_series(rail.curve, lerp(rail.from, rail.to, surface_wrapped(support, 0, uv.u)), order, &along);
        double scale = 1;
        for (int i = 0; i <= order; i++, scale *= rail.to - rail.from) {
            vec3 term = v3_scale(along.terms[series_index(i, 0)], scale),
                 *sum = &out->terms[series_index(i, 0)];
            sum[0] = v3_add_scaled(sum[0], term, side ? uv.v : 1 - uv.v);
            if (i < order)
                out->terms[series_index(i, 1)] =
                    v3_add_scaled(out->terms[series_index(i, 1)], term, side ? 1 : -1);
        }
    }
}

static void ruled_copy(arena *memory, surface *copy)
{
    for (int i = 0; i < 2; i++)
        copy->rails[i].curve = curve_copy(memory, copy->rails[i].curve);
}

static void ruled_transform(arena *memory, surface *moved, const transform *map)
{
    for (int i = 0; i < 2; i++)
        moved->rails[i].curve = curve_transformed(memory, moved->rails[i].curve, map);
}

/* The stretch of a rail's own parameter, rising, that u covers. */
static vec2 rail_stretch(curve_span rail, double from, double to)
{
    double a = lerp(rail.from, rail.to, from), b = lerp(rail.from, rail.to, to);
    return v2(lesser(a, b), greater(a, b));
}

static void ruled_extend(arena *memory, surface *longer, int axis, double *from, double *to)
{
    for (curve_span *rail = longer->rails; axis == 0 && rail < longer->rails + 2; rail++) {
        vec2 wanted = rail_stretch(*rail, *from, *to);
        rail->curve = curve_extended(memory, rail->curve, wanted.u, wanted.v);
        double run = rail->to - rail->from, a = (rail->curve->start - rail->from) / run,
               b = (rail->curve->end - rail->from) / run;
        if (run != 0) {
            *from = clamp(lesser(a, b), *from, longer->domain.low.u);
            *to = clamp(greater(a, b), longer->domain.high.u, *to);
        }
    }
}

static parameter_path ruled_path(const surface *support, int axis)
{
    (void)support;
    return axis ? PATH_STRAIGHT : PATH_FREE;
}

static void ruled_landmarks(const landmark_search *search, const surface *support, int axis, double from,
                            double to)
{
    for (const curve_span *rail = support->rails; axis == 0 && rail < support->rails + 2; rail++) {
        vec2 stretch = rail_stretch(*rail, from, to);
        uint32_t first = search->found->count;
        landmarks_of_curve(search, rail->curve, stretch.u, stretch.v);
        landmarks_map(search, first, 1 / (rail->to - rail->from), -rail->from / (rail->to - rail->from));
    }
}

static bool are_alike(const spline_strip *a, const spline_strip *b)
{
    if (a->basis.degree != b->basis.degree || a->basis.count != b->basis.count)
        return false;
    for (uint32_t i = 0; i < a->basis.count; i++)
        if (fabs(a->basis.knots[i + 1] - b->basis.knots[i + 1]) > ROUNDING_FRACTION ||
            fabs(a->points[i].w - b->points[i].w) > ROUNDING_FRACTION * a->points[i].w)
            return false;
    return true;
}

/* Exact where the rails are of one kind, and convert to the same knots and weights. */
static bool ruled_to_nurbs(const conversion *c, const surface *support, converted_surface *result)
{
    box2 bounds = result->bounds;
    curve_kind kind = support->rails[0].curve->kind;
    if (kind != support->rails[1].curve->kind ||
        (kind != CURVE_LINE && kind != CURVE_ELLIPSE && kind != CURVE_NURBS) ||
        (kind == CURVE_NURBS &&
         (bounds.low.u < support->domain.low.u || bounds.high.u > support->domain.high.u)))
        return false;
    spline_strip rails[2];
    for (int i = 0; i < 2; i++) {
        curve_span rail = support->rails[i];
        vec2 stretch = rail_stretch(rail, bounds.low.u, bounds.high.u);
        nurbs_curve spline =
            curve_to_nurbs(c->memory, rail.curve, stretch.u, stretch.v, c->tolerance, c->error);
        rails[i] =
            strip_over(c->memory, curve_strip(spline), rail.from < rail.to ? bounds.low.u : bounds.high.u,
                       rail.from < rail.to ? bounds.high.u : bounds.low.u);
    }
    if (!are_alike(&rails[0], &rails[1]))
        return false;
    uint32_t count = rails[0].basis.count;
    weighted_point *points = NEW_ARRAY(c->memory, weighted_point, 2 * (size_t)count);
    for (uint32_t i = 0; i < count; i++) {
        vec3 first = unweighted(rails[0].points[i]), second = unweighted(rails[1].points[i]);
        points[i] = weighted(v3_lerp(first, second, bounds.low.v), rails[0].points[i].w);
        points[count + i] = weighted(v3_lerp(first, second, bounds.high.v), rails[0].points[i].w);
    }
    result->spline =
        (nurbs_surface){{rails[0].basis, bezier_basis(c->memory, 1, bounds.low.v, bounds.high.v)}, points};
    result->rulers[0] = support->rails[0].curve;
    result->ruler_scales.u = fabs(support->rails[0].to - support->rails[0].from);
    return true;
}

static curve_span ruled_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to)
{
    if (axis == 1)
        return surface_ruling(memory, support, from, to);
    curve_span rail = support->rails[from.v == 1];
    return (curve_span){from.v == 0 || from.v == 1 ? rail.curve : NULL, lerp(rail.from, rail.to, from.u),
                        lerp(rail.from, rail.to, to)};
}

static const surface_kind RULED = {.type = IK_SURFACE_RULED,
                                   .series = ruled_series,
                                   .evaluate = ruled_evaluate,
                                   .copy = ruled_copy,
                                   .transform = ruled_transform,
                                   .extend = ruled_extend,
                                   .path = ruled_path,
                                   .landmarks = ruled_landmarks,
                                   .to_nurbs = ruled_to_nurbs,
                                   .isocurve = ruled_isocurve};

const surface *surface_ruled(arena *memory, curve_span first, curve_span second)
{
    box2 range = parameter_box(0, 1, 0, 1);
    return surface_store_with_periods(
        memory, (surface){&RULED, range, range, v2(0, 0), transform_identity(), .rails = {first, second}});
}
