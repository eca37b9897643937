/* The measures of a soup's shells, and which lies in which. */
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/grid_mesh.h"

enum { POCKET_PROBES = 12 };

typedef struct nesting {
    grid_mesh grid;
    const uint32_t *labels;
    soup_shell *shells;
    bool of_cavities;
} nesting;

static bool are_all_closed(const soup *mesh, const uint32_t *labels)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        sum += border_hash(mesh->triangles.items[i]) * (scramble(labels[i]) | 1);
    return sum == 0;
}

static void count_open_edges(job *work, const soup *mesh, const uint32_t *labels, soup_shell *shells,
                             uint32_t count)
{
    arena_mark mark = arena_save(work->scratch);
    edge_table edges = soup_edges(work->scratch, mesh, NULL);
    int *balances = NEW_ZEROED(work->scratch, int, count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        for (uint32_t k = 0; k < edge_use_count(&edges, i); k++)
            balances[labels[sides[k] / 3]] += side_direction(mesh, sides[k]);
        for (uint32_t k = 0; k < edge_use_count(&edges, i); k++) {
            shells[labels[sides[k] / 3]].open_edges += balances[labels[sides[k] / 3]] != 0;
            balances[labels[sides[k] / 3]] = 0;
        }
    }
    arena_rewind(work->scratch, mark);
}

soup_shell *measure_shells(job *work, const soup *mesh, const uint32_t *labels, uint32_t count)
{
    soup_shell *shells = NEW_ARRAY(work->scratch, soup_shell, count);
    double *largest = NEW_ZEROED(work->scratch, double, count);
    vec3 *origins = NEW_ARRAY(work->scratch, vec3, count);
    for (uint32_t i = 0; i < count; i++)
        shells[i] = (soup_shell){box3_empty(), 0, 0, NONE, 0, NONE};
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        soup_shell *this_shell = &shells[labels[i]];
        vec3 area = area_vector(mesh, i);
        if (this_shell->largest_triangle == NONE)
            origins[labels[i]] = corner_point(mesh, i, 0);
        if (this_shell->largest_triangle == NONE || v3_dot(area, area) > largest[labels[i]]) {
            largest[labels[i]] = v3_dot(area, area);
            this_shell->largest_triangle = i;
        }
        this_shell->area += v3_length(area) / 2;
        this_shell->box = box3_union(this_shell->box, triangle_box(mesh, i));
        this_shell->volume += v3_dot(v3_sub(corner_point(mesh, i, 0), origins[labels[i]]), area) / 6;
    }
    if (!are_all_closed(mesh, labels))
        count_open_edges(work, mesh, labels, shells, count);
    return shells;
}

static bool needs_container(const soup_shell *this_shell, bool of_cavities)
{
    return this_shell->largest_triangle != NONE && !this_shell->open_edges &&
           (!of_cavities || this_shell->volume < 0);
}

static bool holds_box(box3 outer, box3 inner)
{
    return box3_overlap(outer, (box3){inner.low, inner.low}) &&
           box3_overlap(outer, (box3){inner.high, inner.high});
}

static void probe_from(job *work, const nesting *n, soup_shell *this_shell, uint32_t start)
{
    if (is_collapsed(n->grid.mesh.triangles.items[start]))
        return;
    exact_point corners[3];
    for (int k = 0; k < 3; k++)
        corners[k] = (exact_point){*grid_corner(&n->grid, start, k), NULL};
    ray_hit_array hits = cast_ray(work->scratch, &n->grid, n->labels, start, corners);
    for (uint32_t i = 0; i < hits.count; i++) {
        const soup_shell *other = &n->shells[hits.items[i].label];
        double size = n->of_cavities ? other->volume : fabs(other->volume);
        /* A shell that faces inward may lie flush with its container, as a pocket. */
        bool is_inside = this_shell->volume < 0 && !n->of_cavities
                             ? hits.items[i].before
                             : hits.items[i].before && hits.items[i].behind;
        if (is_inside && !other->open_edges && size > fabs(this_shell->volume) &&
            holds_box(other->box, this_shell->box) &&
            (this_shell->container == NONE || size < fabs(n->shells[this_shell->container].volume)))
            this_shell->container = hits.items[i].label;
    }
}

static void find_container(job *work, void *data, uint32_t index)
{
    const nesting *n = data;
    soup_shell *this_shell = &n->shells[index];
    if (!needs_container(this_shell, n->of_cavities))
        return;
    uint32_t largest = this_shell->largest_triangle;
    probe_from(work, n, this_shell, largest);
    if (n->of_cavities || this_shell->volume >= 0)
        return;
    /* Rounding may have put that corner of a pocket just outside, so a few others are tried. */
    for (uint32_t i = largest > POCKET_PROBES ? largest - POCKET_PROBES : 0;
         i <= largest + POCKET_PROBES && i < n->grid.mesh.triangles.count && this_shell->container == NONE;
         i++)
        if (n->labels[i] == index && i != largest)
            probe_from(work, n, this_shell, i);
}

void find_containers(job *work, const soup *mesh, const uint32_t *labels, soup_shell *shells, uint32_t count,
                     bool of_cavities)
{
    bool is_needed = false;
    for (uint32_t i = 0; i < count; i++)
        is_needed |= needs_container(&shells[i], of_cavities);
    if (!is_needed || count < 2)
        return;
    arena_mark mark = arena_save(work->scratch);
    nesting n = {grid_mesh_make(work, mesh), labels, shells, of_cavities};
    job_for_each(work, count, find_container, &n);
    arena_rewind(work->scratch, mark);
}
