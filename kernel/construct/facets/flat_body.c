/* The topology is the mesh's own, so nothing needs sewing: a straight run of sides between two flats is one
 * edge. */
#include "kernel/construct/facets/flat_body.h"

#include "kernel/topology/editor.h"

/* Radians. Two sides that turn by more have a vertex between them, however short they are. */
#define STRAIGHT_TURN 1e-3

typedef struct faceting {
    const flat_map *map;
    uint32_t *edge_of;               /* by side */
    uint32_t *rim_count, *vertex_of; /* by point */
    bool *is_traced;                 /* by side */
    editor edit;
    coedge_plan_array boundary; /* of the face at hand */
} faceting;

static uint32_t next_of_flat(const faceting *f, uint32_t side)
{
    return next_on_rim(f->map, f->map->flat_of, side);
}

static bool has_vertex(const faceting *f, uint32_t side)
{
    return f->vertex_of[side_corner(&f->map->mesh, side, 0)] != NONE;
}

static void add_vertex(faceting *f, uint32_t side)
{
    if (!has_vertex(f, side))
        f->vertex_of[side_corner(&f->map->mesh, side, 0)] =
            editor_add_vertex(&f->edit, (vertex){.point = side_point(&f->map->mesh, side, 0)});
}

static uint32_t last_of_run(const faceting *f, uint32_t side)
{
    while (!has_vertex(f, next_of_flat(f, side)))
        side = next_of_flat(f, side);
    return side;
}

/* Each side counts once from each of its flats, so two edges that meet count 4. */
static bool is_corner(const faceting *f, uint32_t side, uint32_t next)
{
    vec3 middle = side_point(&f->map->mesh, next, 0);
    return f->rim_count[side_corner(&f->map->mesh, next, 0)] != 4 ||
           v3_angle(v3_sub(middle, side_point(&f->map->mesh, side, 0)),
                    v3_sub(side_point(&f->map->mesh, next, 1), middle)) > STRAIGHT_TURN;
}

/* A run that bends away from its chord, as a finely meshed circle does, keeps all its points. */
static void check_run(faceting *f, uint32_t side)
{
    vec3 from = side_point(&f->map->mesh, side, 0), to = side_point(&f->map->mesh, last_of_run(f, side), 1);
    bool is_bent = false;
    for (uint32_t at = next_of_flat(f, side); !has_vertex(f, at); at = next_of_flat(f, at))
        is_bent |= segment_distance2(from, to, side_point(&f->map->mesh, at, 0)) > square(f->map->tolerance);
    for (uint32_t at = next_of_flat(f, side); is_bent && !has_vertex(f, at); at = next_of_flat(f, at))
        add_vertex(f, at);
}

static void place_vertices(faceting *f)
{
    index_array loops = {0};
    bool *is_seen = NEW_ZEROED(f->map->work->scratch, bool, 3 * (size_t)f->map->mesh.triangles.count);
    for (const flat *piece = f->map->flats.items; piece < f->map->flats.items + f->map->flats.count;
         piece++) {
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t start = piece->rim.items[i];
            if (is_seen[start])
                continue;
            for (uint32_t at = start; !is_seen[at]; at = next_of_flat(f, at)) {
                is_seen[at] = true;
                if (is_corner(f, at, next_of_flat(f, at)))
                    add_vertex(f, start = next_of_flat(f, at));
            }
            add_vertex(f, start);
            PUSH(f->map->work->scratch, loops, start);
        }
    }
    for (uint32_t i = 0; i < loops.count; i++) {
        uint32_t at = loops.items[i];
        do {
            check_run(f, at);
            at = next_of_flat(f, last_of_run(f, at));
        } while (at != loops.items[i]);
    }
}

