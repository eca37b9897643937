/* Rolls a ribbon's section along its guide. A rail that comes to a smooth edge goes on over the next face,
 * which begins a new stretch. One that comes to any other edge goes on over the extension of its own face,
 * and the overrun is noted. No step is longer than the way to the nearest edge, so that none is missed. */
#include <string.h>

#include "kernel/edit/blend/roller.h"
#include "kernel/query/convexity.h"

/* Of the size: the step beside an edge; one that gets nowhere; and the shortest. */
#define CLOSE_STEP_FRACTION 0.3
#define CRAWLING_STEP_FRACTION 2e-3
#define SHORTEST_STEP_FRACTION 1e-4
/* The least cosine between a rail and an edge that it can lean on. */
#define LEAST_CLIFF_COSINE 0.7

enum { MOST_ROLL_STEPS = 200000, GROWTH_STEPS = 4, MOST_IDLE_STEPS = 64 };

static void begin_stretch(roller *r)
{
    stretch part = {.supports = {r->now.faces[0], r->now.faces[1]},
                    .cliffs = {r->now.cliffs[0], r->now.cliffs[1]},
                    .crossed = {NONE, NONE}};
    PUSH(r->b->work->scratch, part.sections, r->now.at);
    PUSH(r->b->work->scratch, r->stretches, part);
}

static void add_section(roller *r)
{
    stretch *part = &LAST(r->stretches);
    if (part->sections.count > 1 &&
        fabs(r->now.at.place - LAST(part->sections).place) <= SHORTEST_STEP_FRACTION * r->b->size)
        part->sections.count--;
    PUSH(r->b->work->scratch, part->sections, r->now.at);
}

static double joint_reach(const blender *b, uint32_t half)
{
    return lesser(2 * (b->near + b->old->edges.items[half_edge(b->old, half)].tolerance),
                  CLOSE_STEP_FRACTION * b->size / 4);
}

/* Goes on along a cliff or none, and across a smooth edge or none. Where both rails change at once, as far as
 * the gaps can tell, there is one joint. */
static bool change_ground(roller *r, const edge_crossing *over, uint32_t cliff, uint32_t crossed)
{
    const body *old = r->b->old;
    ball before = r->now;
    before.cliffs[over->side] = cliff;
    before.has_jumped = true;
    if (crossed != NONE) {
        uint32_t mate = half_mate(old, crossed);
        before.faces[over->side] = coedge_face(old, mate);
        before.at.uv[over->side] = half_parameters(old, mate, before.at.points[over->side]);
    }
    if (!move_ball(r, &before, before.at.place, before.growth, &r->now))
        return false;
    if (!r->stretches.count)
        return true;
    stretch *last = &LAST(r->stretches);
    if (r->stretches.count > 1 && last[-1].crossed[over->side] == NONE &&
        fabs(last->sections.items[0].place - r->now.at.place) <= joint_reach(r->b, over->half))
        r->stretches.count--;
    LAST(r->stretches).crossed[over->side] = crossed;
    begin_stretch(r);
    return true;
}

static void note_overrun(roller *r, int side, uint32_t half)
{
    bool was_outside = r->now.exits[side] != NONE;
    r->now.exits[side] = was_outside ? NONE : half;
    if (r->stretches.count)
        PUSH(r->b->work->scratch, r->band->overruns,
             (overrun){r->now.at.place, r->now.at.points[side], side, half, was_outside == (r->direction > 0),
                       .junction = NONE});
}

/* A cliff goes on along the edge that continues it, past one smooth edge at most. Where none does, the rail
 * overruns the edge that turns away, along the cliff's extension. */
static bool pass_end_of_cliff(roller *r, const edge_crossing *over)
{
    const body *old = r->b->old;
    int end = (over->side == 1) == (r->direction > 0);
    uint32_t beside = half_beside(old, over->half, end),
             next = continuing_half(r->b->choice, over->half, end);
    if (next == beside || (next != NONE && next == half_beside(old, half_mate(old, beside), end)))
        return change_ground(r, over, next, next == beside ? NONE : beside);
    note_overrun(r, over->side, beside);
    return true;
}

static bool can_lean_on(const roller *r, const edge_crossing *over)
{
    const body *old = r->b->old;
    const cross_section *at = &over->at.at;
    return r->takes_cliffs[over->side] && r->now.exits[over->side] == NONE &&
           role_of_edge(r->b->choice, half_edge(old, over->half)) == EDGE_SHARP &&
           fabs(v3_dot(half_direction(old, over->half, at->points[over->side]), at->ahead)) >
               LEAST_CLIFF_COSINE &&
           (r->band->guide.is_closed || (at->place > 0 && at->place < r->band->guide.length));
}

