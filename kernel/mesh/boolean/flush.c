#include "kernel/mesh/boolean/flush.h"

#include <float.h>

#include "kernel/mesh/boolean/slivers.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/nearness.h"
#include "kernel/mesh/pair_search.h"

/* Radians between flush faces. */
#define FLUSH_ANGLE 1e-3
/* A face moves this many times the widest gap; and a step is at most this many overshoots wide. */
#define OVERSHOOT_FACTOR 2
#define STEP_FACTOR 4
/* What snapping can add to a gap, in grid units. */
#define GRID_SLACK 4
/* The coarser of two faces widens their tolerance to at most this fraction of the smaller piece's size. */
#define COARSE_FACE_FRACTION 1e-4

/* A triangle of a wall is this many times as wide as a step, and faces away from the one behind it. */
#define WALL_STEPS 100
#define WALL_COSINE (-0.99)
/* Of a piece's size. A narrower gap is the noise of doubles, or of the grid. */
#define LEAST_GAP_FRACTION 1e-9

/* So many pairs of flush triangles are searched for thin walls. */
enum { WALL_PROBES = 256 };
/* A face that is flush with one that moves must move farther, up to so many overshoots. */
enum { SWEEPS = 8, MOST_LEVELS = 3 };

typedef struct flush_pair {
    uint32_t first, second; /* triangles: the earlier operand's, and the later one's */
    double gap;
} flush_pair;

typedef ARRAY(flush_pair) flush_faces;

