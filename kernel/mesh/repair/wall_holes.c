/* The thickness is measured through the middle of each facet on the border, both ways, since facets may still
 * face either way. */
#include "kernel/mesh/repair/wall_holes.h"

#include "kernel/mesh/nearness.h"

/* Of the thickness. */
#define WALL_GAP_FRACTION 0.15
/* Between the two faces of a wall. */
#define WALL_FACES_COSINE 0.8

/* Fewer facets than this make no wall with a hole in it. */
enum { FEWEST_FACETS = 5 };
/* A rim this short, in a piece with more facets than it has sides, is where a few facets are missing. */
enum { MOST_FACET_HOLE_SIDES = 12 };

typedef struct gauge {
    arena *scratch;
    indexed_soup indexed;
    soup_pieces pieces;
    double least;
    uint32_t *sizes; /* of the pieces, in facets */
} gauge;

static double thickness_at(const gauge *g, uint32_t index)
{
    const soup *mesh = g->indexed.mesh;
    double thickness = INFINITY;
    if (!isnormal(triangle_area(mesh, index)))
        return thickness;
    arena_mark mark = arena_save(g->scratch);
    /* A gap is closed only where it is narrow beside the facets, so a thicker wall than this is safe. */
    line_stretch line = {triangle_centre(mesh, index), v3_unit(area_vector(mesh, index)),
                         triangle_length(mesh, index)};
    line_hit_array hits = find_line_hits(g->scratch, &g->indexed, line);
    for (const line_hit *hit = hits.items; hit < hits.items + hits.count; hit++)
        if (fabs(hit->along) > g->least && fabs(hit->cosine) > WALL_FACES_COSINE &&
            piece_of_triangle(mesh, &g->pieces, hit->index) == piece_of_triangle(mesh, &g->pieces, index))
            thickness = lesser(thickness, fabs(hit->along));
    arena_rewind(g->scratch, mark);
    return thickness;
}

static void measure_limits(job *work, const soup *mesh, index_array sides, gauge g, double *limits)
{
    for (const uint32_t *side = sides.items; side < sides.items + sides.count; side++) {
        if (g.sizes[piece_of_triangle(mesh, &g.pieces, *side / 3)] < FEWEST_FACETS)
            continue;
        if (!g.indexed.mesh)
            g.indexed = index_soup(work, mesh);
        double limit = WALL_GAP_FRACTION * thickness_at(&g, *side / 3);
        for (uint32_t k = 0; k < 2; k++)
            limits[side_corner(mesh, *side, k)] = lesser(limits[side_corner(mesh, *side, k)], limit);
        job_poll(work);
    }
}

static void limit_facet_holes(const soup *mesh, index_array sides, gauge g, const uint32_t *rims,
                              double piece_fraction, double *limits)
{
    uint32_t *rim_sides = NEW_ZEROED(g.scratch, uint32_t, mesh->points.count);
    box3 *boxes = NEW_ARRAY(g.scratch, box3, g.pieces.count);
    for (uint32_t i = 0; i < g.pieces.count; i++)
        boxes[i] = box3_empty();
    for (uint32_t i = 0; i < mesh->points.count; i++)
        boxes[g.pieces.of_point[i]] = box3_with(boxes[g.pieces.of_point[i]], mesh->points.items[i]);
    for (uint32_t i = 0; i < sides.count; i++)
        rim_sides[rims[side_corner(mesh, sides.items[i], 0)]]++;
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        uint32_t piece = g.pieces.of_point[i], count = rim_sides[rims[i]];
        bool is_facet_hole = count && count <= MOST_FACET_HOLE_SIDES && g.sizes[piece] > count;
        limits[i] = is_facet_hole ? piece_fraction * box3_diagonal(boxes[piece]) : INFINITY;
    }
}

wall_holes find_wall_holes(job *work, const soup *mesh, index_array sides, double least,
                           double piece_fraction)
{
    arena *scratch = work->scratch;
    uint32_t *rims = NEW_ARRAY(scratch, uint32_t, mesh->points.count);
    double *limits = NEW_ARRAY(scratch, double, mesh->points.count),
           *piece_limits = NEW_ARRAY(scratch, double, mesh->points.count);
    arena_mark mark = arena_save(scratch);
    disjoint_sets joined = sets_make(scratch, mesh->points.count);
    for (uint32_t i = 0; i < sides.count; i++)
        sets_unite(&joined, side_corner(mesh, sides.items[i], 0), side_corner(mesh, sides.items[i], 1),
                   false);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        rims[i] = sets_find(&joined, i);
        limits[i] = INFINITY;
    }
    gauge g = {scratch, .pieces = soup_find_pieces(scratch, mesh, NULL), least};
    g.sizes = NEW_ZEROED(scratch, uint32_t, g.pieces.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        g.sizes[piece_of_triangle(mesh, &g.pieces, i)]++;
    measure_limits(work, mesh, sides, g, limits);
    limit_facet_holes(mesh, sides, g, rims, piece_fraction, piece_limits);
    arena_rewind(scratch, mark);
    return (wall_holes){rims, limits, piece_limits};
}