static bool pass_edge(roller *r, const edge_crossing *over)
{
    r->now = over->at;
    r->curvature = greater(r->curvature, 1 / r->b->size);
    if (r->stretches.count)
        add_section(r);
    if (over->kind != OVER_EDGE)
        return over->kind == OFF_CLIFF ? change_ground(r, over, NONE, NONE) : pass_end_of_cliff(r, over);
    if (role_of_edge(r->b->choice, half_edge(r->b->old, over->half)) == EDGE_SMOOTH)
        return change_ground(r, over, NONE, over->half);
    if (can_lean_on(r, over))
        return change_ground(r, over, over->half, NONE);
    note_overrun(r, over->side, over->half);
    return true;
}

static int rails_outside(const ball *at)
{
    return (at->exits[0] != NONE) + (at->exits[1] != NONE);
}

static double turn_between(const cross_section *a, const cross_section *b)
{
    return greater(v3_angle(a->ahead, b->ahead),
                   greater(v3_angle(a->normals[0], b->normals[0]), v3_angle(a->normals[1], b->normals[1])));
}

static double longer_move(const cross_section *a, const cross_section *b)
{
    return greater(v3_distance(a->points[0], b->points[0]), v3_distance(a->points[1], b->points[1]));
}

/* Shortens the step until it is solved, and neither turns nor moves too far. */
static bool try_step(const roller *r, double *step, ball *next)
{
    double close = CLOSE_STEP_FRACTION * r->b->size, room = greater(rail_clearance(r, 2 * *step), close);
    for (*step = lesser(*step, room);; *step /= 2) {
        bool is_last = *step < SHORTEST_STEP_FRACTION * r->b->size;
        if (move_ball(r, &r->now, r->now.at.place + r->direction * *step, 1, next) &&
            turn_between(&r->now.at, &next->at) <= WIDEST_ROLL_ANGLE &&
            longer_move(&r->now.at, &next->at) <= 1.5 * room)
            return true;
        if (is_last)
            return false;
    }
}

static bool runs_backward(const roller *r, const ball *next)
{
    for (int side = 0; side < 2; side++)
        if (r->direction * v3_dot(v3_sub(next->at.points[side], r->now.at.points[side]), r->now.at.ahead) <
            -STALLED_FRACTION * fabs(next->at.place - r->now.at.place) - r->b->tolerance)
            return true;
    return false;
}

static bool is_on_edges(const roller *r, double place)
{
    return r->band->guide.is_closed || (place > 0 && place < r->band->guide.length);
}

/* Beyond the edges, trouble just ends the ribbon; a corner will tell if it is too short. */
static void roll_to(roller *r, double goal)
{
    double step = fabs(goal - r->now.at.place) / 2;
    for (int count = 0, idle = 0; count < MOST_ROLL_STEPS && idle < MOST_IDLE_STEPS && !r->is_fold_over;
         count++) {
        double place = r->now.at.place, left = r->direction * (goal - place);
        if (!(left > ROUNDING_FRACTION * r->band->guide.length))
            return;
        step = lesser(2 * step,
                      lesser(left, fabs(guide_next_site(&r->band->guide, place, r->direction) - place) +
                                       SHORTEST_STEP_FRACTION * r->b->size));
        step = greater(step, lesser(left, CLOSE_STEP_FRACTION * r->b->size / 4));
        ball next;
        if (!try_step(r, &step, &next))
            return;
        bool is_backward = runs_backward(r, &next);
        if (is_backward && (!is_on_edges(r, (place + next.at.place) / 2) || rails_outside(&r->now)))
            return;
        r->is_fold_over = !is_backward && !isnan(r->folded[0]);
        if (is_backward) {
            r->folded[0] = isnan(r->folded[0]) ? place : r->folded[0];
            r->folded[1] = next.at.place;
        }
        edge_crossing over = first_crossing(r, &next);
        idle = lesser(over.fraction, 1) * step < CRAWLING_STEP_FRACTION * r->b->size ? idle + 1 : 0;
        if (over.half == NONE) {
            r->curvature =
                turn_between(&r->now.at, &next.at) / greater(longer_move(&r->now.at, &next.at), r->b->near);
            r->now = next;
            add_section(r);
        } else if (!pass_edge(r, &over)) {
            return;
        }
    }
}