typedef struct flush_search {
    flushing how;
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

/* Rounding each coordinate by a fraction e of itself moves the triangle's plane by at most e times this. */
static double reach_along_normal(const soup *mesh, uint32_t index)
{
    vec3 normal = v3_unit(area_vector(mesh, index));
    double reach = 0;
    for (uint32_t k = 0; k < 3; k++) {
        vec3 at = corner_point(mesh, index, k);
        reach = greater(reach, fabs(normal.x * at.x) + fabs(normal.y * at.y) + fabs(normal.z * at.z));
    }
    return reach;
}

/* In grid units. */
static double tolerance_between(const flush_search *s, uint32_t a, uint32_t b)
{
    double fraction = s->how.relative_tolerance;
    if (fraction == 0)
        return s->tolerance;
    double size =
               s->grid.scale * lesser(size_at_triangle(s->how.pieces, a), size_at_triangle(s->how.pieces, b)),
           first = reach_along_normal(&s->grid.mesh, a), second = reach_along_normal(&s->grid.mesh, b),
           fine = fraction * greater(size, lesser(first, second)),
           coarse = lesser(fraction * greater(first, second), COARSE_FACE_FRACTION * size);
    return lesser(s->tolerance, greater(fine, coarse));
}

static void add_if_flush(arena *keep, const flush_search *s, uint32_t a, uint32_t b, flush_faces *found)
{
    const soup *mesh = &s->grid.mesh;
    vec3 first = area_vector(mesh, a), second = area_vector(mesh, b), across = v3_cross(first, second);
    if (v3_dot(across, across) > square(FLUSH_ANGLE) * v3_dot(first, first) * v3_dot(second, second))
        return;
    double gap = lesser(farthest_corner(&s->grid, a, b), farthest_corner(&s->grid, b, a)),
           tolerance = tolerance_between(s, a, b);
    if (gap > tolerance || has_separating_side(mesh, a, b, tolerance) ||
        has_separating_side(mesh, b, a, tolerance))
        return;
    PUSH(keep, *found,
         s->pairs.groups[a] < s->pairs.groups[b] ? (flush_pair){a, b, gap} : (flush_pair){b, a, gap});
}

/* One triangle of the earlier bundle stands for all, unless the gap is too wide for this place. */
static void add_flush_bundles(job *work, const flush_search *s, index_pair nodes, flush_faces *found)
{
    const triangle_tree *tree = &s->grid.tree;
    if (s->pairs.node_groups[nodes.first] > s->pairs.node_groups[nodes.second])
        nodes = (index_pair){nodes.second, nodes.first};
    const tree_node *earlier = &tree->nodes.items[nodes.first], *later = &tree->nodes.items[nodes.second];
    const bundle *a = &s->grid.bundles[nodes.first - tree->first_needle_node],
                 *b = &s->grid.bundles[nodes.second - tree->first_needle_node];
    double gap = bundles_share_plane(&s->grid.mesh, a, b) ? 0 : gap_between_bundles(a, b);
    const uint32_t *firsts = tree->order + earlier->first, *seconds = tree->order + later->first;
    for (uint32_t i = 0; i < later->count; i++) {
        if (s->how.relative_tolerance == 0 || gap <= tolerance_between(s, firsts[0], seconds[i])) {
            PUSH(work->keep, *found, (flush_pair){firsts[0], seconds[i], gap});
            continue;
        }
        for (uint32_t k = 0; k < earlier->count; k++)
            add_if_flush(work->keep, s, firsts[k], seconds[i], found);
    }
}

static void run_task(job *work, void *data, uint32_t task)
{
    const flush_search *s = data;
    near_pairs near = pair_search_run(work->scratch, &s->pairs, task);
    for (uint32_t i = 0; i < near.flush_nodes.count; i++)
        add_flush_bundles(work, s, near.flush_nodes.items[i], &s->found[task]);
    for (uint32_t i = 0; i < near.triangles.count; i++)
        add_if_flush(work->keep, s, near.triangles.items[i].first, near.triangles.items[i].second,
                     &s->found[task]);
}

/* Each sweep moves a point until it is far enough out of each of its faces in turn. */
static void move_faces(job *work, soup *mesh, const uint8_t *levels, flushing how, const double *overshoots)
{
    vec3 *shifts = NEW_ZEROED(work->scratch, vec3, mesh->points.count);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (uint32_t i = 0; i < mesh->triangles.count; i++) {
            double distance = levels[i] * overshoots[how.pieces->of_triangle[i]];
            for (int k = 0; k < 3 && levels[i]; k++) {
                vec3 normal = v3_unit(area_vector(mesh, i)),
                     *shift = &shifts[mesh->triangles.items[i].corners[k]];
                *shift = v3_add_scaled(*shift, normal, greater(0, distance - v3_dot(*shift, normal)));
            }
        }
    }
    for (uint32_t i = 0; i < mesh->points.count; i++)
        mesh->points.items[i] = v3_add_scaled(mesh->points.items[i], shifts[i], how.way);
}

/* By piece: the widest gap among the pieces that are flush with it, or with one that is. Gives those sets of
 * pieces. */
static disjoint_sets find_overshoots(arena *scratch, const flush_search *s, double *overshoots)
{
    const piece_sizes *pieces = s->how.pieces;
    disjoint_sets joined = sets_make(scratch, pieces->count);
    double *gaps = NEW_ZEROED(scratch, double, pieces->count);
    for (uint32_t n = 0; n < s->pairs.tasks.count; n++) {
        for (uint32_t i = 0; i < s->found[n].count; i++) {
            flush_pair pair = s->found[n].items[i];
            uint32_t piece = pieces->of_triangle[pair.second];
            sets_unite(&joined, pieces->of_triangle[pair.first], piece, false);
            gaps[piece] = greater(gaps[piece], pair.gap);
        }
    }
    for (uint32_t i = 0; i < pieces->count; i++)
        gaps[sets_find(&joined, i)] = greater(gaps[sets_find(&joined, i)], gaps[i]);
    for (uint32_t i = 0; i < pieces->count; i++) {
        double gap = gaps[sets_find(&joined, i)];
        overshoots[i] = gap > 0 ? OVERSHOOT_FACTOR * (gap + GRID_SLACK) / s->grid.scale : 0;
    }
    return joined;
}

