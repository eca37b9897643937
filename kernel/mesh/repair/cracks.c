/* Closes cracks in rounds of growing width, so that the right partners meet before wrong ones come in reach.
 * Only the points and edges of borders take part, and so sound regions stay as they are. */
#include "kernel/math/box_tree.h"
#include "kernel/mesh/repair/repairer.h"

#define GAP_GROWTH 4
/* Fractions of the mesh's size. */
#define FIRST_GAP_FRACTION 1e-7
#define WIDEST_GAP_FRACTION 1e-3
/* Unless the caller gives the tolerance, a gap must be narrower than this fraction of the border's edges
 * there. Otherwise a finely meshed border would shrink along itself. */
#define LOCAL_FRACTION 0.25
/* A stray corner is nearer to its place than this fraction of its edges. */
#define STRAY_FRACTION 0.05
/* A point on an edge lies off it by less than this fraction of its distance from the edge's ends. */
#define JUNCTION_SLOPE 0.05

enum { MOST_PASSES = 4 };

typedef struct border {
    index_array sides, points;
    double *reach; /* by point: its longest border edge */
    box_tree tree; /* of `points` */
} border;

typedef struct junction {
    double distance; /* from the start of the side */
    uint32_t side, point;
} junction;

/* With `among`, only between the points that it marks. */
static border find_border(repairer *r, const bool *among)
{
    arena *scratch = r->work->scratch;
    const soup *mesh = &r->mesh;
    border rim = {.reach = NEW_ZEROED(scratch, double, mesh->points.count)};
    edge_table edges = soup_edges(scratch, mesh, among);
    for (uint32_t i = 0; i < edges.count; i++) {
        if (edge_use_count(&edges, i) != 1)
            continue;
        uint32_t side = *edge_sides(&edges, i),
                 ends[] = {side_corner(mesh, side, 0), side_corner(mesh, side, 1)};
        PUSH(scratch, rim.sides, side);
        for (int k = 0; k < 2; k++)
            rim.reach[ends[k]] = greater(
                rim.reach[ends[k]], v3_distance(mesh->points.items[ends[0]], mesh->points.items[ends[1]]));
    }
    for (uint32_t i = 0; i < mesh->points.count; i++)
        if (rim.reach[i] > 0)
            PUSH(scratch, rim.points, i);
    box3 *boxes = NEW_ARRAY(scratch, box3, rim.points.count);
    for (uint32_t i = 0; i < rim.points.count; i++)
        boxes[i].low = boxes[i].high = mesh->points.items[rim.points.items[i]];
    rim.tree = box_tree_make(scratch, boxes, rim.points.count);
    return rim;
}

static int compare_junctions(const void *first, const void *second)
{
    const junction *a = first, *b = second;
    if (a->side != b->side)
        return COMPARE(a->side, b->side);
    return a->distance != b->distance ? COMPARE(a->distance, b->distance) : COMPARE(a->point, b->point);
}

/* A cluster goes where most of its triangles are: a stray corner moves, and not its fellows. */
static void merge_clusters(repairer *r, disjoint_sets *clusters)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    uint32_t *uses = NEW_ZEROED(r->work->scratch, uint32_t, mesh->points.count),
             *firsts = NEW_ARRAY(r->work->scratch, uint32_t, mesh->points.count);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++)
        uses[side_corner(mesh, side, 0)]++;
    for (uint32_t i = mesh->points.count; i--;)
        firsts[sets_find(clusters, i)] = i;
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        uint32_t first = firsts[sets_find(clusters, i)];
        if (uses[i] > uses[first]) {
            uses[first] = uses[i];
            mesh->points.items[first] = mesh->points.items[i];
        }
    }
    soup_merge_points(r->work->scratch, mesh, clusters);
    arena_rewind(r->work->scratch, mark);
}

/* Each point takes in the later ones in its reach, so no chain of them grows wider than that. */
static uint32_t weld_border(repairer *r, const border *rim, double gap)
{
    soup *mesh = &r->mesh;
    disjoint_sets clusters = sets_make(r->work->scratch, mesh->points.count);
    bool *is_taken = NEW_ZEROED(r->work->scratch, bool, mesh->points.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < rim->points.count; i++) {
        uint32_t this_point = rim->points.items[i];
        if (is_taken[this_point])
            continue;
        double reach = r->options.tolerance > 0 ? gap : lesser(gap, LOCAL_FRACTION * rim->reach[this_point]);
        box3 near = box3_grown((box3){mesh->points.items[this_point], mesh->points.items[this_point]}, reach);
        FOR_EACH_OVERLAP (k, &rim->tree, &near) {
            uint32_t other = rim->points.items[k];
            double distance = v3_distance(mesh->points.items[this_point], mesh->points.items[other]);
            if (k <= i || is_taken[other] || distance > reach ||
                (r->options.tolerance == 0 && distance > LOCAL_FRACTION * rim->reach[other]))
                continue;
            sets_unite(&clusters, this_point, other, false);
            is_taken[other] = true;
            r->result.widest_gap = greater(r->result.widest_gap, distance);
            count++;
        }
    }
    if (count)
        merge_clusters(r, &clusters);
    r->result.welded_points += count;
    return count;
}