/* Grows the section from the edge to its full size, so that it finds the faces that it lies on. */
static bool grow_ball(roller *r, uint32_t half, double place)
{
    const body *old = r->b->old;
    uint32_t mate = half_mate(old, half);
    vec3 point = guide_at(&r->band->guide, place).point;
    ball seed = {.at.uv = {half_parameters(old, half, point), half_parameters(old, mate, point)},
                 .faces = {coedge_face(old, half), coedge_face(old, mate)},
                 .cliffs = {NONE, NONE},
                 .exits = {NONE, NONE}};
    if (!move_ball(r, &seed, place, 0, &r->now))
        return false;
    for (int count = 0; count < MOST_PASSING_STEPS * GROWTH_STEPS && r->now.growth < 1; count++) {
        ball next;
        if (!move_ball(r, &r->now, place, lesser(r->now.growth + 1.0 / GROWTH_STEPS, 1), &next))
            return false;
        edge_crossing over = first_crossing(r, &next);
        if (over.half == NONE)
            r->now = next;
        else if (!pass_edge(r, &over))
            return false;
    }
    return r->now.growth == 1;
}

/* The best start has both rails on their faces. */
static bool find_start(roller *r)
{
    static const double FRACTIONS[] = {0.4721, 0.27, 0.74, 0.11, 0.9};
    const real_array *joints = &r->band->guide.joints;
    uint32_t count = r->band->halves.count, longest = 0;
    for (uint32_t i = 1; i < count; i++)
        if (joints->items[i + 1] - joints->items[i] > joints->items[longest + 1] - joints->items[longest])
            longest = i;
    ball best = {.growth = 0};
    for (uint32_t i = 0; i < COUNT_OF(FRACTIONS) * count && rails_outside(&best); i++) {
        uint32_t index = (longest + i) % count;
        if (grow_ball(r, r->band->halves.items[index],
                      lerp(joints->items[index], joints->items[index + 1], FRACTIONS[i / count])) &&
            rails_outside(&r->now) < rails_outside(&best) + (best.growth == 0))
            best = r->now;
    }
    r->now = best;
    return best.growth == 1;
}

/* Marks the edges between two places, for a corner to cover. */
static void cover_places(blender *b, const ribbon *band, double from, double to)
{
    const guide *path = &band->guide;
    for (int turn = -path->is_closed; turn <= 2 * path->is_closed; turn++) {
        for (uint32_t i = 0; i < band->halves.count; i++) {
            double low = greater(from - turn * path->length, path->joints.items[i]),
                   high = lesser(to - turn * path->length, path->joints.items[i + 1]);
            if (high - low > lesser(to - from, path->joints.items[i + 1] - path->joints.items[i]) / 8 &&
                b->choice->roles.items[half_edge(b->old, band->halves.items[i])] == EDGE_BLENDED) {
                PUSH(b->work->scratch, b->covers,
                     (cover){band->halves.items[i], {guide_at(path, low).point, guide_at(path, high).point}});
            }
        }
    }
}

static bool roll_one_way(roller *r, double direction, double goal)
{
    ribbon *band = r->band;
    r->direction = direction;
    r->curvature = 1 / r->b->size;
    r->folded[0] = r->folded[1] = NAN;
    begin_stretch(r);
    roll_to(r, goal);
    double reached = r->now.at.place;
    vec3 point = guide_at(&band->guide, reached).point;
    if (!isnan(r->folded[0])) {
        cover_places(r->b, band, lesser(r->folded[0], r->folded[1]), greater(r->folded[0], r->folded[1]));
        return blend_fails(r->b, ribbon_number(r->b, band), point,
                           "the edge curves more tightly than the blend can");
    }
    if (LAST(r->stretches).sections.count < 2 && r->stretches.count > 1 && band->margins[direction > 0] > 0)
        r->stretches.count--;
    /* A corner at a sharp angle may take so much of a ribbon that its last part does not matter. */
    if (fabs(reached - goal) <=
        SHORTEST_STEP_FRACTION * r->b->size +
            (band->margins[direction > 0] > 0 ? band->margins[direction > 0] + band->guide.length / 2 : 0))
        return true;
    return blend_fails(r->b, ribbon_number(r->b, band), point, "the blend does not fit between the faces");
}

static void append_sections(blender *b, stretch *part, const stretch *later, double shift)
{
    for (uint32_t i = 1; i < later->sections.count; i++) {
        cross_section at = later->sections.items[i];
        at.place += shift;
        PUSH(b->work->scratch, part->sections, at);
    }
    memcpy(part->crossed, later->crossed, sizeof part->crossed);
}

