/* Two rims that run opposite ways may be two holes, or the sides of one missing band. They are taken for a
 * band if a strip between them meets nothing, and caps would cut the mesh or be the larger guess. But flat
 * rims of two parts are more likely their missing faces, unless just one row of facets fits between. */
#include "kernel/mesh/repair/bridge.h"

#include "kernel/mesh/grid_mesh.h"

/* Between the vector areas of the two rims. */
#define OPPOSITE_COSINE (-0.7)
/* Between a strip and the surface beside it: it carries that on, or at least does not fold back. */
#define SMOOTH_COSINE 0.7
#define UNFOLDED_COSINE (-0.2)

/* Rows of facets are alike if neither is this many times as wide as the other. */
#define ROW_RATIO 1.5

/* The two mouths of a bore differ by less than this fraction, in area and in place. */
#define MOUTH_FRACTION 0.05
/* A rim of fewer points may be a facet or two that are missing. */
enum { FEWEST_MOUTH_POINTS = 5 };

typedef enum verdict { HOLES, LIKELY_HOLES, LIKELY_BAND, BAND } verdict;

typedef struct band {
    hole_rim *rims[2];
    double area, width;
    double cosine; /* the mean along the rim where it is less */
    bool is_blocked, is_on_one_piece;
    bool cap_cuts[2], cap_cuts_piece[2]; /* anything, and the piece that the rim is on */
} band;

typedef ARRAY(band) band_array;

static uint32_t nearest_on_rim(const vec3 *points, rim ring, vec3 point)
{
    uint32_t nearest = 0;
    for (uint32_t i = 1; i < ring.count; i++)
        if (v3_distance2(points[ring.points[i]], point) < v3_distance2(points[ring.points[nearest]], point))
            nearest = i;
    return nearest;
}

/* Walks forward along one rim and back along the other, by the shorter diagonal each time. Measures the
 * strip, and adds it to `target` unless that is null. */
static void walk_band(arena *memory, const vec3 *points, band *this_band, soup *target, uint32_t origin)
{
    const rim rings[2] = {this_band->rims[0]->ring, this_band->rims[1]->ring};
    assert(rings[0].count && rings[1].count);
    uint32_t at[2], left[2] = {rings[0].count, rings[1].count};
    at[1] = nearest_on_rim(points, rings[1], points[rings[0].points[0]]);
    at[0] = nearest_on_rim(points, rings[0], points[rings[1].points[at[1]]]);
    double lengths[2] = {0}, cosines[2] = {0};
    this_band->area = 0;
    while (left[0] + left[1]) {
        const uint32_t next[2] = {(at[0] + 1) % rings[0].count,
                                  (at[1] + rings[1].count - 1) % rings[1].count};
        uint32_t a = rings[0].points[at[0]], b = rings[1].points[at[1]], after_a = rings[0].points[next[0]],
                 before_b = rings[1].points[next[1]];
        int k = !left[0] || (left[1] && v3_distance2(points[a], points[before_b]) <
                                            v3_distance2(points[after_a], points[b]));
        triangle made = k ? (triangle){{before_b, b, a}} : (triangle){{a, after_a, b}};
        vec3 side = v3_sub(points[made.corners[1]], points[made.corners[0]]),
             normal = v3_cross(side, v3_sub(points[made.corners[2]], points[made.corners[0]]));
        this_band->area += v3_length(normal) / 2;
        lengths[k] += v3_length(side);
        cosines[k] += v3_length(side) * v3_dot(v3_unit(normal), rings[k].normals[k ? next[1] : at[0]]);
        if (target)
            soup_add(memory, target, made, origin);
        at[k] = next[k];
        left[k]--;
    }
    this_band->width = 2 * this_band->area / (lengths[0] + lengths[1]);
    this_band->cosine = lesser(cosines[0] / lengths[0], cosines[1] / lengths[1]);
}

static int compare_bands(const void *first, const void *second)
{
    const band *a = first, *b = second;
    if (a->area != b->area)
        return COMPARE(a->area, b->area);
    return a->rims[0] != b->rims[0] ? COMPARE(a->rims[0], b->rims[0]) : COMPARE(a->rims[1], b->rims[1]);
}

/* The smallest strips choose first, and no rim is in two. */
static band_array pair_rims(arena *memory, const soup *mesh, hole_rim *rims, uint32_t count)
{
    band_array bands = {0}, chosen = {0};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = i + 1; k < count; k++) {
            if (v3_dot(v3_unit(rims[i].area), v3_unit(rims[k].area)) > OPPOSITE_COSINE)
                continue;
            band made = {.rims = {&rims[i], &rims[k]}};
            walk_band(memory, mesh->points.items, &made, NULL, 0);
            if (made.cosine > UNFOLDED_COSINE)
                PUSH(memory, bands, made);
        }
    }
    SORT(bands, compare_bands);
    bool *is_paired = NEW_ZEROED(memory, bool, count);
    for (uint32_t i = 0; i < bands.count; i++) {
        bool *first = &is_paired[bands.items[i].rims[0] - rims],
             *second = &is_paired[bands.items[i].rims[1] - rims];
        if (*first || *second)
            continue;
        *first = *second = true;
        PUSH(memory, chosen, bands.items[i]);
    }
    return chosen;
}

