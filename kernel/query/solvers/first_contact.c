/* Branch and bound over the tiles of two figures: their swept boxes tell the earliest that a pair could meet.
 * A pair is then advanced by its gap over the rate at which that closes, which is Newton's method on the gap.
 * A contact that lies outside a face is found again on that face's edges. */
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"
#include "kernel/query/mosaic/mosaic.h"

/* Tiles are brought to within this fraction of the tolerance, where the line between them is still clear. */
#define AIMED_GAP_FRACTION 0.25
/* The last of a gap is closed too, unless it closes more slowly than this. */
#define SLOWEST_CLOSING 1e-3

enum { MOST_ADVANCES = 40 };

typedef struct contact_sweep {
    query *q;
    mosaic tiled[2];
    double best;
    figure_place places[2];
} contact_sweep;

/* Narrows the travel to where two extents overlap along an axis. The second's centre is `ahead` of the
 * first's. */
static bool narrow_travel(double ahead, double rate, double reach, double travel[2])
{
    if (fabs(rate) <= square(ROUNDING_FRACTION))
        return fabs(ahead) <= reach;
    travel[0] = greater((ahead - copysign(reach, rate)) / rate, travel[0]);
    travel[1] = lesser((ahead + copysign(reach, rate)) / rate, travel[1]);
    return travel[0] <= travel[1];
}

static double boxes_meet_at(const contact_sweep *s, const box3 *moving, const box3 *fixed)
{
    double travel[2] = {0, INFINITY};
    for (int k = 0; k < 3; k++) {
        double low = fixed->low.at[k] - moving->high.at[k], high = fixed->high.at[k] - moving->low.at[k];
        if (!narrow_travel((low + high) / 2, s->q->direction.at[k], (high - low) / 2 + s->q->tolerance,
                           travel))
            return INFINITY;
    }
    return travel[0];
}

/* By the separating axes of two boxes. */
static bool cells_may_meet(const contact_sweep *s, const cell *moving, const cell *fixed, double travel[2])
{
    enum { AXES = 15 };
    for (int i = 0; i < AXES; i++) {
        vec3 axis = i < 3   ? moving->axes[i]
                    : i < 6 ? fixed->axes[i - 3]
                            : v3_unit(v3_cross(moving->axes[i / 3 - 2], fixed->axes[i % 3]));
        if (!narrow_travel(v3_dot(v3_sub(fixed->centre, moving->centre), axis), v3_dot(s->q->direction, axis),
                           cell_reach(moving, axis) + cell_reach(fixed, axis) + s->q->tolerance, travel))
            return false;
    }
    return true;
}

typedef struct approach {
    double travel, gap, closing;
    spot spots[2];
} approach;

static approach measure_approach(const contact_sweep *s, const element shapes[2], const approach *seed,
                                 double travel)
{
    vec3 shift = v3_scale(s->q->direction, travel);
    element moved = shapes[0];
    moved.shift = &shift;
    approach now = {travel, .spots = {element_at(&moved, seed->spots[0].uv), seed->spots[1]}};
    settle_extremum((const element *[]){&moved, &shapes[1]}, 1, now.spots, &(bool){false});
    vec3 between = v3_sub(now.spots[1].point, now.spots[0].point);
    now.gap = v3_length(between);
    now.closing = v3_dot(v3_unit(between), s->q->direction);
    return now;
}

/* A hollow lets a step go too far, so the contact is kept between a travel that is short of it and one past
 * it. */
static bool advance(const contact_sweep *s, const element shapes[2], const double travel[2], approach *found)
{
    double aim = AIMED_GAP_FRACTION * s->q->tolerance;
    approach early = *found = measure_approach(s, shapes, found, travel[0]), late = {.travel = INFINITY};
    for (int i = 0; i < MOST_ADVANCES && early.gap > 2 * aim && early.closing > ROUNDING_FRACTION; i++) {
        double next = lesser(early.travel + (early.gap - aim) / early.closing, travel[1]);
        if (next >= late.travel)
            next = late.gap < aim / 2 ? (early.travel + late.travel) / 2
                                      : late.travel + (late.gap + aim) / late.closing;
        if (!(next > early.travel && next < late.travel))
            break;
        approach now = measure_approach(s, shapes, &early, next);
        *(now.gap >= aim / 2 && now.closing > 0 ? &early : &late) = now;
    }
    *found =
        early.gap > s->q->tolerance && isfinite(late.travel) && late.gap <= s->q->tolerance ? late : early;
    return found->gap <= s->q->tolerance;
}

