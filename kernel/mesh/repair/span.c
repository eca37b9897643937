/* By dynamic programming over the stretches of the ring (Barequet and Sharir, "Filling gaps in the boundary
 * of a polyhedron"). */
#include "kernel/mesh/repair/span.h"

/* That takes cubic time, so a longer ring is first cut at its waist. */
enum { LONGEST_SPANNED = 160, WAIST_SAMPLES = 96 };

/* How much the squares of a triangle's sides count beside its area: enough to prefer good shapes in a plane.
 */
#define SHAPE_WEIGHT 1e-3
/* A triangle folds back if the cosine to the surface beside it is below this. Its area then counts so much
 * more. */
#define FOLD_COSINE (-0.99)
#define FOLD_WEIGHT 100

static double triangle_cost(const vec3 *points, rim ring, uint32_t from, uint32_t apex, uint32_t to)
{
    vec3 a = points[ring.points[from]], b = points[ring.points[apex]], c = points[ring.points[to]],
         normal = v3_cross(v3_sub(b, a), v3_sub(c, a));
    double area = v3_length(normal), fold = FOLD_COSINE * area;
    bool folds = ring.normals && ((apex == from + 1 && v3_dot(normal, ring.normals[from]) < fold) ||
                                  (to == apex + 1 && v3_dot(normal, ring.normals[apex]) < fold) ||
                                  (to - from + 1 == ring.count && v3_dot(normal, ring.normals[to]) < fold));
    return (folds ? FOLD_WEIGHT * area : area) +
           SHAPE_WEIGHT * (v3_distance2(a, b) + v3_distance2(b, c) + v3_distance2(c, a));
}

static void add_span(arena *memory, soup *mesh, rim ring, const uint32_t *apexes, uint32_t from, uint32_t to,
                     uint32_t origin)
{
    if (to - from < 2)
        return;
    uint32_t apex = apexes[from * ring.count + to];
    add_span(memory, mesh, ring, apexes, from, apex, origin);
    soup_add(memory, mesh, (triangle){{ring.points[from], ring.points[apex], ring.points[to]}}, origin);
    add_span(memory, mesh, ring, apexes, apex, to, origin);
}

static void span_least_area(arena *memory, soup *mesh, rim ring, uint32_t origin)
{
    uint32_t count = ring.count;
    RESERVE(memory, mesh->triangles, count);
    RESERVE(memory, mesh->origins, count);
    arena_mark mark = arena_save(memory);
    double *costs = NEW_ZEROED(memory, double, count *count);
    uint32_t *apexes = NEW_ARRAY(memory, uint32_t, count * count);
    for (uint32_t length = 2; length < count; length++) {
        for (uint32_t from = 0, to = length; to < count; from++, to++) {
            for (uint32_t apex = from + 1; apex < to; apex++) {
                double cost = costs[from * count + apex] + costs[apex * count + to] +
                              triangle_cost(mesh->points.items, ring, from, apex, to);
                if (apex == from + 1 || cost < costs[from * count + to]) {
                    costs[from * count + to] = cost;
                    apexes[from * count + to] = apex;
                }
            }
        }
    }
    add_span(memory, mesh, ring, apexes, 0, count - 1, origin);
    arena_rewind(memory, mark);
}

/* The points from `first` on, closed by a chord. */
static rim stretch_of(arena *memory, rim ring, uint32_t first, uint32_t count)
{
    uint32_t *points = NEW_ARRAY(memory, uint32_t, count);
    vec3 *normals = NEW_ZEROED(memory, vec3, count);
    for (uint32_t i = 0; i < count; i++) {
        points[i] = ring.points[(first + i) % ring.count];
        if (ring.normals && i + 1 < count)
            normals[i] = ring.normals[(first + i) % ring.count];
    }
    return (rim){points, normals, count};
}

void span_ring(arena *memory, soup *mesh, rim ring, uint32_t origin)
{
    uint32_t count = ring.count;
    if (count == 3) {
        soup_add(memory, mesh, (triangle){{ring.points[0], ring.points[1], ring.points[2]}}, origin);
        return;
    }
    if (count <= LONGEST_SPANNED) {
        span_least_area(memory, mesh, ring, origin);
        return;
    }
    uint32_t step = count / WAIST_SAMPLES, first = 0, last = count / 2;
    double least = INFINITY;
    for (uint32_t from = 0; from < count; from += step) {
        for (uint32_t to = from + count / 4; to < count && to - from <= count - count / 4; to += step) {
            double cost =
                v3_distance2(mesh->points.items[ring.points[from]], mesh->points.items[ring.points[to]]) /
                ((double)(to - from) * (count - (to - from)));
            if (cost < least) {
                least = cost;
                first = from;
                last = to;
            }
        }
    }
    span_ring(memory, mesh, stretch_of(memory, ring, first, last - first + 1), origin);
    span_ring(memory, mesh, stretch_of(memory, ring, last, count - (last - first) + 1), origin);
}
