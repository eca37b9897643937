/* The nearest place is a vertex, or on an edge, or the foot of a normal inside a face. The tree is searched
 * nearer side first, and each tile is ruled out by its box, its normals or its quadratic, or else searched.
 */
#include "kernel/math/tolerances.h"
#include "kernel/query/mosaic/mosaic.h"

/* A foot is found when a step is below this fraction of its tile. The distance's error is about its square.
 */
#define FOOT_STEP_FRACTION 1e-5
#define ESTIMATED_STEP_FRACTION 1e-2
/* Radians by which the normals of a tile may spread wider than was seen. */
#define TILE_SPREAD_MARGIN 0.04
/* A place on the side of a tile counts for its face if it faces the point this squarely. */
#define FACING_COSINE 0.9

enum { MOST_FOOT_STEPS = 8, POLE_RETRIES = 2 };

typedef struct nearest_search {
    const mosaic *tiled;
    vec3 point;
    nearest_place best;
    double reach2; /* only what is nearer than this can be better */
    uint32_t hint;
} nearest_search;

static void offer(nearest_search *s, const tile *piece, spot at)
{
    double distance2 = v3_distance2(at.point, s->point);
    if (distance2 < s->reach2) {
        s->best = (nearest_place){
            {piece->dimension, piece->index, at}, sqrt(distance2), (uint32_t)(piece - s->tiled->tiles.items)};
        s->reach2 = distance2;
    }
}

/* Newton's step within the tile, with the quadratic's second derivatives. False where the distance is no
 * bowl. */
static bool step_to_foot(const tile *piece, const spot *at, vec3 point, vec2 *next)
{
    vec3 offset = v3_sub(point, at->point);
    vec2 pull = v2(v3_dot(offset, at->by[0]), v3_dot(offset, at->by[1])),
         diagonal = v2(v3_dot(at->by[0], at->by[0]) - v3_dot(offset, piece->bend[0]),
                       v3_dot(at->by[1], at->by[1]) - v3_dot(offset, piece->bend[2]));
    double mixed = v3_dot(at->by[0], at->by[1]) - v3_dot(offset, piece->bend[1]),
           determinant = diagonal.u * diagonal.v - square(mixed);
    if (!(diagonal.u > 0 && determinant > 0))
        return false;
    vec2 free = v2(at->uv.u + (pull.u * diagonal.v - pull.v * mixed) / determinant,
                   at->uv.v + (pull.v * diagonal.u - pull.u * mixed) / determinant);
    vec2 held = *next = box2_clamp(piece->cell.bounds, free);
    double lowest = INFINITY;
    /* The lowest point is then on a side that the step passed. */
    for (int axis = 0; axis < 2; axis++) {
        if (held.at[axis] == free.at[axis])
            continue;
        vec2 side = held;
        side.at[!axis] = at->uv.at[!axis] +
                         (pull.at[!axis] - mixed * (held.at[axis] - at->uv.at[axis])) / diagonal.at[!axis];
        side = box2_clamp(piece->cell.bounds, side);
        vec2 step = v2_sub(side, at->uv);
        double height = (diagonal.u * square(step.u) + diagonal.v * square(step.v)) / 2 +
                        mixed * step.u * step.v - v2_dot(pull, step);
        *next = height < lowest ? side : *next;
        lowest = lesser(height, lowest);
    }
    return true;
}

/* On the patch; or on the quadratic, if that is null. */
static bool find_foot(const tile *piece, const element *patch, vec3 point, vec2 uv, spot *at)
{
    double fraction = !patch                             ? ESTIMATED_STEP_FRACTION
                      : surface_is_plane(patch->surface) ? 1
                                                         : FOOT_STEP_FRACTION;
    for (int i = 0; i < MOST_FOOT_STEPS; i++) {
        *at = patch ? element_at(patch, uv) : tile_estimate(piece, uv);
        if (!step_to_foot(piece, at, point, &uv))
            return false;
        vec2 step = v2_sub(uv, at->uv);
        if (fabs(step.u) <= fraction * box2_extent(piece->cell.bounds, 0) &&
            fabs(step.v) <= fraction * box2_extent(piece->cell.bounds, 1)) {
            at->uv = uv;
            at->point = v3_add_scaled(v3_add_scaled(at->point, at->by[0], step.u), at->by[1], step.v);
            return true;
        }
    }
    return false;
}

