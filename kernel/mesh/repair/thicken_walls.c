/* The slab is cut exactly where it crosses itself, and its outside is kept. That takes up to the cube of the
 * triangles that meet in one place, so where the sheet is crumpled it is taken out of the slab, and its wall
 * is traced in a lattice, whose cost follows the area. The bound on each place keeps the whole linear.
 *
 * A fold of the slab can cancel some of the wall. That shows as skin too near the sheet, and the wall is then
 * made again with the folds clipped. */
#include "kernel/mesh/repair/thicken_walls.h"

#include <float.h>

#include "kernel/mesh/bodies.h"
#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/boolean/settle.h"
#include "kernel/mesh/boolean/slivers.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/nearness.h"
#include "kernel/mesh/repair/wrap.h"

/* Of the thickness or the chord: a triangle that is narrower has no direction worth following. */
#define NEEDLE_FRACTION 0.01
/* In squares of the thickness: a larger triangle is never traced. */
#define LARGEST_TRACED_AREA 8
/* Skin that is nearer to the sheet than this fraction of the depth, and squarely over it, is a fault. */
#define THIN_WALL_FRACTION 0.8
#define SQUARELY_COSINE 0.97
/* In squares of the thickness: less faulty skin than this does not matter. */
#define SLIGHT_THIN_AREA 0.5
/* A wall that rounding spoils is tried again, thicker by this fraction. */
#define RETRY_FRACTION 1.3e-3
/* Squares of a lattice: above this many, its spacing grows from a quarter of the thickness to a half. */
#define MOST_FINE_SQUARES 6e4

enum {
    MOST_CROWDING = 256,
    LEAST_CROWDING = 16,
    FEW_PAIRS = 3000,
    MANY_PAIRS = 500000,
    PAIRS_PER_TRIANGLE = 3,
    PLAIN_MEETINGS = 4, /* of a triangle; a tangle has twice PAIRS_PER_TRIANGLE */
    TANGLE_STRIDE = 32,
    ROUNDING_TRIES = 3
};

typedef struct wall_maker {
    job *work;
    soup sheets;
    const soup *solids;
    slab_sizes sizes;
    double thickness, traced_area, traced_thickness;
    bool has_folds;
} wall_maker;

static void drop_needles(arena *scratch, soup *sheets, double width)
{
    bool *is_marked = NEW_ARRAY(scratch, bool, sheets->points.count);
    double *widths = NEW_ARRAY(scratch, double, sheets->points.count);
    for (uint32_t i = 0; i < sheets->points.count; i++) {
        is_marked[i] = true;
        widths[i] = width;
    }
    remove_thin_triangles(scratch, sheets, is_marked, widths);
    for (uint32_t i = 0; i < sheets->triangles.count; i++)
        if (!isnormal(square(triangle_area(sheets, i))))
            soup_remove(sheets, i);
    soup_compact(scratch, sheets);
}

static uint64_t cube_key(vec3 point, double side)
{
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++)
        key = hash_mix(key, (uint64_t)(int64_t)floor(point.at[axis] / side));
    return key;
}

/* Moves the triangles in crowded cubes from `smooth` to `crumpled`. False if there are none. */
static bool take_crumpled(const wall_maker *m, const uint32_t *crowding, uint32_t most, soup *smooth,
                          soup *crumpled)
{
    arena *scratch = m->work->scratch;
    key_table cubes = {0};
    uint32_t *counts = NEW_ZEROED(scratch, uint32_t, smooth->points.count);
    uint32_t *homes = NEW_ARRAY(scratch, uint32_t, smooth->points.count);
    for (uint32_t i = 0; i < smooth->points.count; i++) {
        homes[i] = key_table_add(scratch, &cubes, cube_key(smooth->points.items[i], m->thickness));
        counts[homes[i]] += crowding[i];
    }
    bool *is_taken = NEW_ZEROED(scratch, bool, smooth->triangles.count), is_any = false;
    for (uint32_t side = 0; side < 3 * smooth->triangles.count; side++)
        if (counts[homes[side_corner(smooth, side, 0)]] > most &&
            triangle_area(smooth, side / 3) <= LARGEST_TRACED_AREA * square(m->thickness))
            is_any = is_taken[side / 3] = true;
    if (!is_any)
        return false;
    soup taken = soup_take(scratch, smooth, is_taken);
    soup_append(scratch, crumpled, &taken);
    return true;
}

typedef enum tangle { NO_TANGLE, LOCAL_TANGLE, GROSS_TANGLE } tangle;

/* Along a plain crossing, each triangle meets only one or two others. A sample shows a gross tangle, in which
 * even counting the pairs would take long. */
