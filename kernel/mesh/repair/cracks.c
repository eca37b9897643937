/* Closes cracks in rounds of growing width, so that the right partners meet before wrong ones come in reach.
 * Only the points and edges of borders take part, and so sound regions stay as they are. */
#include <string.h>

#include "kernel/math/box_tree.h"
#include "kernel/mesh/repair/repairer.h"
#include "kernel/mesh/repair/wall_holes.h"

#define GAP_GROWTH 4
#define GENTLE_GAP_GROWTH 1.25
/* A point that is closed meets its other copies within this many times the widest crack so far. What lies
 * farther is another point, such as the one across a thin wall. */
#define COPY_SPREAD 2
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

/* The walls of a rib are parallel within this. */
#define RIB_ANGLE (3 * DEGREE)

enum { JUNCTION_PASSES = 4, LOOSE_FACETS = 2 };

typedef struct border {
    index_array sides;
    /* Those on it, and those that were when the last round began: where a surface is doubled, some of a
     * point's copies can close it before all have met. */
    index_array points;
    box_tree tree; /* of `points` */
    box3 *boxes;
    int round;
    wall_holes holes;
    bool is_gentle;
    bool is_sound; /* every edge there has two triangles */
    /* By point. */
    int *last_rounds; /* in which it was on the border */
    bool *is_open;    /* it is on the border now */
    const bool *is_loose;
    const uint64_t *layers; /* its skin above its piece, or 0 */
    double *reach;          /* its longest border edge */
    vec3 *inward;           /* the mean direction from its border edges into their triangles */
} border;

typedef struct junction {
    double distance; /* from the start of the side */
    uint32_t side, point;
} junction;

/* As long as the side. */
static vec3 inward_of(const soup *mesh, uint32_t side)
{
    return v3_cross(v3_unit(area_vector(mesh, side / 3)),
                    v3_sub(side_point(mesh, side, 1), side_point(mesh, side, 0)));
}

/* By point: whether it is on a loose facet or two, whose copies may lie in the same place. */
static const bool *find_loose_points(arena *memory, const soup *mesh)
{
    soup_pieces pieces = soup_find_pieces(memory, mesh, NULL);
    uint32_t *sizes = NEW_ZEROED(memory, uint32_t, pieces.count);
    bool *is_loose = NEW_ARRAY(memory, bool, mesh->points.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        sizes[piece_of_triangle(mesh, &pieces, i)]++;
    for (uint32_t i = 0; i < mesh->points.count; i++)
        is_loose[i] = sizes[pieces.of_point[i]] <= LOOSE_FACETS;
    return is_loose;
}

static const uint64_t *find_layers_of_points(const repairer *r)
{
    const soup *mesh = &r->mesh;
    uint64_t *layers = NEW_ZEROED(r->work->scratch, uint64_t, mesh->points.count);
    if (!r->doubts.layers)
        return layers;
    soup_pieces pieces = soup_find_pieces(r->work->scratch, mesh, NULL);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++) {
        uint32_t point = side_corner(mesh, side, 0), skin = facts_of(r, mesh->origins.items[side / 3])->skin;
        layers[point] = skin ? pair_key(skin, pieces.of_point[point]) : layers[point];
    }
    return layers;
}

/* Two borders whose surfaces run side by side are the walls of a thin rib, or two layers, and no crack. */
static bool is_rib(const repairer *r, const border *rim, uint32_t point, vec3 inward, uint32_t other)
{
    if (rim->layers[point] != rim->layers[other] && rim->layers[point] >> 32 == rim->layers[other] >> 32)
        return true;
    return r->options.tolerance == 0 && !rim->is_loose[point] && !rim->is_loose[other] &&
           v3_dot(v3_unit(inward), v3_unit(rim->inward[other])) > cos(RIB_ANGLE);
}

static void add_border_side(const soup *mesh, border *rim, uint32_t side)
{
    rim->sides.items[rim->sides.count++] = side;
    for (uint32_t k = 0; k < 2; k++) {
        uint32_t point = side_corner(mesh, side, k);
        double length = v3_distance(side_point(mesh, side, 0), side_point(mesh, side, 1));
        bool is_first = !rim->is_open[point];
        rim->reach[point] = is_first ? length : greater(rim->reach[point], length);
        rim->inward[point] = v3_add(is_first ? v3(0, 0, 0) : rim->inward[point], inward_of(mesh, side));
        rim->is_open[point] = true;
        rim->last_rounds[point] = rim->round;
    }
}