static bool is_on_thin_wall(arena *scratch, const flush_search *s, uint32_t index, double step)
{
    const soup *mesh = &s->grid.mesh;
    if (2 * triangle_area(mesh, index) < WALL_STEPS * step * triangle_length(mesh, index))
        return false;
    line_hit_array hits =
        find_line_hits(scratch, &(indexed_soup){mesh, s->grid.tree},
                       (line_stretch){triangle_centre(mesh, index), v3_unit(area_vector(mesh, index)), step});
    const uint32_t *pieces = s->how.pieces->of_triangle;
    for (const line_hit *hit = hits.items; hit < hits.items + hits.count; hit++)
        if (hit->along < -GRID_SLACK && hit->cosine < WALL_COSINE && pieces[hit->index] == pieces[index])
            return true;
    return false;
}

/* Closing the steps would flatten a wall that is as thin, so the pieces joined to one do not move. */
static void spare_thin_walls(job *work, const flush_search *s, disjoint_sets *joined, double *overshoots)
{
    const piece_sizes *pieces = s->how.pieces;
    bool *is_spared = NEW_ZEROED(work->scratch, bool, pieces->count), has_any = false;
    size_t count = 0;
    for (uint32_t n = 0; n < s->pairs.tasks.count; n++)
        count += s->found[n].count;
    size_t stride = count / WALL_PROBES + 1, at = 0;
    for (uint32_t n = 0; n < s->pairs.tasks.count; at -= s->found[n++].count) {
        for (; at < s->found[n].count; at += stride) {
            flush_pair pair = s->found[n].items[at];
            uint32_t piece = pieces->of_triangle[pair.second];
            double step = STEP_FACTOR * overshoots[piece] * s->grid.scale;
            if (step > 0 && (is_on_thin_wall(work->scratch, s, pair.first, step) ||
                             is_on_thin_wall(work->scratch, s, pair.second, step)))
                has_any = is_spared[sets_find(joined, piece)] = true;
        }
    }
    for (uint32_t i = 0; i < pieces->count; i++)
        overshoots[i] = is_spared[sets_find(joined, i)] ? 0 : overshoots[i];
    if (has_any)
        job_report(work, IK_SEVERITY_WARNING, "thin-walls", NOWHERE,
                   "an operand has a wall too thin to tell from the gaps between flush faces; its "
                   "coordinates are taken as exact, so skins may remain");
}

/* One rounding to floats cannot have made a wider gap than a step across the faces, so that may be meant. */
static void warn_of_wide_gaps(job *work, const flush_search *s, const double *overshoots)
{
    const soup *mesh = &s->grid.mesh;
    flush_pair widest = {0};
    for (uint32_t n = 0; n < s->pairs.tasks.count; n++) {
        for (uint32_t i = 0; i < s->found[n].count; i++) {
            flush_pair pair = s->found[n].items[i];
            if (pair.gap > greater(widest.gap, GRID_SLACK) &&
                overshoots[s->how.pieces->of_triangle[pair.second]] > 0 &&
                pair.gap >
                    LEAST_GAP_FRACTION * s->grid.scale * size_at_triangle(s->how.pieces, pair.second) &&
                pair.gap > FLT_EPSILON * greater(reach_along_normal(mesh, pair.first),
                                                 reach_along_normal(mesh, pair.second)))
                widest = pair;
        }
    }
    if (widest.gap == 0)
        return;
    vec3 at = v3_scale(corner_point(mesh, widest.second, 0), 1 / s->grid.scale);
    job_report(work, IK_SEVERITY_WARNING, "taken-as-flush", NOWHERE,
               "faces %.2g mm apart, near (%g, %g, %g), are taken as flush, so no wall or gap stays between "
               "them; --exact keeps it",
               widest.gap / s->grid.scale, at.x, at.y, at.z);
}