static void search_face_tile(nearest_search *s, const tile *piece)
{
    const element *patch = &s->tiled->figure->faces[piece->index].patch;
    spot at = {.uv = cell_middle(&piece->cell)};
    if (!surface_is_plane(patch->surface) && find_foot(piece, NULL, s->point, at.uv, &at) &&
        v3_distance(at.point, s->point) - piece->miss > s->best.distance)
        return;
    if (piece->is_pinched || !find_foot(piece, patch, s->point, at.uv, &at)) {
        element part = tile_element(s->tiled, piece);
        vec2 middle = cell_middle(&piece->cell);
        at = element_foot(&part, s->point, middle);
        /* Descent may end at a pole before it has found the way round it. */
        for (int i = 0; i < POLE_RETRIES && piece->is_pinched; i++) {
            spot again = element_foot(&part, s->point, v2_lerp(at.uv, middle, STALLED_FRACTION));
            if (!(v3_distance2(again.point, s->point) <= v3_distance2(at.point, s->point)))
                break;
            at = again;
        }
    }
    vec3 offset = v3_sub(s->point, at.point), normal = v3_cross(at.by[0], at.by[1]);
    double distance2 = v3_dot(offset, offset);
    bool faces_point =
        square(v3_dot(offset, normal)) > square(FACING_COSINE) * distance2 * v3_dot(normal, normal) ||
        distance2 <= square(COINCIDENT_FRACTION) * v3_dot(piece->cell.half, piece->cell.half);
    if (distance2 < s->reach2 && (piece->is_inner || (faces_point && tile_holds(s->tiled, piece, at.uv))))
        offer(s, piece, at);
}

static void search_edge_tile(nearest_search *s, const tile *piece, double along)
{
    const element *path = &s->tiled->figure->edges[piece->index];
    curve_span span = {path->curve, piece->cell.bounds.low.u, piece->cell.bounds.high.u};
    double seed = lerp(span.from, span.to, clamp((1 + along / piece->cell.half.x) / 2, 0, 1));
    offer(s, piece, element_at(path, v2(curve_nearest_from(span, s->point, seed), 0)));
}

static void search_tile(nearest_search *s, const tile *piece)
{
    const cell *box = &piece->cell;
    vec3 offset = v3_sub(s->point, box->centre), local, beyond;
    for (int k = 0; k < 3; k++) {
        local.at[k] = v3_dot(offset, box->axes[k]);
        beyond.at[k] = greater(fabs(local.at[k]) - box->half.at[k], 0);
    }
    if (!(v3_dot(beyond, beyond) < s->reach2))
        return;
    /* The normals reach no farther aside than this times the height, since tan x < 2 x up to a radian. */
    double angle = 2 * box->spread + TILE_SPREAD_MARGIN;
    bool is_narrow = box->spread < 1;
    if (piece->dimension == 0)
        offer(s, piece, (spot){.point = box->centre});
    else if (piece->dimension == 1)
        search_edge_tile(s, piece, local.x);
    else if (!is_narrow ||
             square(beyond.x) + square(beyond.y) <=
                 square(angle * (fabs(local.z) + box->half.z)) + square(COINCIDENT_FRACTION * box->half.x))
        search_face_tile(s, piece);
}

static inline double box_distance2(const box3 *box, vec3 point)
{
    double sum = 0;
    for (int k = 0; k < 3; k++)
        sum += square(point.at[k] - clamp(point.at[k], box->low.at[k], box->high.at[k]));
    return sum;
}

static void search_node(nearest_search *s, const box_node *node)
{
    while (node->item == NONE) {
        const box_node *children[2] = {node + 1, s->tiled->tree.nodes + node[1].skip};
        double distances2[2] = {box_distance2(&children[0]->box, s->point),
                                box_distance2(&children[1]->box, s->point)};
        int nearer = distances2[1] < distances2[0];
        if (!(distances2[nearer] < s->reach2))
            return;
        search_node(s, children[nearer]);
        if (!(distances2[!nearer] < s->reach2))
            return;
        node = children[!nearer];
    }
    if (node->item != s->hint)
        search_tile(s, &s->tiled->tiles.items[node->item]);
}

nearest_place mosaic_nearest(const mosaic *tiled, vec3 point, uint32_t hint)
{
    nearest_search s = {tiled, point, {.distance = INFINITY, .tile = NONE}, INFINITY, hint};
    if (hint != NONE)
        search_tile(&s, &tiled->tiles.items[hint]);
    if (tiled->tree.count)
        search_node(&s, tiled->tree.nodes);
    return s.best;
}
