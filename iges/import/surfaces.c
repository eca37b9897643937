/* Surfaces of every type, and the meaning of (u, v) on each. */
#include "iges/import/reader.h"
#include "kernel/math/tolerances.h"

bool is_surface_type(int32_t type)
{
    return type == 108 || type == 114 || type == 118 || type == 120 || type == 122 || type == 128 ||
           type == 140 || (type >= 190 && type <= 198 && type % 2 == 0);
}

static const surface *read_plane(reader *in, const iges_entity *entity)
{
    vec3 normal = entity_vec3(entity, 1);
    double length2 = v3_dot(normal, normal);
    if (!isnormal(length2))
        return reader_fail(in, entity, "bad-surface", "it has no normal");
    transform frame =
        transform_frame(v3_scale(normal, entity_real(entity, 4) / length2), normal, v3(0, 0, 0));
    return surface_plane(in->work->keep, &frame);
}

static bool has_even_speed(const curve *path)
{
    if (path->kind != CURVE_ELLIPSE)
        return path->kind == CURVE_LINE;
    vec3 x = path->conic.x, y = path->conic.y;
    return fabs(v3_dot(x, x) - v3_dot(y, y)) + fabs(v3_dot(x, y)) < ROUNDING_FRACTION * v3_dot(x, x);
}

static const surface *read_ruled(reader *in, const iges_entity *entity, const transform *map)
{
    curve_span rails[2];
    for (size_t i = 0; i < 2; i++) {
        const curve *rail = read_curve_at(in, entity, 1 + i, map);
        if (!rail)
            return NULL;
        if (entity->form == 0 && !has_even_speed(rail) && curve_length(rail, rail->start, rail->end) > 0)
            rail = curve_by_length(in->work->keep, rail);
        rails[i] = curve_whole(rail);
    }
    return surface_ruled(in->work->keep, rails[0],
                         entity_integer(entity, 3) ? span_reversed(rails[1]) : rails[1]);
}

static const surface *read_revolution(reader *in, const iges_entity *entity)
{
    transform identity = transform_identity();
    const curve *axis = read_curve_at(in, entity, 1, &identity);
    const curve *profile = axis ? read_curve_at(in, entity, 2, &identity) : NULL;
    if (!profile)
        return NULL;
    vec3 from = curve_point(axis, axis->start), along = v3_sub(curve_point(axis, axis->end), from);
    if (!isnormal(v3_length(along)))
        return reader_fail(in, entity, "bad-surface", "its axis has no length");
    double start = entity_real(entity, 3), end = entity_real(entity, 4);
    if (end <= start)
        end += FULL_TURN * (floor((start - end) / FULL_TURN) + 1);
    if (!(end > start) || fabs(start) * ROUNDING_FRACTION > COINCIDENT_FRACTION)
        return reader_fail(in, entity, "bad-surface", "its angles are out of range");
    return surface_revolution(in->work->keep, profile, from, along, start, end);
}

static void read_extrusion(reader *in, const iges_entity *entity, const transform *map, support *result)
{
    const curve *profile = read_curve_at(in, entity, 1, map);
    if (!profile)
        return;
    vec3 direction =
        v3_sub(transform_point(map, entity_vec3(entity, 2)), curve_point(profile, profile->start));
    result->surface = surface_extrusion(in->work->keep, profile, direction);
    result->to_parameters.x.x = profile->end - profile->start;
    result->to_parameters.origin.x = profile->start;
}

static void read_offset(reader *in, const iges_entity *entity, support *result)
{
    transform identity = transform_identity();
    const iges_entity *base = reader_follow(in, entity, 5, "surface");
    if (!base || !(*result = read_surface(in, base, &identity)).surface)
        return;
    vec2 middle = v2_lerp(result->surface->range.low, result->surface->range.high, 0.5);
    if (!isfinite(middle.u + middle.v))
        middle = v2(0, 0);
    vec3 normal;
    surface_point_and_normal(result->surface, middle, &normal);
    double distance = entity_real(entity, 4);
    result->surface = surface_offset(in->work->keep, result->surface,
                                     v3_dot(normal, entity_vec3(entity, 1)) < 0 ? -distance : distance);
}

static bool read_direction(reader *in, const iges_entity *parent, size_t parameter, vec3 *direction)
{
    transform identity = transform_identity(), map;
    const iges_entity *entity = reader_follow_to(in, parent, parameter, 123, "direction");
    if (!entity || !reader_locate(in, entity, &identity, &map))
        return false;
    *direction = transform_vector(&map, entity_vec3(entity, 1));
    return isnormal(v3_length(*direction)) || reader_fail(in, entity, "bad-surface", "it has no length");
}

