/* Rolls a ribbon's section along its guide. A rail that comes to a smooth edge goes on over the next face,
 * which begins a new stretch. One that comes to any other edge goes on over the extension of its own face,
 * and the overrun is noted. No step is longer than the way to the nearest edge, so that none is missed. */
#include <string.h>

#include "kernel/edit/blend/blender.h"
#include "kernel/geometry/point_inversion.h"

/* Radians that a normal or the guide may turn in a step. */
#define WIDEST_ROLL_ANGLE 0.2
/* Of the size: the step beside an edge; one that gets nowhere; the shortest; and how far behind an edge a
 * rail may start, since it jumps where faces are not quite tangent. */
#define CLOSE_STEP_FRACTION 0.3
#define CRAWLING_STEP_FRACTION 2e-3
#define SHORTEST_STEP_FRACTION 1e-4
#define RAIL_JUMP_FRACTION (2 * CREASE_ANGLE)
/* In gaps: a narrower blend by a pinched end crosses no edge that meets it there. */
#define PINCH_GAPS 10

enum { MOST_PASSING_STEPS = 40, MOST_ROLL_STEPS = 200000, GROWTH_STEPS = 4, MOST_IDLE_STEPS = 64 };

typedef struct ball {
    cross_section at;
    double growth; /* the fraction of its size that it has */
    uint32_t faces[2];
    bool is_outside[2];
} ball;

typedef struct edge_crossing {
    double fraction; /* of the step */
    ball at;
    int side;
    uint32_t half;
} edge_crossing;

typedef struct roller {
    blender *b;
    ribbon *band;
    ball now;
    ARRAY(stretch) stretches; /* in the order of rolling, and so is all in them */
    double direction;
    double folded[2]; /* the places between which a rail first ran backward; NaN if none did */
    bool is_fold_over;
} roller;

static bool move_ball(const roller *r, const ball *from, double place, double growth, ball *to)
{
    *to = *from;
    to->growth = growth;
    return ribbon_section(r->b, r->band, to->faces, place, growth, &to->at);
}

static bool is_watched(const roller *r, uint32_t half)
{
    const body *old = r->b->old;
    return !old->coedges.items[half].trim.is_degenerate &&
           r->b->choice->roles.items[half_edge(old, half)] != EDGE_COVERED &&
           r->b->edge_ribbons[half_edge(old, half)] != ribbon_number(r->b, r->band);
}

/* How far a contact lies to the left of a half edge, or of its tangent at an end. */
static double left_of_half(const body *old, uint32_t half, const cross_section *at, int side,
                           double *distance)
{
    const trim *path = &old->coedges.items[half].trim;
    trim_foot nearest = trim_nearest(path, at->points[side]);
    double start = trim_end(path, 0)->t, range = trim_end(path, 1)->t - start;
    vec3 tangent;
    curve_evaluate(path->curve,
                   start + range * clamp((nearest.t - start) / range, PARAMETER_STEP_FRACTION,
                                         1 - PARAMETER_STEP_FRACTION),
                   &tangent);
    *distance = nearest.distance;
    return v3_dot(v3_sub(at->points[side], nearest.point), v3_unit(v3_cross(at->normals[side], tangent))) *
           ((range < 0) != half_is_turned(old, half) ? -1 : 1);
}

static double clearance(const roller *r, double limit)
{
    const body *old = r->b->old;
    for (int side = 0; side < 2; side++) {
        vec3 point = r->now.at.points[side];
        if (r->now.faces[side] >= old->faces.count)
            continue;
        FOR_EACH_COEDGE_OF_FACE (half, old, r->now.faces[side])
            if (is_watched(r, half) &&
                box3_overlap(r->b->half_boxes[half], box3_grown((box3){point, point}, limit)))
                limit = lesser(limit, trim_nearest(&old->coedges.items[half].trim, point).distance);
    }
    return limit;
}