static uint32_t split_at_junctions(repairer *r, const border *rim, double gap)
{
    soup *mesh = &r->mesh;
    ARRAY(junction) junctions = {0};
    for (uint32_t i = 0; i < rim->sides.count; i++) {
        uint32_t side = rim->sides.items[i];
        vec3 from = side_point(mesh, side, 0), to = side_point(mesh, side, 1);
        box3 near = box3_grown(box3_with((box3){from, from}, to),
                               lesser(gap, JUNCTION_SLOPE * v3_distance(from, to)));
        FOR_EACH_OVERLAP (k, &rim->tree, &near) {
            uint32_t point = rim->points.items[k];
            vec3 at = mesh->points.items[point];
            double distance = sqrt(segment_distance2(from, to, at));
            if (distance > gap || point == side_corner(mesh, side, 2) ||
                distance >= JUNCTION_SLOPE * lesser(v3_distance(at, from), v3_distance(at, to)))
                continue;
            PUSH(r->work->scratch, junctions, (junction){v3_distance(at, from), side, point});
            r->result.widest_gap = greater(r->result.widest_gap, distance);
        }
    }
    SORT(junctions, compare_junctions);
    uint32_t count = 0;
    for (uint32_t i = 0, side = 0, taken = NONE; i < junctions.count; i++) {
        const junction *this_junction = &junctions.items[i];
        /* A split moves the triangle's other sides, so they wait for the next pass. */
        if (taken != NONE && this_junction->side != taken && this_junction->side / 3 == taken / 3)
            continue;
        soup_split_side(r->work->scratch, mesh, this_junction->side == taken ? side : this_junction->side,
                        this_junction->point);
        taken = this_junction->side;
        side = 3 * (mesh->triangles.count - 1);
        count++;
    }
    r->result.split_edges += count;
    return count;
}

/* A hole of four edges with two opposite corners close together is a stray corner, however large the mesh's
 * facets are: the facets on both sides agree that the two have the same neighbours. */
static void weld_stray_corners(repairer *r, const border *rim)
{
    const soup *mesh = &r->mesh;
    const vec3 *points = mesh->points.items;
    uint32_t *next = NEW_ARRAY(r->work->scratch, uint32_t, mesh->points.count), count = 0;
    disjoint_sets clusters = sets_make(r->work->scratch, mesh->points.count);
    for (uint32_t i = 0; i < rim->points.count; i++)
        next[rim->points.items[i]] = rim->points.items[i];
    for (uint32_t i = 0; i < rim->sides.count; i++)
        next[side_corner(mesh, rim->sides.items[i], 0)] = side_corner(mesh, rim->sides.items[i], 1);
    for (uint32_t i = 0; i < rim->points.count; i++) {
        uint32_t this_point = rim->points.items[i], ahead = next[this_point], opposite = next[ahead],
                 behind = next[opposite];
        double distance = v3_distance(points[this_point], points[opposite]);
        if (this_point >= opposite || next[behind] != this_point ||
            distance > STRAY_FRACTION * lesser(v3_distance(points[this_point], points[ahead]),
                                               v3_distance(points[this_point], points[behind])))
            continue;
        sets_unite(&clusters, this_point, opposite, false);
        r->result.widest_gap = greater(r->result.widest_gap, distance);
        count++;
    }
    if (count)
        merge_clusters(r, &clusters);
    r->result.welded_points += count;
}

void close_cracks(repairer *r)
{
    const ik_repair_options *options = &r->options;
    double size = box3_diagonal(soup_box(&r->mesh));
    double widest = options->tolerance > 0       ? options->tolerance
                    : options->max_tolerance > 0 ? options->max_tolerance
                                                 : WIDEST_GAP_FRACTION * size;
    widest = options->max_tolerance > 0 ? lesser(widest, options->max_tolerance) : widest;
    if (soup_is_closed(&r->mesh))
        return;
    border rim = find_border(r, NULL);
    bool *was_border = NEW_ARRAY(r->work->scratch, bool, r->mesh.points.count);
    for (uint32_t i = 0; i < r->mesh.points.count; i++)
        was_border[i] = rim.reach[i] > 0;
    for (double gap = FIRST_GAP_FRACTION * size / GAP_GROWTH; gap < widest && rim.sides.count;) {
        gap = lesser(gap * GAP_GROWTH, widest);
        if (takes_step(r, IK_REPAIR_WELD) && weld_border(r, &rim, gap))
            rim = find_border(r, was_border);
        for (int pass = 0;
             pass < MOST_PASSES && takes_step(r, IK_REPAIR_T_JUNCTIONS) && split_at_junctions(r, &rim, gap);
             pass++)
            rim = find_border(r, was_border);
    }
    if (takes_step(r, IK_REPAIR_WELD) && options->tolerance + options->max_tolerance == 0)
        weld_stray_corners(r, &rim);
    r->result.removed_triangles += soup_compact(r->work->scratch, &r->mesh);
}