static tangle find_tangle(job *work, const soup *mesh)
{
    if (!mesh->triangles.count)
        return NO_TANGLE;
    arena_mark mark = arena_save(work->scratch);
    grid_mesh grid = grid_mesh_make(work, mesh);
    bool *is_sampled = NEW_ARRAY(work->scratch, bool, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        is_sampled[i] = scramble(i) % TANGLE_STRIDE == 0;
    contacts met =
        find_triangle_contacts(work, &grid, (contact_query){.suspects = is_sampled, .only_counts = true});
    uint64_t estimate = met.pair_count * TANGLE_STRIDE / 2;
    tangle found = estimate > MANY_PAIRS + PAIRS_PER_TRIANGLE * (uint64_t)mesh->triangles.count ? GROSS_TANGLE
                                                                                                : NO_TANGLE;
    uint64_t sampled_meeting = 0;
    for (uint32_t i = 0; i < met.meeting.count; i++) {
        sampled_meeting += is_sampled[met.meeting.items[i]];
        is_sampled[met.meeting.items[i]] = false;
    }
    /* The whole count takes as long as the union's own search, so it is left to the doubtful cases. */
    if (found == NO_TANGLE && estimate > FEW_PAIRS / 4 && met.pair_count > PLAIN_MEETINGS * sampled_meeting) {
        met = find_triangle_contacts(work, &grid, (contact_query){.only_counts = true});
        found = met.pair_count > FEW_PAIRS + PAIRS_PER_TRIANGLE * (uint64_t)met.meeting.count ? LOCAL_TANGLE
                                                                                              : NO_TANGLE;
    }
    job_rewind_scratch(work, mark);
    return found;
}

/* All that lies within half the thickness of the wall's middle. */
static soup traced_wall(wall_maker *m, soup crumpled)
{
    arena *scratch = m->work->scratch;
    double lead = (m->sizes.depths[0] - m->sizes.depths[1]) / 2;
    double spacing = clamp(sqrt(m->traced_area / MOST_FINE_SQUARES), m->thickness / 4, m->thickness / 2);
    if (lead != 0) {
        soup_weld(scratch, &crumpled);
        crumpled = make_slab(m->work, &crumpled,
                             (slab_sizes){{greater(lead, 0), greater(-lead, 0)}, m->thickness, false})
                       .mesh;
        for (uint32_t i = 0; i < crumpled.triangles.count; i++) {
            if (crumpled.origins.items[i] % 2 == 0)
                soup_remove(&crumpled, i);
            crumpled.origins.items[i] /= 2;
        }
        soup_compact(scratch, &crumpled);
    }
    double radius = m->thickness / 2;
    soup wall = pad_soup(m->work, &crumpled, &radius, spacing);
    m->traced_thickness = 2 * radius;
    return wall;
}

static void append_doubled(arena *scratch, soup *all, const soup *more)
{
    uint32_t first = all->triangles.count;
    soup_append(scratch, all, more);
    for (uint32_t i = first; i < all->triangles.count; i++)
        all->origins.items[i] *= 2;
}

typedef struct sorted_sheets {
    slab smooth;
    soup crumpled;
} sorted_sheets;

static sorted_sheets sort_sheets(const wall_maker *m, slab_sizes sizes)
{
    arena *scratch = m->work->scratch;
    soup smooth = {0};
    soup_append(scratch, &smooth, &m->sheets);
    sorted_sheets sorted = {.smooth = make_slab(m->work, &smooth, sizes)};
    tangle left = LOCAL_TANGLE;
    for (uint32_t most = MOST_CROWDING; most >= LEAST_CROWDING && left != NO_TANGLE; most /= 2) {
        bool has_changed = take_crumpled(m, sorted.smooth.crowding, most, &smooth, &sorted.crumpled);
        if (has_changed)
            sorted.smooth = make_slab(m->work, &smooth, sizes);
        if (has_changed || most == MOST_CROWDING)
            left = find_tangle(m->work, &sorted.smooth.mesh);
    }
    if (left == GROSS_TANGLE) {
        soup_append(scratch, &sorted.crumpled, &smooth);
        sorted.smooth = (slab){0};
    }
    return sorted;
}

/* Origins are as in a slab. */
static resolved unite_walls(wall_maker *m)
{
    arena *scratch = m->work->scratch;
    sorted_sheets sorted = sort_sheets(m, m->sizes);
    if (sorted.crumpled.triangles.count && !m->sizes.clips_folds) {
        /* A smooth tube or dome that the wall fills is crowded only at its centre. */
        slab_sizes clipping = m->sizes;
        clipping.clips_folds = true;
        sorted_sheets clipped = sort_sheets(m, clipping);
        if (soup_area(&clipped.crumpled) < soup_area(&sorted.crumpled) / 2) {
            sorted = clipped;
            m->sizes = clipping;
        }
    }
    slab made = sorted.smooth;
    m->has_folds = made.has_folds;
    m->traced_area = soup_area(&sorted.crumpled);
    if (sorted.crumpled.triangles.count) {
        soup traced = traced_wall(m, sorted.crumpled);
        append_doubled(scratch, &made.mesh, &traced);
    }
    append_doubled(scratch, &made.mesh, m->solids);
    return made.mesh.triangles.count ? resolve_soup(m->work, &made.mesh, &(resolution){.operation = IK_UNION})
                                     : (resolved){0};
}

static bool is_thin_at(const wall_maker *m, const indexed_soup *sheets, const soup *walls, uint32_t index)
{
    vec3 point = triangle_centre(walls, index);
    nearest_triangle found = find_nearest_triangle(
        sheets, point, THIN_WALL_FRACTION * greater(m->sizes.depths[0], m->sizes.depths[1]));
    if (found.index == NONE)
        return false;
    double height = v3_dot(v3_sub(point, corner_point(&m->sheets, found.index, 0)),
                           v3_unit(area_vector(&m->sheets, found.index)));
    return fabs(height) >= SQUARELY_COSINE * found.distance &&
           found.distance < THIN_WALL_FRACTION * m->sizes.depths[height < 0];
}

/* Fills the voids that folds have left, and gives the area of the faulty skin that remains. */
static double mend_thin_walls(const wall_maker *m, soup *walls)
{
    arena *scratch = m->work->scratch;
    indexed_soup sheets = index_soup(m->work, &m->sheets);
    edge_table edges = soup_edges(scratch, walls, NULL);
    uint32_t *labels = NULL, count = soup_find_patches(scratch, walls, &edges, &labels);
    const soup_shell *shells = measure_shells(m->work, walls, labels, count);
    double *thin_areas = NEW_ZEROED(scratch, double, count), left = 0;
    for (uint32_t i = 0; i < walls->triangles.count; i++)
        if (walls->origins.items[i] % 2 && is_thin_at(m, &sheets, walls, i))
            thin_areas[labels[i]] += triangle_area(walls, i);
    for (uint32_t i = 0; i < walls->triangles.count; i++) {
        const soup_shell *at = &shells[labels[i]];
        if (!at->open_edges && at->volume <= 0 &&
            (thin_areas[labels[i]] > at->area / 2 || at->area < SLIGHT_THIN_AREA * square(m->thickness)))
            soup_remove(walls, i);
        else if (i == at->largest_triangle)
            left += thin_areas[labels[i]];
    }
    soup_drop_collapsed(walls);
    return left;
}

static walled_soup try_walls(wall_maker *m, ik_unit unit)
{
    arena *scratch = m->work->scratch;
    resolved united = unite_walls(m);
    if (united.mesh.triangles.count && m->has_folds &&
        mend_thin_walls(m, &united.mesh) > SLIGHT_THIN_AREA * square(m->thickness) && !m->sizes.clips_folds) {
        m->sizes.clips_folds = true;
        united = unite_walls(m);
        mend_thin_walls(m, &united.mesh);
    }
    if (!united.mesh.triangles.count)
        return (walled_soup){0};
    double *sizes = NEW_ARRAY(scratch, double, united.mesh.points.count),
           size = box3_diagonal(soup_box(&m->sheets));
    for (uint32_t i = 0; i < united.mesh.points.count; i++)
        sizes[i] = lesser(size, m->thickness / FLT_EPSILON * NEEDLE_FRACTION);
    for (uint32_t i = 0; i < united.mesh.triangles.count; i++)
        united.mesh.origins.items[i] /= 2;
    collapse_short_edges(scratch, &united.mesh, united.is_disturbed, sizes);
    soup_drop_collapsed(&united.mesh);
    settled done =
        settle_soup(m->work, &united.mesh, united.is_disturbed, (settling){.in_floats = true, .unit = unit});
    return (walled_soup){united.mesh, done.flaws, m->traced_area,
                         m->traced_area > 0 ? m->traced_thickness : 0};
}

walled_soup make_walls(job *work, soup sheets, const soup *solids, slab_sizes sizes, ik_unit unit)
{
    wall_maker m = {work, sheets, solids, sizes, .thickness = sizes.depths[0] + sizes.depths[1]};
    drop_needles(work->scratch, &m.sheets, NEEDLE_FRACTION * lesser(m.thickness, sizes.chord));
    walled_soup best = try_walls(&m, unit);
    for (int i = 1; i < ROUNDING_TRIES && best.flaws && m.sheets.triangles.count; i++) {
        for (int side = 0; side < 2; side++)
            m.sizes.depths[side] += RETRY_FRACTION * m.thickness;
        walled_soup next = try_walls(&m, unit);
        best = next.flaws < best.flaws ? next : best;
    }
    return best;
}