/* Gives the first side of the next run. */
static uint32_t plan_coedge(faceting *f, uint32_t side, bool begins_loop, const transform *to_plane,
                            box2 *bounds)
{
    arena *keep = f->map->work->keep;
    uint32_t last = last_of_run(f, side),
             index = f->map->twins[last] == NONE ? NONE : f->edge_of[f->map->twins[last]];
    uint32_t ends[] = {f->vertex_of[side_corner(&f->map->mesh, side, 0)],
                       f->vertex_of[side_corner(&f->map->mesh, last, 1)]};
    vec3 points[] = {side_point(&f->map->mesh, side, 0), side_point(&f->map->mesh, last, 1)};
    bool reversed = index != NONE;
    if (!reversed)
        index = f->edge_of[side] =
            editor_add_edge(&f->edit, (edge){curve_whole(curve_line(keep, points[0], points[1])),
                                             .vertices = {ends[0], ends[1]}});
    trim path = {.curve = f->edit.body.edges.items[index].span.curve,
                 .samples = NEW_ARRAY(keep, trim_sample, 2),
                 .count = 2};
    for (int end = 0; end < 2; end++) {
        vec3 local = transform_point(to_plane, points[end]);
        path.samples[end] = (trim_sample){end != reversed, v2(local.x, local.y), points[end]};
        path.deviation = greater(path.deviation, fabs(local.z));
        *bounds = box2_with(*bounds, path.samples[end].uv);
    }
    PUSH(f->map->work->scratch, f->boundary, (coedge_plan){path, index, reversed, begins_loop});
    return next_of_flat(f, last);
}

static void add_face(faceting *f, const flat *piece, const attributes *origin)
{
    arena *keep = f->map->work->keep, *scratch = f->map->work->scratch;
    transform frame = transform_frame(flat_centre(piece), piece->area, v3(0, 0, 0)),
              to_plane = transform_inverse(&frame);
    index_array starts = {0};
    double largest = -INFINITY;
    for (uint32_t i = 0; i < piece->rim.count; i++) {
        uint32_t start = piece->rim.items[i];
        if (f->is_traced[start] || !has_vertex(f, start))
            continue;
        double area = 0;
        for (uint32_t at = start; !f->is_traced[at]; at = next_of_flat(f, at)) {
            f->is_traced[at] = true;
            area += v3_dot(v3_cross(v3_sub(side_point(&f->map->mesh, at, 0), frame.origin),
                                    v3_sub(side_point(&f->map->mesh, at, 1), frame.origin)),
                           frame.z);
        }
        PUSH(scratch, starts, start);
        if (area > largest) {
            LAST(starts) = starts.items[0];
            starts.items[0] = start;
            largest = area;
        }
    }
    face result = {.surface = surface_plane(keep, &frame), .bounds = box2_empty(), .attributes = origin};
    f->boundary.count = 0;
    for (uint32_t i = 0; i < starts.count; i++) {
        uint32_t side = starts.items[i];
        do
            side = plan_coedge(f, side, side == starts.items[i], &to_plane, &result.bounds);
        while (side != starts.items[i]);
    }
    if (starts.count)
        editor_add_face(&f->edit, result, f->boundary);
}

body build_flat_body(const flat_map *map)
{
    job *work = map->work;
    size_t sides = 3 * (size_t)map->mesh.triangles.count;
    faceting f = {map,
                  unset_indices(work->scratch, sides),
                  NEW_ZEROED(work->scratch, uint32_t, map->mesh.points.count),
                  unset_indices(work->scratch, map->mesh.points.count),
                  NEW_ZEROED(work->scratch, bool, sides),
                  .edit = editor_begin(work, NULL)};
    for (const flat *piece = map->flats.items; piece < map->flats.items + map->flats.count; piece++) {
        for (uint32_t i = 0; i < 2 * piece->rim.count; i++) {
            uint32_t side = piece->rim.items[i / 2];
            f.rim_count[side_corner(&map->mesh, side, i % 2)] += map->twins[side] == NONE ? 2 : 1;
        }
    }
    place_vertices(&f);
    for (uint32_t i = 0; i < map->flats.count; i++) {
        attributes origin = colour_attributes(map->flats.items[i].colour);
        add_face(&f, &map->flats.items[i], COPY_ARRAY(work->keep, attributes, &origin, 1));
    }
    return editor_finish(&f.edit);
}
