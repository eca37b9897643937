/* Divides a mesh until no side is longer than a limit. Each edge is divided evenly, once for all its
 * triangles. That makes each triangle a convex polygon, which is halved by its shortest chord again and
 * again. Unlike bisection of the longest side, this gives a needle a number of pieces in proportion to its
 * length. */
#include <float.h>

#include "kernel/mesh/bodies.h"

/* About this many pieces cover a square whose side is the limit. */
#define PIECES_PER_SQUARE 6
/* New sides are shorter than the limit by this many steps of a float, so that rounding keeps them within it.
 */
#define ROUNDING_STEPS 2

typedef struct ring_point {
    uint32_t point;
    uint32_t line; /* that the side from here lies on; no chord may run along one */
} ring_point;

typedef struct edge_divider {
    job *work;
    double limit, step;
    soup result;
    ARRAY(ring_point) rings; /* a stack of polygons */
    uint32_t lines, origin;
} edge_divider;

/* The points inside a segment are numbered on from `first`, starting at the point `from`. */
typedef struct division {
    uint32_t from, first, count;
} division;

static division divide_segment(edge_divider *d, uint32_t from, uint32_t to, double limit)
{
    vec3 a = d->result.points.items[from], b = d->result.points.items[to];
    /* Bodies that touch must get the same points, however they number the ends. */
    if (a.x != b.x ? a.x > b.x : a.y != b.y ? a.y > b.y : a.z > b.z)
        return divide_segment(d, to, from, limit);
    double length = v3_distance(a, b), parts = length > limit ? ceil(length / d->step) : 1;
    division made = {from, d->result.points.count, (uint32_t)parts - 1};
    for (uint32_t i = 1; i <= made.count; i++)
        PUSH(d->work->scratch, d->result.points, v3_lerp(a, b, i / parts));
    return made;
}

static void push_line(edge_divider *d, uint32_t from, division inner)
{
    uint32_t line = d->lines++;
    PUSH(d->work->scratch, d->rings, (ring_point){from, line});
    for (uint32_t i = 0; i < inner.count; i++)
        PUSH(d->work->scratch, d->rings,
             (ring_point){inner.first + (inner.from == from ? i : inner.count - 1 - i), line});
}

/* The shortest of the chords that divide the points most evenly. */
static void choose_chord(const edge_divider *d, const ring_point *ring, uint32_t count, uint32_t ends[2])
{
    double least = INFINITY;
    for (uint32_t apart = count / 2; apart >= 2 && isinf(least); apart--) {
        for (uint32_t i = 0; i < count; i++) {
            uint32_t k = (i + apart) % count;
            double length2 =
                v3_distance2(d->result.points.items[ring[i].point], d->result.points.items[ring[k].point]);
            if (length2 < least && ring[i].line != ring[(k + count - 1) % count].line &&
                ring[k].line != ring[(i + count - 1) % count].line) {
                least = length2;
                ends[0] = i;
                ends[1] = k;
            }
        }
    }
    assert(isfinite(least));
}

/* Takes the polygon that starts at `first` off the stack. */
static void fill_ring(edge_divider *d, uint32_t first)
{
    uint32_t count = d->rings.count - first, ends[] = {0, 2};
    const ring_point *ring = d->rings.items + first;
    if (count == 3) {
        soup_add(d->work->scratch, &d->result, (triangle){{ring[0].point, ring[1].point, ring[2].point}},
                 d->origin);
        d->rings.count = first;
        return;
    }
    choose_chord(d, ring, count, ends);
    division chord = divide_segment(d, ring[ends[0]].point, ring[ends[1]].point, d->step);
    for (int half = 0; half < 2; half++) {
        RESERVE(d->work->scratch, d->rings, count);
        for (uint32_t i = ends[half]; i != ends[!half]; i = (i + 1) % count)
            d->rings.items[d->rings.count++] = d->rings.items[first + i];
        push_line(d, d->rings.items[first + ends[!half]].point, chord);
        fill_ring(d, first + count);
    }
    d->rings.count = first;
}

static void check_size(job *work, const soup *mesh, double limit, double step)
{
    double pieces = 0;
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++)
        pieces +=
            v3_distance(side_point(mesh, side, 0), side_point(mesh, side, 1)) / step +
            (side % 3 ? 0 : PIECES_PER_SQUARE * v3_length(area_vector(mesh, side / 3)) / 2 / square(step));
    if (step < limit / 2)
        job_fail(work, IK_ERROR_LIMIT, "out-of-range", NOWHERE,
                 "sides of %.3g mm are too short for 32-bit coordinates of this size", limit);
    if (pieces > MOST_SOUP_TRIANGLES)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                 "sides of %.3g mm would take about %.2g triangles; the limit is %.0f", limit, pieces,
                 MOST_SOUP_TRIANGLES);
}

typedef struct division_request {
    const ik_mesh *mesh;
    double limit;
} division_request;

static void divide_mesh(job *work, ik_mesh *result, void *data)
{
    const division_request *asked = data;
    mesh_sources sources;
    soup mesh = gather_bodies(work, &asked->mesh, 1, &sources);
    if (!mesh.triangles.count)
        return;
    edge_divider d = {work, asked->limit,
                      asked->limit - ROUNDING_STEPS * FLT_EPSILON * box_reach(soup_box(&mesh)),
                      .result.points = mesh.points};
    check_size(work, &mesh, d.limit, d.step);
    edge_table edges = soup_edges(work->scratch, &mesh, NULL);
    division *divisions = NEW_ZEROED(work->scratch, division, 3 * (size_t)mesh.triangles.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        division made =
            divide_segment(&d, side_corner(&mesh, *sides, 0), side_corner(&mesh, *sides, 1), d.limit);
        for (uint32_t k = 0; k < edge_use_count(&edges, i); k++)
            divisions[sides[k]] = made;
    }
    for (uint32_t i = 0; i < mesh.triangles.count; i++) {
        d.origin = mesh.origins.items[i];
        d.lines = 0;
        for (uint32_t side = 3 * i; side < 3 * i + 3; side++)
            push_line(&d, side_corner(&mesh, side, 0), divisions[side]);
        if (d.rings.count > 3)
            job_poll(work);
        fill_ring(&d, 0);
    }
    soup_compact(work->scratch, &d.result);
    sources.keeps_normals = true;
    add_bodies(work, result, &d.result, &sources);
}

ik_status ik_mesh_divide_edges(const ik_context *context, const ik_mesh *mesh, double max_edge,
                               ik_mesh **result)
{
    if (!mesh || !(max_edge > 0 && isfinite(max_edge)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a mesh and a positive length are needed");
    return mesh_build(context, divide_mesh, &(division_request){mesh, max_edge}, result);
}
