#include "kernel/mesh/boolean/flush.h"

#include "kernel/mesh/boolean/slivers.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/pair_search.h"

/* Radians between flush faces. */
#define FLUSH_ANGLE 1e-3
/* A face moves this many times the widest gap; and a step is at most this many overshoots wide. */
#define OVERSHOOT_FACTOR 2
#define STEP_FACTOR 4
/* What snapping can add to a gap, in grid units. */
#define GRID_SLACK 4

/* A face that is flush with one that moves must move farther, up to so many overshoots. */
enum { SWEEPS = 8, MOST_LEVELS = 3 };

typedef struct flush_faces {
    index_pair_array pairs; /* the earlier operand's triangle first */
    double widest_gap;
} flush_faces;

typedef struct flush_search {
    grid_mesh grid;
    pair_search pairs;
    double tolerance;   /* in grid units */
    flush_faces *found; /* by task */
} flush_search;

static bool has_separating_side(const soup *mesh, uint32_t this_triangle, uint32_t other, double margin)
{
    vec3 normal = area_vector(mesh, this_triangle);
    for (uint32_t i = 0; i < 3; i++) {
        vec3 start = corner_point(mesh, this_triangle, i);
        vec3 inward = v3_cross(normal, v3_sub(corner_point(mesh, this_triangle, (i + 1) % 3), start));
        double deepest = 0;
        for (uint32_t k = 0; k < 3; k++)
            deepest = greater(deepest, v3_dot(v3_sub(corner_point(mesh, other, k), start), inward));
        if (square(deepest) <= square(margin) * v3_dot(inward, inward))
            return true;
    }
    return false;
}

static double farthest_corner(const grid_mesh *grid, uint32_t base, uint32_t other)
{
    grid_plane plane = triangle_plane(grid, base);
    double farthest = 0;
    for (int k = 0; k < 3; k++)
        farthest = greater(farthest, fabs((double)plane_height(&plane, grid_corner(grid, other, k))));
    return farthest /
           v3_length(v3((double)plane.normal[0], (double)plane.normal[1], (double)plane.normal[2]));
}

/* One triangle of the earlier bundle stands for all. */
static void add_flush_bundles(arena *keep, const flush_search *s, index_pair nodes, flush_faces *found)
{
    const triangle_tree *tree = &s->grid.tree;
    if (s->pairs.node_groups[nodes.first] > s->pairs.node_groups[nodes.second])
        nodes = (index_pair){nodes.second, nodes.first};
    const tree_node *earlier = &tree->nodes.items[nodes.first], *later = &tree->nodes.items[nodes.second];
    for (uint32_t i = later->first; i < later->first + later->count; i++)
        PUSH(keep, found->pairs, (index_pair){tree->order[earlier->first], tree->order[i]});
    const bundle *a = &s->grid.bundles[nodes.first - tree->first_needle_node],
                 *b = &s->grid.bundles[nodes.second - tree->first_needle_node];
    if (!bundles_share_plane(&s->grid.mesh, a, b))
        found->widest_gap = greater(found->widest_gap, gap_between_bundles(a, b));
}

static void run_task(job *work, void *data, uint32_t task)
{
    const flush_search *s = data;
    const soup *mesh = &s->grid.mesh;
    flush_faces *found = &s->found[task];
    near_pairs near = pair_search_run(work->scratch, &s->pairs, task);
    index_pair_array pairs = near.triangles;
    for (uint32_t i = 0; i < near.flush_nodes.count; i++)
        add_flush_bundles(work->keep, s, near.flush_nodes.items[i], found);
    for (uint32_t i = 0; i < pairs.count; i++) {
        uint32_t a = pairs.items[i].first, b = pairs.items[i].second;
        vec3 first = area_vector(mesh, a), second = area_vector(mesh, b), across = v3_cross(first, second);
        if (v3_dot(across, across) > square(FLUSH_ANGLE) * v3_dot(first, first) * v3_dot(second, second))
            continue;
        double gap = lesser(farthest_corner(&s->grid, a, b), farthest_corner(&s->grid, b, a));
        if (gap > s->tolerance || has_separating_side(mesh, a, b, s->tolerance) ||
            has_separating_side(mesh, b, a, s->tolerance))
            continue;
        PUSH(work->keep, found->pairs,
             s->pairs.groups[a] < s->pairs.groups[b] ? pairs.items[i] : (index_pair){b, a});
        found->widest_gap = greater(found->widest_gap, gap);
    }
}