static bool meets_pinched_end(const roller *r, uint32_t half)
{
    const body *old = r->b->old;
    for (int end = 0; end < 2; end++) {
        if (!r->band->is_pinched[end])
            continue;
        uint32_t tip = half_vertex(old, r->band->halves.items[end ? r->band->halves.count - 1 : 0], end);
        if (half_vertex(old, half, 0) == tip || half_vertex(old, half, 1) == tip)
            return true;
    }
    return false;
}

/* A face has each side of a seam at the same place, and only its (u,v) tell which of them a rail is at. */
static bool is_true_crossing(const roller *r, const edge_crossing *found, double gap)
{
    const body *old = r->b->old;
    const cross_section *at = &found->at.at;
    vec2 uv = half_parameters(old, found->half, at->points[found->side]),
         near =
             surface_unwrap(old->faces.items[coedge_face(old, found->half)].surface, uv, at->uv[found->side]);
    return near.u == uv.u && near.v == uv.v &&
           !(meets_pinched_end(r, found->half) && section_width(at) < PINCH_GAPS * gap);
}

/* Whether the rail passes over the half edge between now and `next`; if so, where. By the Illinois method. */
static bool find_crossing(const roller *r, const ball *next, int side, uint32_t half, edge_crossing *found)
{
    const blender *b = r->b;
    double sign = r->now.is_outside[side] ? -1 : 1, distance = 0, fractions[2] = {0, 1};
    double gap = b->near + b->old->edges.items[half_edge(b->old, half)].tolerance,
           slack = RAIL_JUMP_FRACTION * b->size + gap;
    double lefts[2] = {0, sign * left_of_half(b->old, half, &next->at, side, &distance)};
    if (!(lefts[1] < -b->near))
        return false;
    lefts[0] = sign * left_of_half(b->old, half, &r->now.at, side, &distance);
    *found = (edge_crossing){0, r->now, side, half};
    if (lefts[0] <= 0)
        return lefts[0] > lefts[1] && distance <= slack && is_true_crossing(r, found, gap);
    for (int step = 0, last = -1; step < MOST_PASSING_STEPS; step++) {
        double fraction = found->fraction =
            lerp(fractions[0], fractions[1], lefts[0] / (lefts[0] - lefts[1]));
        if (!move_ball(r, fraction < 0.5 ? &r->now : next, lerp(r->now.at.place, next->at.place, fraction),
                       lerp(r->now.growth, next->growth, fraction), &found->at))
            return false;
        double left = sign * left_of_half(b->old, half, &found->at.at, side, &distance);
        if (fabs(left) <= ROUNDING_FRACTION * b->size)
            break;
        int moved = left < 0;
        fractions[moved] = fraction;
        lefts[moved] = left;
        lefts[!moved] /= moved == last ? 2 : 1;
        last = moved;
    }
    return distance <= 3 * gap && is_true_crossing(r, found, gap);
}

static edge_crossing first_crossing(const roller *r, const ball *next)
{
    const body *old = r->b->old;
    edge_crossing first = {.fraction = INFINITY, .half = NONE}, found;
    for (int side = 0; side < 2; side++) {
        vec3 from = r->now.at.points[side], to = next->at.points[side];
        box3 way = box3_grown(box3_with((box3){from, from}, to),
                              WIDEST_ROLL_ANGLE * v3_distance(from, to) + RAIL_JUMP_FRACTION * r->b->size);
        if (r->now.faces[side] >= old->faces.count)
            continue;
        FOR_EACH_COEDGE_OF_FACE (half, old, r->now.faces[side])
            if (is_watched(r, half) && box3_overlap(r->b->half_boxes[half], way) &&
                !(r->now.is_outside[side] &&
                  role_of_edge(r->b->choice, half_edge(old, half)) == EDGE_SMOOTH) &&
                find_crossing(r, next, side, half, &found) && found.fraction < first.fraction)
                first = found;
    }
    return first;
}