static uint8_t raise_levels(const flush_search *s, const double *overshoots, uint8_t *levels)
{
    uint8_t highest = 0;
    for (int level = 1; level <= MOST_LEVELS; level++) {
        for (uint32_t n = 0; n < s->pairs.tasks.count; n++) {
            for (uint32_t i = 0; i < s->found[n].count; i++) {
                flush_pair pair = s->found[n].items[i];
                if (levels[pair.first] >= level - 1 &&
                    overshoots[s->how.pieces->of_triangle[pair.second]] > 0)
                    levels[pair.second] = highest = (uint8_t)level;
            }
        }
    }
    return highest;
}

const double *overshoot_pieces(job *work, soup *mesh, flushing how, bool *is_moved)
{
    double *overshoots = NEW_ARRAY(work->scratch, double, how.pieces->count);
    arena_mark mark = arena_save(work->scratch);
    uint8_t *levels = NEW_ZEROED(work->scratch, uint8_t, mesh->triangles.count);
    const bool *no_suspects = NEW_ZEROED(work->scratch, bool, mesh->triangles.count);
    flush_search s = {.how = how, .grid = grid_mesh_make(work, mesh)};
    s.tolerance = lesser(how.tolerance * s.grid.scale, ldexp(1, GRID_BITS));
    s.pairs = (pair_search){&s.grid, how.operands, no_suspects, .margin = (float)(2 * s.tolerance),
                            .skips_overlaps = true};
    pair_search_plan(work->scratch, &s.pairs);
    s.found = NEW_ZEROED(work->scratch, flush_faces, s.pairs.tasks.count);
    job_for_each(work, s.pairs.tasks.count, run_task, &s);
    disjoint_sets joined = find_overshoots(work->scratch, &s, overshoots);
    if (how.minds_walls)
        spare_thin_walls(work, &s, &joined, overshoots);
    if (how.minds_walls && how.relative_tolerance > 0)
        warn_of_wide_gaps(work, &s, overshoots);
    int highest = raise_levels(&s, overshoots, levels);
    if (highest)
        move_faces(work, mesh, levels, how, overshoots);
    for (uint32_t i = 0; is_moved && highest && i < mesh->triangles.count; i++)
        if (levels[i])
            mark_corners(is_moved, mesh->triangles.items[i]);
    for (uint32_t i = 0; i < how.pieces->count; i++)
        overshoots[i] *= highest;
    arena_rewind(work->scratch, mark);
    return highest ? overshoots : NULL;
}

double overshoot_flush_faces(job *work, soup *mesh, const uint32_t *operands, double tolerance, int way,
                             bool *is_moved)
{
    arena_mark mark = arena_save(work->scratch);
    piece_sizes whole = {NEW_ZEROED(work->scratch, uint32_t, mesh->triangles.count), NULL, 1};
    const double *overshoots =
        overshoot_pieces(work, mesh, (flushing){operands, &whole, tolerance, 0, way, false}, is_moved);
    double overshoot = overshoots ? overshoots[0] : 0;
    arena_rewind(work->scratch, mark);
    return overshoot;
}

void close_steps(job *work, resolved *result, double overshoot)
{
    if (overshoot <= 0)
        return;
    double *widths = NEW_ARRAY(work->scratch, double, result->mesh.points.count);
    for (uint32_t i = 0; i < result->mesh.points.count; i++)
        widths[i] = STEP_FACTOR * overshoot;
    remove_thin_triangles(work->scratch, &result->mesh, result->is_disturbed, widths);
}

void close_steps_of_pieces(job *work, resolved *result, const piece_sizes *pieces, const double *overshoots)
{
    soup *mesh = &result->mesh;
    double *widths = NEW_ZEROED(work->scratch, double, mesh->points.count);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++) {
        double *width = &widths[side_corner(mesh, side, 0)];
        *width =
            greater(*width, STEP_FACTOR * overshoots[pieces->of_triangle[mesh->origins.items[side / 3]]]);
    }
    remove_thin_triangles(work->scratch, mesh, result->is_disturbed, widths);
}
