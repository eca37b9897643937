/* STL has no way to say that two edges in one place are different edges. So where solids touch along one,
 * each but the first gets a point in the middle of it, pushed just into that solid. */
#include <float.h>

#include "kernel/mesh/repair/repairer.h"

/* How deep the point lies, in steps of a float; and the sine of the sharpest wedge that gets that depth. */
#define DEPTH_STEPS 4
#define SHARPEST_WEDGE 0.05

typedef struct fin {
    double angle;
    uint32_t side;
} fin;

static int compare_fins(const void *first, const void *second)
{
    const fin *a = first, *b = second;
    return a->angle != b->angle ? COMPARE(a->angle, b->angle) : COMPARE(a->side, b->side);
}

/* About the edge from its lower point, a side that runs backward has the solid at greater angles. */
static void part_edge(arena *memory, soup *mesh, const uint32_t *sides, uint32_t count, double depth)
{
    vec3 from = side_point(mesh, sides[0], 0), to = side_point(mesh, sides[0], 1);
    transform frame = transform_frame(
        v3_lerp(from, to, 0.5), v3_scale(v3_sub(to, from), side_direction(mesh, sides[0])), v3(0, 0, 0));
    fin *fins = NEW_ARRAY(memory, fin, count);
    bool *runs_forward = NEW_ARRAY(memory, bool, count), is_first = true;
    for (uint32_t k = 0; k < count; k++) {
        vec3 out = v3_sub(side_point(mesh, sides[k], 2), from);
        fins[k] = (fin){atan2(v3_dot(out, frame.y), v3_dot(out, frame.x)), sides[k]};
    }
    sort_items(fins, count, sizeof *fins, compare_fins);
    for (uint32_t k = 0; k < count; k++)
        runs_forward[k] = side_direction(mesh, fins[k].side) > 0;
    for (uint32_t k = 0, next = 1; k < count; k++, next = (k + 1) % count) {
        if (runs_forward[k] || !runs_forward[next])
            continue;
        double half = (fins[next].angle - fins[k].angle + (next ? 0 : FULL_TURN)) / 2;
        vec3 inward = v3(cos(fins[k].angle + half), sin(fins[k].angle + half), 0);
        if (!is_first) {
            vec3 middle = transform_point(
                &frame, v3_scale(inward, depth / greater(sin(lesser(half, PI / 2)), SHARPEST_WEDGE)));
            uint32_t point = PUSH(memory, mesh->points, middle);
            soup_split_side(memory, mesh, fins[k].side, point);
            soup_split_side(memory, mesh, fins[next].side, point);
        }
        is_first = false;
    }
}

/* A split moves its triangle's other sides, so their edges wait for the next pass. */
static uint32_t part_free_edges(arena *memory, soup *mesh, double depth)
{
    edge_table edges = soup_edges(memory, mesh, NULL);
    bool *is_split = NEW_ZEROED(memory, bool, mesh->triangles.count);
    uint32_t parted = 0;
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        uint32_t count = edge_use_count(&edges, i), before = mesh->points.count;
        bool is_free = count > 2;
        for (uint32_t k = 0; is_free && k < count; k++)
            is_free = !is_split[sides[k] / 3];
        if (is_free)
            part_edge(memory, mesh, sides, count, depth);
        for (uint32_t k = 0; mesh->points.count > before && k < count; k++)
            is_split[sides[k] / 3] = true;
        parted += mesh->points.count > before;
    }
    return parted;
}

const bool *part_edges(repairer *r, soup *mesh)
{
    arena *scratch = r->work->scratch;
    uint32_t first = mesh->points.count;
    double depth = DEPTH_STEPS * FLT_EPSILON * box_reach(soup_box(mesh));
    for (uint32_t parted; (parted = part_free_edges(scratch, mesh, depth));)
        r->result.parted_edges += parted;
    if (mesh->points.count == first)
        return NULL;
    bool *is_new = NEW_ARRAY(scratch, bool, mesh->points.count);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        is_new[i] = i >= first;
    return is_new;
}
