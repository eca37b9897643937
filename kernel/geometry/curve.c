/* Making, moving and evaluating curves. */
#include "kernel/geometry/arc_length.h"
#include "kernel/geometry/surface.h"
#include "kernel/math/circle.h"
#include "kernel/math/tolerances.h"

static const curve *store(arena *memory, curve path)
{
    return COPY_ARRAY(memory, curve, &path, 1);
}

const curve *curve_line(arena *memory, vec3 from, vec3 to)
{
    return curve_conic(memory, CURVE_LINE, from, v3_sub(to, from), v3(0, 0, 0), 0, 1);
}

const curve *curve_conic(arena *memory, curve_kind kind, vec3 origin, vec3 x, vec3 y, double start,
                         double end)
{
    return store(memory, (curve){kind, start, end, .conic = {origin, x, y}});
}

const curve *curve_nurbs(arena *memory, nurbs_curve spline, double start, double end)
{
    knots_cut_range(&spline.basis, &start, &end);
    return store(memory, (curve){CURVE_NURBS, start, end, .nurbs = spline});
}

const curve *curve_polyline(arena *memory, const vec3 *points, uint32_t count)
{
    double *knots = NEW_ARRAY(memory, double, (size_t)count + 2);
    weighted_point *corners = NEW_ARRAY(memory, weighted_point, count);
    for (uint32_t i = 0; i < count; i++) {
        knots[i + 1] = i;
        corners[i] = weighted(points[i], 1);
    }
    knots[0] = 0;
    knots[count + 1] = count - 1;
    return curve_nurbs(memory, (nurbs_curve){{knots, 1, count}, corners}, 0, count - 1);
}

const curve *curve_composite(arena *memory, const curve *const *pieces, uint32_t count)
{
    double *joints = NEW_ARRAY(memory, double, (size_t)count + 1);
    joints[0] = 0;
    for (uint32_t i = 0; i < count; i++)
        joints[i + 1] = joints[i] + (pieces[i]->end - pieces[i]->start);
    return curve_composite_at(memory, pieces, joints, count);
}

const curve *curve_composite_at(arena *memory, const curve *const *pieces, const double *joints,
                                uint32_t count)
{
    return store(memory,
                 (curve){CURVE_COMPOSITE, joints[0], joints[count], .composite = {pieces, joints, count}});
}

const curve *curve_offset(arena *memory, const curve *base, vec3 normal, offset_law law, double start,
                          double end)
{
    const length_table *lengths = law.by_length ? length_table_make(memory, base) : NULL;
    return store(memory, (curve){CURVE_OFFSET, start, end, .derived = {base, lengths, normal, law, NULL}});
}

const curve *curve_offset_alike(arena *memory, const curve *base, vec3 normal, double distance)
{
    curve moved = *base;
    if (base->kind == CURVE_LINE) {
        vec3 across = v3_unit(v3_cross(normal, base->conic.x));
        moved.conic.origin = v3_add_scaled(base->conic.origin, across, distance);
        return store(memory, moved);
    }
    if (!curve_is_circle(base))
        return NULL;
    vec3 axis = v3_unit(v3_cross(base->conic.x, base->conic.y));
    /* To the left of a circle that runs counter-clockwise lies its centre. */
    double factor = 1 - (v3_dot(axis, normal) < 0 ? -distance : distance) / v3_length(base->conic.x);
    if (v3_length(v3_cross(axis, v3_unit(normal))) > ROUNDING_FRACTION || fabs(factor) <= ROUNDING_FRACTION)
        return NULL;
    moved.conic.x = v3_scale(base->conic.x, factor);
    moved.conic.y = v3_scale(base->conic.y, factor);
    return store(memory, moved);
}

const curve *curve_by_length(arena *memory, const curve *base)
{
    return store(memory, (curve){CURVE_BY_LENGTH, 0, 1,
                                 .derived = {.base = base, .lengths = length_table_make(memory, base)}});
}

const curve *curve_on_surface(arena *memory, const curve *parameters, const surface *support)
{
    return store(memory, (curve){CURVE_ON_SURFACE, parameters->start, parameters->end,
                                 .on_surface = {parameters, support}});
}

const curve *curve_with_range(arena *memory, const curve *path, double start, double end)
{
    curve part = *path;
    part.start = start;
    part.end = end;
    return store(memory, part);
}