static void begin_stretch(roller *r)
{
    stretch part = {.supports = {r->now.faces[0], r->now.faces[1]}, .crossed = {NONE, NONE}};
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

/* Where both rails cross at once, as far as the gaps can tell, there is one joint. */
static bool roll_across(roller *r, const edge_crossing *over)
{
    const body *old = r->b->old;
    uint32_t mate = half_mate(old, over->half);
    ball before = r->now;
    before.faces[over->side] = coedge_face(old, mate);
    before.at.uv[over->side] = half_parameters(old, mate, before.at.points[over->side]);
    if (!move_ball(r, &before, before.at.place, before.growth, &r->now))
        return false;
    if (!r->stretches.count)
        return true;
    stretch *last = &LAST(r->stretches);
    if (r->stretches.count > 1 && last[-1].crossed[over->side] == NONE &&
        fabs(last->sections.items[0].place - r->now.at.place) <= joint_reach(r->b, over->half))
        r->stretches.count--;
    LAST(r->stretches).crossed[over->side] = over->half;
    begin_stretch(r);
    return true;
}

static bool pass_edge(roller *r, const edge_crossing *over)
{
    r->now = over->at;
    if (r->stretches.count)
        add_section(r);
    if (role_of_edge(r->b->choice, half_edge(r->b->old, over->half)) == EDGE_SMOOTH)
        return roll_across(r, over);
    bool was_outside = r->now.is_outside[over->side];
    r->now.is_outside[over->side] = !was_outside;
    if (r->stretches.count)
        PUSH(r->b->work->scratch, r->band->overruns,
             (overrun){r->now.at.place, r->now.at.points[over->side], over->side, over->half,
                       was_outside == (r->direction > 0), .junction = NONE});
    return true;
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
    double close = CLOSE_STEP_FRACTION * r->b->size, room = greater(clearance(r, 2 * *step), close);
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
        if (is_backward &&
            (!is_on_edges(r, (place + next.at.place) / 2) || r->now.is_outside[0] || r->now.is_outside[1]))
            return;
        r->is_fold_over = !is_backward && !isnan(r->folded[0]);
        if (is_backward) {
            r->folded[0] = isnan(r->folded[0]) ? place : r->folded[0];
            r->folded[1] = next.at.place;
        }
        edge_crossing over = first_crossing(r, &next);
        idle = lesser(over.fraction, 1) * step < CRAWLING_STEP_FRACTION * r->b->size ? idle + 1 : 0;
        if (over.half == NONE) {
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
                 .faces = {coedge_face(old, half), coedge_face(old, mate)}};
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
    ball best = {.growth = 0, .is_outside = {true, true}};
    for (uint32_t i = 0; i < COUNT_OF(FRACTIONS) * count && (best.is_outside[0] || best.is_outside[1]); i++) {
        uint32_t index = (longest + i) % count;
        if (grow_ball(r, r->band->halves.items[index],
                      lerp(joints->items[index], joints->items[index + 1], FRACTIONS[i / count])) &&
            r->now.is_outside[0] + r->now.is_outside[1] <
                best.is_outside[0] + best.is_outside[1] + (best.growth == 0))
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
    if (band->margins[direction > 0] > 0 || fabs(reached - goal) <= SHORTEST_STEP_FRACTION * r->b->size)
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

bool roll_ribbon(blender *b, ribbon *band)
{
    roller r = {.b = b, .band = band};
    if (!find_start(&r))
        return blend_fails(b, ribbon_number(b, band), guide_at(&band->guide, band->guide.length / 2).point,
                           "the blend does not fit between the faces");
    band->start = r.now.at.place;
    memcpy(band->starts_outside, r.now.is_outside, sizeof band->starts_outside);
    return band->guide.is_closed ? roll_round(&r) : roll_both_ways(&r);
}

bool roll_from(blender *b, ribbon *band, const uint32_t supports[2], cross_section start)
{
    roller r = {.b = b, .band = band};
    return move_ball(&r, &(ball){.at = start, .faces = {supports[0], supports[1]}}, 0, 1, &r.now) &&
           roll_both_ways(&r);
}