/* With `among`, only between the points that it marks. */
static void update_border(repairer *r, border *rim, const bool *among)
{
    arena *scratch = r->work->scratch;
    const soup *mesh = &r->mesh;
    rim->sides.count = rim->points.count = 0;
    RESERVE(scratch, rim->sides, 3 * (size_t)mesh->triangles.count);
    arena_mark mark = arena_save(scratch);
    memset(rim->is_open, false, mesh->points.count);
    edge_table edges = soup_edges(scratch, mesh, among);
    rim->is_sound = true;
    for (uint32_t i = 0; i < edges.count; i++) {
        rim->is_sound &= edge_use_count(&edges, i) == 2;
        if (edge_use_count(&edges, i) == 1)
            add_border_side(mesh, rim, *edge_sides(&edges, i));
    }
    bool *is_used = NEW_ZEROED(scratch, bool, mesh->points.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        mark_corners(is_used, mesh->triangles.items[i]);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        if (is_used[i] && rim->last_rounds[i] == rim->round && (!among || among[i])) {
            rim->boxes[rim->points.count] = (box3){mesh->points.items[i], mesh->points.items[i]};
            rim->points.items[rim->points.count++] = i;
        }
    }
    arena_rewind(scratch, mark);
    box_tree_remake(r->work, &rim->tree, rim->boxes, rim->points.count);
}

static border find_border(repairer *r)
{
    arena *scratch = r->work->scratch;
    uint32_t count = r->mesh.points.count;
    border rim = {.boxes = NEW_ARRAY(scratch, box3, count),
                  .round = 1,
                  .is_loose = find_loose_points(scratch, &r->mesh),
                  .last_rounds = NEW_ZEROED(scratch, int, count),
                  .is_open = NEW_ARRAY(scratch, bool, count),
                  .layers = find_layers_of_points(r),
                  .reach = NEW_ARRAY(scratch, double, count),
                  .inward = NEW_ARRAY(scratch, vec3, count)};
    RESERVE(scratch, rim.points, count);
    update_border(r, &rim, NULL);
    return rim;
}

/* The points that closed in the last round are still listed, until the next update. */
static void begin_round(border *rim)
{
    rim->round++;
    for (uint32_t i = 0; i < rim->points.count; i++)
        if (rim->is_open[rim->points.items[i]])
            rim->last_rounds[rim->points.items[i]] = rim->round;
}

static int compare_junctions(const void *first, const void *second)
{
    const junction *a = first, *b = second;
    if (a->side != b->side)
        return COMPARE(a->side, b->side);
    return a->distance != b->distance ? COMPARE(a->distance, b->distance) : COMPARE(a->point, b->point);
}

/* A cluster goes where most of its triangles are: a stray corner moves, and not its fellows. Points that
 * `is_averaged` marks go to the mean of their corners. */
static void merge_clusters(repairer *r, disjoint_sets *clusters, const bool *is_averaged)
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
        if (is_averaged && is_averaged[i] && is_averaged[first] && i != first && uses[i]) {
            uses[first] += uses[i];
            mesh->points.items[first] =
                v3_lerp(mesh->points.items[first], mesh->points.items[i], (double)uses[i] / uses[first]);
        } else if (uses[i] > uses[first]) {
            uses[first] = uses[i];
            mesh->points.items[first] = mesh->points.items[i];
        }
    }
    soup_merge_points(r->work->scratch, mesh, clusters);
    arena_rewind(r->work->scratch, mark);
}

/* The sides between points of the border that are no longer than `gap`, each both ways. */
static key_table find_short_sides(arena *memory, const soup *mesh, const border *rim, double gap)
{
    key_table found = {0};
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++) {
        if (!rim->is_open[side_corner(mesh, side, 0)] || !rim->is_open[side_corner(mesh, side, 1)] ||
            v3_distance2(side_point(mesh, side, 0), side_point(mesh, side, 1)) > square(gap))
            continue;
        key_table_add(memory, &found, pair_key(side_corner(mesh, side, 0), side_corner(mesh, side, 1)));
        key_table_add(memory, &found, pair_key(side_corner(mesh, side, 1), side_corner(mesh, side, 0)));
    }
    return found;
}