static void add_backward_stretches(blender *b, ribbon *band, const roller *back)
{
    for (uint32_t i = back->stretches.count; i-- > 0;) {
        stretch part = back->stretches.items[i];
        for (cross_section *low = part.sections.items, *high = &LAST(part.sections); low < high;
             low++, high--) {
            cross_section held = *low;
            *low = *high;
            *high = held;
        }
        for (int side = 0; side < 2; side++) {
            uint32_t crossed = i ? back->stretches.items[i - 1].crossed[side] : NONE;
            part.crossed[side] = crossed == NONE ? NONE : half_mate(b->old, crossed);
        }
        PUSH(b->work->scratch, band->stretches, part);
    }
}

static bool roll_round(roller *r)
{
    blender *b = r->b;
    ribbon *band = r->band;
    ball start = r->now;
    if (!roll_one_way(r, 1, start.at.place + band->guide.length))
        return false;
    if (memcmp(start.faces, r->now.faces, sizeof start.faces) != 0 ||
        longer_move(&start.at, &r->now.at) > RAIL_JUMP_FRACTION * b->size)
        return blend_fails(b, ribbon_number(b, band), start.at.points[0],
                           "the blend does not come back to its start");
    bool has_joints = r->stretches.count > 1;
    if (has_joints) {
        band->start += band->guide.length;
        append_sections(b, &LAST(r->stretches), r->stretches.items, band->guide.length);
        for (overrun *over = band->overruns.items; over < band->overruns.items + band->overruns.count; over++)
            over->place += over->place < LAST(r->stretches.items->sections).place ? band->guide.length : 0;
    }
    for (uint32_t i = has_joints; i < r->stretches.count; i++)
        PUSH(b->work->scratch, band->stretches, r->stretches.items[i]);
    return true;
}

static bool roll_both_ways(roller *r)
{
    ribbon *band = r->band;
    roller back = *r;
    if (!roll_one_way(&back, -1, -band->margins[0]) ||
        !roll_one_way(r, 1, band->guide.length + band->margins[1]))
        return false;
    add_backward_stretches(r->b, band, &back);
    append_sections(r->b, &LAST(band->stretches), r->stretches.items, 0);
    for (uint32_t i = 1; i < r->stretches.count; i++)
        PUSH(r->b->work->scratch, band->stretches, r->stretches.items[i]);
    return true;
}

/* A rail that is nowhere on its face leans on an edge of the other kind. */
static bool find_start_and_cliffs(roller *r)
{
    ik_blend_overflow overflow = r->b->shape->overflow;
    r->takes_cliffs[0] = r->takes_cliffs[1] = overflow == IK_OVERFLOW_CLIFF;
    if (!find_start(r))
        return false;
    for (int side = 0; side < 2 && overflow == IK_OVERFLOW_AUTOMATIC; side++) {
        uint32_t half = r->now.exits[side];
        r->takes_cliffs[side] =
            half != NONE && (half_mate(r->b->old, half) == half ||
                             r->band->sense * dihedral_angle(r->b->old, half, r->now.at.points[side]) > 0);
    }
    return overflow != IK_OVERFLOW_AUTOMATIC || !(r->takes_cliffs[0] || r->takes_cliffs[1]) || find_start(r);
}

bool roll_ribbon(blender *b, ribbon *band)
{
    roller r = {.b = b, .band = band};
    /* One that lies on neither face is no blend of them. */
    if (!find_start_and_cliffs(&r) || ((r.now.exits[0] != NONE || r.now.cliffs[0] != NONE) &&
                                       (r.now.exits[1] != NONE || r.now.cliffs[1] != NONE)))
        return blend_fails(b, ribbon_number(b, band), guide_at(&band->guide, band->guide.length / 2).point,
                           "the blend does not fit between the faces");
    band->start = r.now.at.place;
    memcpy(band->start_exits, r.now.exits, sizeof band->start_exits);
    return band->guide.is_closed ? roll_round(&r) : roll_both_ways(&r);
}

bool roll_from(blender *b, ribbon *band, const uint32_t supports[2], cross_section start)
{
    roller r = {.b = b, .band = band};
    return move_ball(&r,
                     &(ball){.at = start,
                             .faces = {supports[0], supports[1]},
                             .cliffs = {NONE, NONE},
                             .exits = {NONE, NONE}},
                     0, 1, &r.now) &&
           roll_both_ways(&r);
}