/* Tries each band's two caps and its strip against the mesh. Their origins count them, three to a band. */
static void find_obstacles(job *work, const soup *mesh, const soup_pieces *pieces, band_array bands)
{
    arena *scratch = work->scratch;
    arena_mark mark = arena_save(scratch);
    soup trial = {0};
    soup_append(scratch, &trial, mesh);
    for (uint32_t i = 0; i < bands.count; i++) {
        for (uint32_t k = 0; k < 2; k++)
            span_ring(scratch, &trial, bands.items[i].rims[k]->ring, 3 * i + k);
        walk_band(scratch, mesh->points.items, &bands.items[i], &trial, 3 * i + 2);
    }
    uint32_t *groups = NEW_ARRAY(scratch, uint32_t, trial.triangles.count);
    for (uint32_t i = 0; i < trial.triangles.count; i++)
        groups[i] = i >= mesh->triangles.count;
    grid_mesh grid = grid_mesh_make(work, &trial);
    contact_query query = {groups, NEW_ZEROED(scratch, bool, trial.triangles.count), .skips_overlaps = true};
    cut_array cuts = find_triangle_contacts(work, &grid, query).cuts;
    for (uint32_t i = 0; i < cuts.count; i++) {
        const cut *at = &cuts.items[i];
        if (!groups[at->triangle] || groups[at->other])
            continue;
        band *this_band = &bands.items[trial.origins.items[at->triangle] / 3];
        uint32_t k = trial.origins.items[at->triangle] % 3;
        if (k == 2) {
            this_band->is_blocked = true;
            continue;
        }
        this_band->cap_cuts[k] = true;
        this_band->cap_cuts_piece[k] |= piece_of_triangle(mesh, pieces, at->other) ==
                                        pieces->of_point[this_band->rims[k]->ring.points[0]];
    }
    arena_rewind(scratch, mark);
}

/* Whether the strip is as wide as the row of triangles on one side of it. */
static bool is_missing_row(const band *this_band)
{
    bool is_row = false;
    for (int k = 0; k < 2; k++) {
        const hole_rim *at = this_band->rims[k];
        is_row |= this_band->width < ROW_RATIO * at->depth && at->depth < ROW_RATIO * this_band->width;
    }
    return is_row;
}

static vec3 middle_of_rim(const vec3 *points, rim ring)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < ring.count; i++)
        box = box3_with(box, points[ring.points[i]]);
    return v3_lerp(box.low, box.high, 0.5);
}

/* Whether the rim lies in the midst of a flat face. */
static bool is_mouth(const hole_rim *at)
{
    for (uint32_t i = 0; i < at->ring.count; i++)
        if (v3_dot(at->ring.normals[i], v3_unit(at->area)) < 1 - square(MOUTH_FRACTION))
            return false;
    return at->is_flat;
}

/* Two holes in the opposite faces of one piece, one straight behind the other, are hardly there by chance. */
static verdict judge_bore(const vec3 *points, const band *this_band)
{
    const hole_rim *a = this_band->rims[0], *b = this_band->rims[1];
    if (!this_band->is_on_one_piece || !is_mouth(a) || !is_mouth(b))
        return HOLES;
    vec3 between = v3_sub(middle_of_rim(points, a->ring), middle_of_rim(points, b->ring));
    double area = v3_length(a->area);
    if (v3_length(v3_cross(between, v3_unit(a->area))) > MOUTH_FRACTION * sqrt(area))
        return HOLES;
    return a->ring.count >= FEWEST_MOUTH_POINTS && b->ring.count >= FEWEST_MOUTH_POINTS &&
                   v3_length(v3_add(a->area, b->area)) < MOUTH_FRACTION * area
               ? LIKELY_BAND
               : LIKELY_HOLES;
}

static verdict judge_band(const vec3 *points, const band *this_band)
{
    const hole_rim *a = this_band->rims[0], *b = this_band->rims[1];
    if (this_band->is_blocked)
        return HOLES;
    if (this_band->cap_cuts_piece[0] && this_band->cap_cuts_piece[1])
        return BAND;
    if (this_band->cosine < SMOOTH_COSINE)
        return judge_bore(points, this_band);
    if (this_band->cap_cuts[0] && this_band->cap_cuts[1])
        return LIKELY_BAND;
    if (this_band->area >= (v3_length(a->area) + v3_length(b->area)) / 2)
        return HOLES;
    return this_band->is_on_one_piece || (!a->is_flat && !b->is_flat) || is_missing_row(this_band)
               ? LIKELY_BAND
               : LIKELY_HOLES;
}

void bridge_rims(job *work, soup *mesh, hole_rim *rims, uint32_t count, repair_doubts *doubts)
{
    band_array bands = pair_rims(work->scratch, mesh, rims, count);
    if (!bands.count)
        return;
    soup_pieces pieces = soup_find_pieces(work->scratch, mesh, NULL);
    find_obstacles(work, mesh, &pieces, bands);
    for (band *this_band = bands.items; this_band < bands.items + bands.count; this_band++) {
        this_band->is_on_one_piece = pieces.of_point[this_band->rims[0]->ring.points[0]] ==
                                     pieces.of_point[this_band->rims[1]->ring.points[0]];
        verdict found = judge_band(mesh->points.items, this_band);
        doubts->capped_pairs += found == LIKELY_HOLES;
        doubts->bridged_pairs += found == LIKELY_BAND;
        if (found != BAND && found != LIKELY_BAND)
            continue;
        walk_band(work->scratch, mesh->points.items, this_band, mesh, this_band->rims[0]->origin);
        this_band->rims[0]->is_bridged = this_band->rims[1]->is_bridged = true;
    }
}