/* Whether two points may lie on the two faces of a thin wall: one is closed, or a side joins them. */
static bool may_span_wall(const border *rim, const key_table *short_sides, uint32_t point, uint32_t other)
{
    return !rim->is_open[point] || !rim->is_open[other] ||
           key_table_find(short_sides, pair_key(point, other)) != NONE;
}

/* Each point takes in the later ones in its reach, so no chain of them grows wider than that. */
static uint32_t weld_border(repairer *r, const border *rim, double gap)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    disjoint_sets clusters = sets_make(r->work->scratch, mesh->points.count);
    bool *is_taken = NEW_ZEROED(r->work->scratch, bool, mesh->points.count);
    uint32_t count = 0;
    key_table short_sides =
        rim->is_gentle ? find_short_sides(r->work->scratch, mesh, rim, gap) : (key_table){0};
    double spread = COPY_SPREAD * r->result.widest_gap;
    for (uint32_t i = 0; i < rim->points.count; i++) {
        uint32_t this_point = rim->points.items[i];
        if (is_taken[this_point] || rim->last_rounds[this_point] < rim->round - 1)
            continue;
        double reach = r->options.tolerance > 0 ? gap : lesser(gap, LOCAL_FRACTION * rim->reach[this_point]);
        box3 near = box3_grown((box3){mesh->points.items[this_point], mesh->points.items[this_point]}, reach);
        FOR_EACH_OVERLAP (k, &rim->tree, &near) {
            uint32_t other = rim->points.items[k];
            double distance = v3_distance(mesh->points.items[this_point], mesh->points.items[other]);
            if (k <= i || is_taken[other] || rim->last_rounds[other] < rim->round - 1 || distance > reach ||
                (distance > spread && !(rim->is_open[this_point] && rim->is_open[other])) ||
                (r->options.tolerance == 0 && distance > LOCAL_FRACTION * rim->reach[other]) ||
                is_rib(r, rim, this_point, rim->inward[this_point], other) ||
                would_close_hole(&rim->holes, this_point, other, distance) ||
                (rim->is_gentle && may_span_wall(rim, &short_sides, this_point, other)))
                continue;
            sets_unite(&clusters, this_point, other, false);
            is_taken[other] = true;
            r->result.widest_gap = greater(r->result.widest_gap, distance);
            count++;
        }
    }
    if (count)
        merge_clusters(r, &clusters, rim->is_gentle ? rim->is_loose : NULL);
    arena_rewind(r->work->scratch, mark);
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
            if (distance > gap || !rim->is_open[point] || point == side_corner(mesh, side, 2) ||
                distance >= JUNCTION_SLOPE * lesser(v3_distance(at, from), v3_distance(at, to)) ||
                is_rib(r, rim, side_corner(mesh, side, 0), inward_of(mesh, side), point) ||
                would_close_hole(&rim->holes, side_corner(mesh, side, 0), point, distance))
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
    for (uint32_t i = 0; i < mesh->points.count; i++)
        next[i] = i;
    for (uint32_t i = 0; i < rim->sides.count; i++)
        next[side_corner(mesh, rim->sides.items[i], 0)] = side_corner(mesh, rim->sides.items[i], 1);
    for (uint32_t i = 0; i < rim->points.count; i++) {
        uint32_t this_point = rim->points.items[i], ahead = next[this_point], opposite = next[ahead],
                 behind = next[opposite];
        double distance = v3_distance(points[this_point], points[opposite]);
        if (this_point >= opposite || next[behind] != this_point ||
            would_pinch(&rim->holes, this_point, opposite, distance) ||
            distance > STRAY_FRACTION * lesser(v3_distance(points[this_point], points[ahead]),
                                               v3_distance(points[this_point], points[behind])))
            continue;
        sets_unite(&clusters, this_point, opposite, false);
        r->result.widest_gap = greater(r->result.widest_gap, distance);
        count++;
    }
    if (count)
        merge_clusters(r, &clusters, NULL);
    r->result.welded_points += count;
}