static void meet_tiles(contact_sweep *s, const tile *const tiles[2])
{
    double travel[2] = {0, s->best - s->q->tolerance};
    if (!cells_may_meet(s, &tiles[0]->cell, &tiles[1]->cell, travel))
        return;
    job_poll(s->q->work);
    element shapes[2];
    approach found = {0};
    for (int side = 0; side < 2; side++) {
        shapes[side] = tile_element(&s->tiled[side], tiles[side]);
        found.spots[side] = element_at(&shapes[side], cell_middle(&tiles[side]->cell));
    }
    if (!advance(s, shapes, travel, &found))
        return;
    double distance = found.travel + (found.closing > SLOWEST_CLOSING ? found.gap / found.closing : 0);
    if (distance >= s->best || !tile_holds(&s->tiled[0], tiles[0], found.spots[0].uv) ||
        !tile_holds(&s->tiled[1], tiles[1], found.spots[1].uv))
        return;
    s->best = distance;
    for (int side = 0; side < 2; side++)
        s->places[side] = (figure_place){tiles[side]->dimension, tiles[side]->index,
                                         element_at(&shapes[side], found.spots[side].uv)};
}

static void sweep_nodes(contact_sweep *s, const box_node *moving, const box_node *fixed)
{
    if (moving->item != NONE && fixed->item != NONE) {
        meet_tiles(s, (const tile *[]){&s->tiled[0].tiles.items[moving->item],
                                       &s->tiled[1].tiles.items[fixed->item]});
        return;
    }
    int side = moving->item != NONE ||
               (fixed->item == NONE && box3_diagonal(fixed->box) > box3_diagonal(moving->box));
    const box_node *parent = side ? fixed : moving, *pairs[2][2] = {{moving, fixed}, {moving, fixed}};
    pairs[0][side] = parent + 1;
    pairs[1][side] = s->tiled[side].tree.nodes + parent[1].skip;
    double earliest[2] = {boxes_meet_at(s, &pairs[0][0]->box, &pairs[0][1]->box),
                          boxes_meet_at(s, &pairs[1][0]->box, &pairs[1][1]->box)};
    for (int i = 0, first = earliest[1] < earliest[0]; i < 2; i++)
        if (earliest[i ^ first] < s->best - s->q->tolerance)
            sweep_nodes(s, pairs[i ^ first][0], pairs[i ^ first][1]);
}

/* A corner has no name of its own, so it is told as the end of an edge. */
static figure_place named_place(const ik_figure *shape, figure_place at)
{
    for (uint32_t i = 0; i < shape->body.edges.count && at.dimension == 0; i++) {
        const edge *line = &shape->body.edges.items[i];
        if (line->span.curve && (line->vertices[0] == at.index || line->vertices[1] == at.index))
            at = place_on_edge(shape, i, line->vertices[0] == at.index ? line->span.from : line->span.to);
    }
    return at;
}

static void find_first_contact(query *q)
{
    const figure *figures[2] = {&q->figures[0]->whole, &q->figures[1]->whole};
    extremum nearest = figure_nearest(q->work->scratch, figures, q->tolerance);
    if (nearest.distance <= q->tolerance) {
        add_answer(q, IK_RELATION_COINCIDENT, nearest.places);
        return;
    }
    contact_sweep s = {q, .best = INFINITY};
    for (int side = 0; side < 2; side++)
        s.tiled[side] = mosaic_make(q->work, figures[side], MOSAIC_ALL);
    if (s.tiled[0].tree.count && s.tiled[1].tree.count)
        sweep_nodes(&s, s.tiled[0].tree.nodes, s.tiled[1].tree.nodes);
    if (isfinite(s.best))
        add_answer(q, IK_RELATION_PLAIN,
                   (figure_place[]){named_place(q->figures[0], s.places[0]),
                                    named_place(q->figures[1], s.places[1])})
            ->facts.value = s.best;
}

ik_status ik_find_first_contact(const ik_context *context, const ik_figure *moving, const ik_figure *fixed,
                                const double direction[3], const ik_query_options *options,
                                ik_answers **answers)
{
    return run_query(context, find_first_contact,
                     (query){.figures = {moving, fixed}, .direction = given_direction(direction)}, 2, options,
                     answers);
}
