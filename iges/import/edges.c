/* B-rep edges. The vertices say where an edge runs; its curve may be longer, or run the other way. */
#include "iges/import/plan.h"
#include "kernel/math/tolerances.h"

enum { EDGE_VALUES = 5 };

static bool read_vertex(reader *in, const iges_entity *edges, size_t parameter, const transform *outer,
                        vec3 *point)
{
    transform map;
    const iges_entity *list = reader_follow_to(in, edges, parameter, 502, "vertex list");
    if (!list || !reader_locate(in, list, outer, &map))
        return false;
    int32_t index = entity_integer(edges, parameter + 1);
    if (index < 1 || index > entity_integer(list, 1))
        return reader_fail(in, edges, "bad-index", "it names vertex %d of %d", index,
                           entity_integer(list, 1));
    *point = transform_point(&map, entity_vec3(list, 3 * (size_t)index - 1));
    return v3_is_finite(*point) ||
           reader_fail(in, list, "bad-coordinates", "vertex %d is out of range", index);
}

/* The vertex's own parameter where that is clearly nearer than the curve's end, and else the end's. */
static double parameter_of_vertex(arena *scratch, const curve *path, vec3 point, double end, double size)
{
    double miss = v3_distance(curve_point(path, end), point);
    if (miss <= COINCIDENT_FRACTION * size)
        return end;
    double t = path->kind == CURVE_LINE ? v3_dot(v3_sub(point, path->conic.origin), path->conic.x) /
                                              v3_dot(path->conic.x, path->conic.x)
                                        : curve_nearest(scratch, curve_whole(path), point);
    return isfinite(t) && v3_distance(curve_point(path, t), point) < miss / 2 ? t : end;
}

/* From `from` past the end of a closed curve and on to `to`. */
static const curve *across_closure(arena *keep, const curve *path, double from, double to)
{
    if (path->kind == CURVE_ELLIPSE)
        return curve_with_range(keep, path, from, to + FULL_TURN);
    const curve **pieces = NEW_ARRAY(keep, const curve *, 2);
    pieces[0] = curve_with_range(keep, path, from, path->end);
    pieces[1] = curve_with_range(keep, path, path->start, to);
    return curve_composite(keep, pieces, 2);
}

static curve_span fit_to_vertices(job *work, const curve *path, const vec3 vertices[2])
{
    vec3 start = curve_point(path, path->start), end = curve_point(path, path->end);
    double size = v3_distance(start, curve_point(path, (path->start + path->end) / 2));
    bool is_closed = v3_distance(start, end) < NEARLY_COINCIDENT_FRACTION * size;
    curve_span span = curve_whole(path);
    if (!is_closed && v3_distance(start, vertices[1]) + v3_distance(end, vertices[0]) <
                          v3_distance(start, vertices[0]) + v3_distance(end, vertices[1]))
        span = span_reversed(span);
    double from = parameter_of_vertex(work->scratch, path, vertices[0], span.from, size);
    double to = parameter_of_vertex(work->scratch, path, vertices[1], span.to, size);
    if ((from == span.from && to == span.to) || (from == to && !is_closed))
        return span;
    if (is_closed && to <= from)
        return curve_whole(across_closure(work->keep, path, from, to));
    return (curve_span){curve_with_range(work->keep, path, lesser(from, to), greater(from, to)), from, to};
}

bool read_edge(reader *in, const iges_entity *list, uint32_t index, const transform *outer, brep_edge *result)
{
    size_t at = 2 + EDGE_VALUES * (size_t)(index - 1);
    transform map;
    vec3 *vertices = result->vertices;
    if (!reader_locate(in, list, outer, &map) || !read_vertex(in, list, at + 1, &map, &vertices[0]) ||
        !read_vertex(in, list, at + 3, &map, &vertices[1]))
        return false;
    const curve *path = read_curve_at(in, list, at, &map);
    if (path)
        result->span = fit_to_vertices(in->work, path, vertices);
    return path;
}