/* By point: whether it is on the border, and not pinned. Takes the pinned ones off the border. */
static const bool *find_free_points(repairer *r, border *rim)
{
    bool *is_free = COPY_ARRAY(r->work->scratch, bool, rim->is_open, r->mesh.points.count);
    for (uint32_t i = 0; i < r->care.pins.count; i++) {
        box3 near = box3_grown((box3){r->care.pins.items[i], r->care.pins.items[i]}, r->care.pin_reach);
        FOR_EACH_OVERLAP (k, &rim->tree, &near)
            is_free[rim->points.items[k]] = false;
    }
    if (r->care.pins.count)
        update_border(r, rim, is_free);
    return is_free;
}

static double shortest_side(const soup *mesh, const border *rim)
{
    double shortest = INFINITY;
    for (uint32_t i = 0; i < rim->sides.count; i++)
        shortest = lesser(shortest, v3_distance(side_point(mesh, rim->sides.items[i], 0),
                                                side_point(mesh, rim->sides.items[i], 1)));
    return shortest;
}

static void split_at_all_junctions(repairer *r, border *rim, const bool *is_free, double gap)
{
    for (int pass = 0;
         pass < JUNCTION_PASSES && takes_step(r, IK_REPAIR_T_JUNCTIONS) && split_at_junctions(r, rim, gap);
         pass++)
        update_border(r, rim, is_free);
}

static void sew_in_rounds(repairer *r, border *rim, const bool *is_free, double first, double widest)
{
    double shortest = shortest_side(&r->mesh, rim);
    for (double gap = first / GAP_GROWTH; gap < widest && !rim->is_sound;) {
        gap = lesser(gap * GAP_GROWTH, widest);
        job_poll(r->work);
        begin_round(rim);
        /* A wall may be as thin as the shortest side, so near that width half a step comes first. */
        for (int step = gap > shortest / 2 ? 1 : 2; step <= 2 && !rim->is_sound; step++)
            if (takes_step(r, IK_REPAIR_WELD) && weld_border(r, rim, gap * step / 2))
                update_border(r, rim, is_free);
        split_at_all_junctions(r, rim, is_free, gap);
    }
}

/* All welds come first, since a side that was split at a copy of its own end would keep that apart. Far below
 * the shortest side no wall is at risk, so the steps are long there. */
static void sew_gently(repairer *r, border *rim, const bool *is_free, double first, double widest)
{
    double safe = shortest_side(&r->mesh, rim) / GAP_GROWTH;
    for (int splits = !takes_step(r, IK_REPAIR_WELD); splits < 2; splits++) {
        for (double gap = first / GAP_GROWTH; gap < widest && !rim->is_sound;) {
            gap = lesser(clamp(safe, gap * GENTLE_GAP_GROWTH, gap * GAP_GROWTH), widest);
            job_poll(r->work);
            begin_round(rim);
            if (splits)
                split_at_all_junctions(r, rim, is_free, gap);
            else if (weld_border(r, rim, gap))
                update_border(r, rim, is_free);
        }
    }
}

void sew_cracks(repairer *r, bool is_gentle)
{
    const ik_repair_options *options = &r->options;
    double size = box3_diagonal(soup_box(&r->mesh));
    double widest = options->tolerance > 0       ? options->tolerance
                    : options->max_tolerance > 0 ? options->max_tolerance
                                                 : WIDEST_GAP_FRACTION * size;
    widest = options->max_tolerance > 0 ? lesser(widest, options->max_tolerance) : widest;
    border rim = find_border(r);
    rim.is_gentle = is_gentle;
    if (options->tolerance == 0)
        rim.holes = find_wall_holes(r->work, &r->mesh, rim.sides, FIRST_GAP_FRACTION * size,
                                    options->max_tolerance > 0 ? INFINITY : WIDEST_GAP_FRACTION);
    (is_gentle ? sew_gently : sew_in_rounds)(r, &rim, find_free_points(r, &rim), FIRST_GAP_FRACTION * size,
                                             widest);
    if (takes_step(r, IK_REPAIR_WELD) && options->tolerance + options->max_tolerance == 0)
        weld_stray_corners(r, &rim);
    r->result.removed_triangles += soup_compact(r->work->scratch, &r->mesh);
}