const curve *curve_transformed(arena *memory, const curve *path, const transform *map)
{
    if (transform_is_identity(map))
        return path;
    curve moved = *path;
    switch (path->kind) {
    case CURVE_NURBS:
        moved.nurbs.points =
            weighted_points_transformed(memory, path->nurbs.points, path->nurbs.basis.count, map);
        break;
    case CURVE_COMPOSITE: {
        const curve **pieces = NEW_ARRAY(memory, const curve *, path->composite.count);
        for (uint32_t i = 0; i < path->composite.count; i++)
            pieces[i] = curve_transformed(memory, path->composite.pieces[i], map);
        moved.composite.pieces = pieces;
        break;
    }
    case CURVE_OFFSET:
    case CURVE_BY_LENGTH: {
        transform placement =
            path->derived.placement ? transform_compose(map, path->derived.placement) : *map;
        moved.derived.placement = COPY_ARRAY(memory, transform, &placement, 1);
        break;
    }
    case CURVE_ON_SURFACE:
        moved.on_surface.support = surface_transformed(memory, path->on_surface.support, map);
        break;
    default:
        moved.conic.origin = transform_point(map, path->conic.origin);
        moved.conic.x = transform_vector(map, path->conic.x);
        moved.conic.y = transform_vector(map, path->conic.y);
    }
    return store(memory, moved);
}

static vec3 conic_evaluate(const curve *path, double t, vec3 *derivative)
{
    vec2 at = v2(t, t * t), slope = v2(1, 2 * t);
    if (path->kind == CURVE_ELLIPSE) {
        at = circle_point(t);
        slope = v2(-at.v, at.u);
    } else if (path->kind == CURVE_HYPERBOLA) {
        at = v2(1 / cos(t), tan(t));
        slope = v2(at.u * at.v, at.u * at.u);
    }
    *derivative = v3_add_scaled(v3_scale(path->conic.x, slope.u), path->conic.y, slope.v);
    return v3_add_scaled(v3_add_scaled(path->conic.origin, path->conic.x, at.u), path->conic.y, at.v);
}

static __attribute__((noinline)) vec3 evaluate_by_series(const curve *path, double t, vec3 *derivative)
{
    series at;
    curve_series(path, t, 1, &at);
    *derivative = at.terms[1];
    return at.terms[0];
}

static vec3 by_length_evaluate(const curve *path, double fraction, vec3 *derivative)
{
    double length = total_length(path->derived.lengths);
    vec3 point = curve_evaluate(path->derived.base,
                                parameter_at_length(path->derived.lengths, fraction * length), derivative);
    *derivative = v3_scale(v3_unit(*derivative), length);
    if (!path->derived.placement)
        return point;
    *derivative = transform_vector(path->derived.placement, *derivative);
    return transform_point(path->derived.placement, point);
}

vec3 curve_evaluate(const curve *path, double t, vec3 *derivative)
{
    switch (path->kind) {
    case CURVE_LINE:
        *derivative = path->conic.x;
        return v3_add_scaled(path->conic.origin, path->conic.x, t);
    case CURVE_NURBS:
        return chosen_batches()->curve_at(&path->nurbs, t, derivative);
    case CURVE_COMPOSITE: {
        const curve *piece = composite_piece(path, &t);
        return curve_evaluate(piece, t, derivative);
    }
    case CURVE_OFFSET:
        return evaluate_by_series(path, t, derivative);
    case CURVE_BY_LENGTH:
        return by_length_evaluate(path, t, derivative);
    case CURVE_ON_SURFACE: {
        vec3 slope, by[2], uv = curve_evaluate(path->on_surface.parameters, t, &slope);
        vec3 point = surface_evaluate(path->on_surface.support, v2(uv.x, uv.y), by);
        *derivative = v3_add_scaled(v3_scale(by[0], slope.x), by[1], slope.y);
        return point;
    }
    default:
        return conic_evaluate(path, t, derivative);
    }
}

bool curve_is_closed(const curve *path)
{
    vec3 start = curve_point(path, path->start);
    double size = greater(v3_distance(start, curve_point(path, lerp(path->start, path->end, 1.0 / 3))),
                          v3_distance(start, curve_point(path, lerp(path->start, path->end, 1.0 / 2))));
    return v3_distance(start, curve_point(path, path->end)) < NEARLY_COINCIDENT_FRACTION * size;
}

bool curve_is_circle(const curve *path)
{
    if (path->kind != CURVE_ELLIPSE)
        return false;
    vec3 x = path->conic.x, y = path->conic.y;
    return fabs(v3_dot(x, x) - v3_dot(y, y)) + fabs(v3_dot(x, y)) < ROUNDING_FRACTION * v3_dot(x, x);
}

void curve_evaluate_batch(const curve *path, const double t[BATCH_SIZE], size_t count,
                          curve_jet out[BATCH_SIZE])
{
    if (path->kind == CURVE_NURBS && count > 1) {
        chosen_batches()->curve(&path->nurbs, t, out);
        return;
    }
    for (size_t i = 0; i < count; i++)
        out[i].point = curve_evaluate(path, t[i], &out[i].derivative);
}
