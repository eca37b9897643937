/* Points, and curves of every type. */
#include "iges/import/reader.h"

enum { CLOSED_PATH_FORM = 63 };

bool is_curve_type(int32_t type)
{
    return type == 100 || type == 102 || type == 104 || type == 106 || type == 110 || type == 112 ||
           type == 126 || type == 130 || type == 142;
}

static bool is_point_type(int32_t type)
{
    return type == 116 || type == 132;
}

/* Leaves room for one more point. */
static vec3 *read_copious_data(reader *in, const iges_entity *entity, const transform *map, uint32_t *count)
{
    enum { PAIRS = 1, TRIPLES = 2, SEXTUPLES = 3 };
    int32_t layout = entity_integer(entity, 1), given = entity_integer(entity, 2);
    if (layout < PAIRS || layout > SEXTUPLES || given < 1 || (uint32_t)given > entity->count)
        return reader_fail(in, entity, "bad-points", "it lists %d points in layout %d", given, layout);
    *count = (uint32_t)given;
    vec3 *points = NEW_ARRAY(in->work->scratch, vec3, (size_t)*count + 1);
    for (size_t i = 0; i < *count; i++) {
        vec3 point = entity_vec3(entity, layout == PAIRS ? 4 + 2 * i : 3 + (layout == TRIPLES ? 3 : 6) * i);
        if (layout == PAIRS)
            point.z = entity_real(entity, 3);
        points[i] = transform_point(map, point);
    }
    return points;
}

const vec3 *read_points(reader *in, const iges_entity *entity, const transform *outer, uint32_t *count)
{
    transform map;
    if (!reader_locate(in, entity, outer, &map))
        return NULL;
    if (entity->type == 106)
        return read_copious_data(in, entity, &map, count);
    vec3 point = transform_point(&map, entity_vec3(entity, 1));
    *count = 1;
    return COPY_ARRAY(in->work->scratch, vec3, &point, 1);
}

static const curve *read_path(reader *in, const iges_entity *entity, const transform *map)
{
    uint32_t count = 0;
    vec3 *points = read_copious_data(in, entity, map, &count);
    if (!points)
        return NULL;
    if (count == 1 || (entity->form == CLOSED_PATH_FORM && v3_distance2(points[0], points[count - 1]) > 0))
        points[count++] = points[0];
    return curve_polyline(in->work->keep, points, count);
}

static const curve *read_composite(reader *in, const iges_entity *entity, const transform *map)
{
    size_t listed = (size_t)entity_integer(entity, 1);
    const curve **pieces = NEW_ARRAY(in->work->keep, const curve *, listed);
    uint32_t count = 0;
    for (size_t i = 0; i < listed; i++) {
        const iges_entity *piece = reader_follow(in, entity, 2 + i, "piece");
        if (piece && is_point_type(piece->type))
            continue;
        if (!piece || !(pieces[count++] = read_curve(in, piece, map)))
            return NULL;
    }
    if (!count)
        return reader_fail(in, entity, "missing-part", "it lists no curve");
    return curve_composite(in->work->keep, pieces, count);
}

static bool read_offset_law(reader *in, const iges_entity *entity, offset_law *law)
{
    enum { CONSTANT = 1, LINEAR = 2, BY_FUNCTION = 3, OF_ARC_LENGTH = 1 };
    int32_t kind = entity_integer(entity, 2), coordinate = entity_integer(entity, 4);
    *law = (offset_law){.by_length = kind != CONSTANT && entity_integer(entity, 5) == OF_ARC_LENGTH};
    if (kind == BY_FUNCTION && coordinate >= 1 && coordinate <= 3) {
        transform identity = transform_identity();
        law->coordinate = coordinate - 1;
        law->function = read_curve_at(in, entity, 3, &identity);
        return law->function;
    }
    double distance = entity_real(entity, 6), at = entity_real(entity, 7), run = entity_real(entity, 9) - at;
    if (kind != CONSTANT && (kind != LINEAR || run == 0))
        return reader_fail(in, entity, "bad-offset", "its distance is not defined");
    double slope = kind == LINEAR ? (entity_real(entity, 8) - distance) / run : 0;
    law->function =
        curve_line(in->work->keep, v3(distance - slope * at, 0, 0), v3(distance + slope * (1 - at), 0, 0));
    return true;
}

static const curve *read_offset(reader *in, const iges_entity *entity, const transform *map)
{
    arena *keep = in->work->keep;
    transform identity = transform_identity();
    offset_law law;
    const curve *base = read_curve_at(in, entity, 1, &identity);
    if (!base || !read_offset_law(in, entity, &law))
        return NULL;
    vec3 normal = v3_unit(entity_vec3(entity, 10));
    if (v3_length(normal) == 0)
        return reader_fail(in, entity, "bad-offset", "its plane has no normal");
    double start = greater(entity_real(entity, 13), base->start),
           end = lesser(entity_real(entity, 14), base->end);
    if (start < end)
        base = curve_with_range(keep, base, start, end);
    return curve_transformed(keep, curve_offset(keep, base, normal, law, base->start, base->end), map);
}

static const curve *read_curve_on_surface(reader *in, const iges_entity *entity, const transform *map)
{
    if (entity_integer(entity, 4))
        return read_curve_at(in, entity, 4, map);
    const iges_entity *carrier = reader_follow(in, entity, 2, "surface");
    support on = carrier ? read_surface(in, carrier, map) : (support){0};
    if (!on.surface)
        return NULL;
    if (!on.has_parameters)
        return reader_fail(in, entity, "missing-part",
                           "it has only a parameter curve, on a surface with none");
    const curve *parameters = read_curve_at(in, entity, 3, &on.to_parameters);
    return parameters ? curve_on_surface(in->work->keep, parameters, on.surface) : NULL;
}

static const curve *read_by_type(reader *in, const iges_entity *entity, const transform *map)
{
    vec3 first = transform_point(map, entity_vec3(entity, 1));
    switch (entity->type) {
    case 100:
        return read_arc(in, entity, map);
    case 102:
        return read_composite(in, entity, map);
    case 104:
        return read_conic(in, entity, map);
    case 106:
        return read_path(in, entity, map);
    case 110:
        return curve_line(in->work->keep, first, transform_point(map, entity_vec3(entity, 4)));
    case 112:
        return read_cubic_curve(in, entity, map);
    case 116: /* a rail that is a point */
        return curve_line(in->work->keep, first, first);
    case 126:
        return read_nurbs_curve(in, entity, map);
    case 130:
        return read_offset(in, entity, map);
    case 142:
        return read_curve_on_surface(in, entity, map);
    default:
        return reader_fail(in, entity, "wrong-type", "it is used as a curve, and is none");
    }
}

const curve *read_curve(reader *in, const iges_entity *entity, const transform *outer)
{
    transform map;
    if (!reader_enter(in, entity, outer, &map))
        return NULL;
    const curve *path = read_by_type(in, entity, &map);
    reader_leave(in);
    bool is_checked = entity->type == 102 || entity->type == 126;
    if (path && !is_checked &&
        !(v3_is_finite(curve_point(path, path->start)) && v3_is_finite(curve_point(path, path->end))))
        return reader_fail(in, entity, "bad-coordinates", "its ends are out of range");
    return path;
}

const curve *read_curve_at(reader *in, const iges_entity *parent, size_t parameter, const transform *outer)
{
    const iges_entity *entity = reader_follow(in, parent, parameter, "curve");
    return entity ? read_curve(in, entity, outer) : NULL;
}