/* Each sweep moves a point until it is far enough out of each of its faces in turn. */
static void move_faces(job *work, soup *mesh, const uint8_t *levels, double distance)
{
    vec3 *shifts = NEW_ZEROED(work->scratch, vec3, mesh->points.count);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (uint32_t i = 0; i < mesh->triangles.count; i++) {
            for (int k = 0; k < 3 && levels[i]; k++) {
                vec3 normal = v3_unit(area_vector(mesh, i)),
                     *shift = &shifts[mesh->triangles.items[i].corners[k]];
                *shift = v3_add_scaled(*shift, normal, greater(0, levels[i] - v3_dot(*shift, normal)));
            }
        }
    }
    for (uint32_t i = 0; i < mesh->points.count; i++)
        mesh->points.items[i] = v3_add_scaled(mesh->points.items[i], shifts[i], distance);
}

static uint8_t raise_levels(const flush_search *s, uint8_t *levels)
{
    uint8_t highest = 0;
    for (int level = 1; level <= MOST_LEVELS; level++) {
        for (uint32_t n = 0; n < s->pairs.tasks.count; n++) {
            for (uint32_t i = 0; i < s->found[n].pairs.count; i++) {
                index_pair pair = s->found[n].pairs.items[i];
                if (levels[pair.first] >= level - 1)
                    levels[pair.second] = highest = (uint8_t)level;
            }
        }
    }
    return highest;
}

double overshoot_flush_faces(job *work, soup *mesh, const uint32_t *operands, double tolerance, int way,
                             bool *is_moved)
{
    arena_mark mark = arena_save(work->scratch);
    uint8_t *levels = NEW_ZEROED(work->scratch, uint8_t, mesh->triangles.count);
    const bool *no_suspects = NEW_ZEROED(work->scratch, bool, mesh->triangles.count);
    flush_search s = {.grid = grid_mesh_make(work, mesh)};
    s.tolerance = lesser(tolerance * s.grid.scale, ldexp(1, GRID_BITS));
    s.pairs = (pair_search){&s.grid, operands, no_suspects, .margin = (float)(2 * s.tolerance),
                            .skips_overlaps = true};
    pair_search_plan(work->scratch, &s.pairs);
    s.found = NEW_ZEROED(work->scratch, flush_faces, s.pairs.tasks.count);
    job_for_each(work, s.pairs.tasks.count, run_task, &s);
    double gap = 0;
    for (uint32_t n = 0; n < s.pairs.tasks.count; n++)
        gap = greater(gap, s.found[n].widest_gap);
    double overshoot = OVERSHOOT_FACTOR * (gap + GRID_SLACK) / s.grid.scale;
    int highest = gap > 0 ? raise_levels(&s, levels) : 0;
    if (highest)
        move_faces(work, mesh, levels, way * overshoot);
    for (uint32_t i = 0; is_moved && highest && i < mesh->triangles.count; i++)
        if (levels[i])
            mark_corners(is_moved, mesh->triangles.items[i]);
    arena_rewind(work->scratch, mark);
    return highest * overshoot;
}

void close_steps(job *work, resolved *result, double overshoot)
{
    if (overshoot > 0)
        remove_thin_triangles(work->scratch, &result->mesh, result->is_disturbed, STEP_FACTOR * overshoot);
}