/* Only form 1 has a reference direction, and of a sphere, an axis. */
static bool read_frame(reader *in, const iges_entity *entity, size_t reference_at, transform *frame)
{
    transform identity = transform_identity();
    uint32_t count = 0;
    const iges_entity *location = reader_follow_to(in, entity, 1, 116, "location");
    const vec3 *origin = location ? read_points(in, location, &identity, &count) : NULL;
    size_t axis_at = entity->type == 196 ? 3 : 2;
    vec3 axis = v3(0, 0, 1), reference = v3(0, 0, 0);
    if (!origin ||
        ((entity->type != 196 || entity_integer(entity, axis_at)) &&
         !read_direction(in, entity, axis_at, &axis)) ||
        (reference_at && !read_direction(in, entity, reference_at, &reference)))
        return false;
    *frame = transform_frame(*origin, axis, reference);
    return true;
}

static const surface *analytic_surface(arena *keep, const iges_entity *entity, const transform *frame)
{
    double radius = entity_real(entity, entity->type == 196 ? 2 : 3), second = entity_real(entity, 4);
    switch (entity->type) {
    case 190:
        return surface_plane(keep, frame);
    case 192:
        return radius > 0 ? surface_cylinder(keep, frame, radius) : NULL;
    case 194:
        return radius >= 0 && second != 0 && fabs(second) * DEGREE < PI / 2
                   ? surface_cone(keep, frame, radius, second * DEGREE)
                   : NULL;
    case 196:
        return radius > 0 ? surface_sphere(keep, frame, radius) : NULL;
    default:
        return radius > 0 && second > 0 ? surface_torus(keep, frame, radius, second) : NULL;
    }
}

static void read_analytic(reader *in, const iges_entity *entity, support *result)
{
    int32_t type = entity->type;
    size_t reference_at = type == 190 ? 3 : type == 192 || type == 196 ? 4 : 5;
    result->has_parameters = entity->form == 1 && entity_integer(entity, reference_at);
    transform frame, *map = &result->to_parameters;
    if (!read_frame(in, entity, result->has_parameters ? reference_at : 0, &frame))
        return;
    if (!(result->surface = analytic_surface(in->work->keep, entity, &frame)))
        reader_fail(in, entity, "bad-surface", "a radius or angle is out of range");
    /* Angles are in degrees. A torus has u round the tube, and v clockwise about the axis. */
    if (type == 198)
        *map = (transform){v3(0, DEGREE, 0), v3(-DEGREE, 0, 0), map->z, v3(FULL_TURN, 0, 0)};
    else if (type != 190)
        *map = (transform){v3(DEGREE, 0, 0), v3(0, type == 196 ? DEGREE : 1, 0), map->z, map->origin};
}

static support read_by_type(reader *in, const iges_entity *entity, const transform *map)
{
    support result = {NULL, entity->type != 108, transform_identity()};
    switch (entity->type) {
    case 114:
        result.surface = read_cubic_surface(in, entity, map);
        return result;
    case 118:
        result.surface = read_ruled(in, entity, map);
        return result;
    case 122:
        read_extrusion(in, entity, map, &result);
        return result;
    case 128:
        result.surface = read_nurbs_surface(in, entity, map);
        return result;
    /* The rest are built in definition space and then moved. */
    case 108:
        result.surface = read_plane(in, entity);
        break;
    case 120:
        result.surface = read_revolution(in, entity);
        break;
    case 140:
        read_offset(in, entity, &result);
        break;
    default:
        if (is_surface_type(entity->type))
            read_analytic(in, entity, &result);
        else
            reader_fail(in, entity, "wrong-type", "it is used as a surface to trim, and is none");
    }
    if (result.surface)
        result.surface = surface_transformed(in->work->keep, result.surface, map);
    return result;
}

support read_surface(reader *in, const iges_entity *entity, const transform *outer)
{
    transform map;
    if (!reader_enter(in, entity, outer, &map))
        return (support){0};
    support result = read_by_type(in, entity, &map);
    reader_leave(in);
    if (result.surface &&
        !v3_is_finite(surface_point(result.surface, box2_clamp(result.surface->range, v2(0, 0)))))
        result.surface = reader_fail(in, entity, "bad-coordinates", "its points are out of range");
    return result;
}
