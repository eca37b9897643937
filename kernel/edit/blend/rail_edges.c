/* The edges that a rolling section's rails come to. */
#include "kernel/edit/blend/roller.h"
#include "kernel/geometry/point_inversion.h"

/* In gaps: a narrower blend by a pinched end crosses no edge that meets it there. */
#define PINCH_GAPS 10

bool move_ball(const roller *r, const ball *from, double place, double growth, ball *to)
{
    *to = *from;
    to->growth = growth;
    to->has_jumped &= place == from->at.place && growth == from->growth;
    return ribbon_section(r->b, r->band, to->faces, to->cliffs, place, growth, &to->at);
}

static bool is_watched(const roller *r, uint32_t half)
{
    const body *old = r->b->old;
    return !old->coedges.items[half].trim.is_degenerate &&
           r->b->choice->roles.items[half_edge(old, half)] != EDGE_COVERED &&
           r->b->edge_ribbons[half_edge(old, half)] != ribbon_number(r->b, r->band);
}

vec3 half_direction(const body *old, uint32_t half, vec3 point)
{
    const trim *path = &old->coedges.items[half].trim;
    double start = trim_end(path, 0)->t, range = trim_end(path, 1)->t - start;
    vec3 tangent;
    curve_evaluate(path->curve,
                   start + range * clamp((trim_nearest(path, point).t - start) / range,
                                         PARAMETER_STEP_FRACTION, 1 - PARAMETER_STEP_FRACTION),
                   &tangent);
    return v3_scale(v3_unit(tangent), (range < 0) != half_is_turned(old, half) ? -1 : 1);
}

/* How far a contact lies to the left of a half edge, or of its tangent at an end. */
static double left_of_half(const body *old, uint32_t half, const cross_section *at, int side,
                           double *distance)
{
    trim_foot nearest = trim_nearest(&old->coedges.items[half].trim, at->points[side]);
    *distance = nearest.distance;
    return v3_dot(v3_sub(at->points[side], nearest.point),
                  v3_unit(v3_cross(at->normals[side], half_direction(old, half, nearest.point))));
}

/* Two curves a distance d apart, whose curvatures add up to k, cannot cross twice within sqrt(d / k). An edge
 * turns by less than a radian between two samples. */
static double step_beside(const roller *r, const trim *path, vec3 point)
{
    double distance = trim_nearest(path, point).distance, curvature = r->curvature;
    for (uint32_t i = 0; i + 1 < path->count && path->curve->kind != CURVE_LINE; i++)
        curvature = greater(
            curvature, r->curvature + 1 / v3_distance(path->samples[i].point, path->samples[i + 1].point));
    return greater(distance, sqrt(distance / curvature) / 2);
}

double rail_clearance(const roller *r, double limit)
{
    const body *old = r->b->old;
    for (int side = 0; side < 2; side++) {
        vec3 point = r->now.at.points[side];
        if (r->now.faces[side] >= old->faces.count)
            continue;
        FOR_EACH_COEDGE_OF_FACE (half, old, r->now.faces[side])
            if (is_watched(r, half) &&
                box3_overlap(r->b->half_boxes[half], box3_grown((box3){point, point}, limit)))
                limit = lesser(limit, step_beside(r, &old->coedges.items[half].trim, point));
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
    double sign = (r->now.exits[side] != NONE) ? -1 : 1, distance = 0, fractions[2] = {0, 1};
    double gap = b->near + b->old->edges.items[half_edge(b->old, half)].tolerance,
           slack = (r->now.has_jumped ? RAIL_JUMP_FRACTION * b->size : 0) + 2 * gap;
    double lefts[2] = {0, sign * left_of_half(b->old, half, &next->at, side, &distance)};
    if (!(lefts[1] < 0))
        return false;
    lefts[0] = sign * left_of_half(b->old, half, &r->now.at, side, &distance);
    /* A rail that runs along an edge does not cross it with every ripple. */
    if (lefts[1] > -b->near &&
        lefts[0] - lefts[1] < STALLED_FRACTION * v3_distance(r->now.at.points[side], next->at.points[side]) +
                                  (next->growth > r->now.growth ? INFINITY : 0))
        return false;
    *found = (edge_crossing){0, r->now, side, half, OVER_EDGE};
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

/* Whether the rail is still at home on its cliff. It leaves where it would lie on the face without it. */
static bool holds_to_cliff(const roller *r, const ball *at, edge_crossing *why)
{
    int side = why->side;
    uint32_t half = at->cliffs[side];
    const body *old = r->b->old;
    curve_span span = half_span(old, half);
    vec3 point = at->at.points[side], way = half_direction(old, half, point);
    /* A left rail runs with its face's edges on the far side against it. */
    int end = (side == 1) == (r->direction > 0);
    double beyond = v3_dot(v3_sub(point, span_point(span, end)), way) * (end ? 1 : -1),
           before = v3_dot(v3_sub(r->now.at.points[side], span_point(span, end)), way) * (end ? 1 : -1);
    why->kind = END_OF_CLIFF;
    if (beyond > 0 && before <= 0 &&
        v3_distance(point, span_point(span, end)) <=
            2 * (beyond + r->b->near) + old->edges.items[half_edge(old, half)].tolerance)
        return false;
    ball unheld = *at;
    unheld.cliffs[side] = NONE;
    why->kind = OFF_CLIFF;
    return !move_ball(r, &unheld, at->at.place, at->growth, &unheld) ||
           left_of_half(old, half, &unheld.at, side, &(double){0}) <= 2 * r->b->near;
}

static bool find_end_of_cliff(const roller *r, const ball *next, int side, edge_crossing *found)
{
    *found = (edge_crossing){1, *next, side, r->now.cliffs[side], OFF_CLIFF};
    if (next->growth < 1 || r->now.growth < 1 || holds_to_cliff(r, next, found))
        return false;
    double held = 0;
    for (int step = 0; step < MOST_PASSING_STEPS; step++) {
        edge_crossing middle = *found;
        middle.fraction = (held + found->fraction) / 2;
        if (!move_ball(r, &r->now, lerp(r->now.at.place, next->at.place, middle.fraction), 1, &middle.at))
            return false;
        if (holds_to_cliff(r, &middle.at, &middle))
            held = middle.fraction;
        else
            *found = middle;
    }
    return true;
}

edge_crossing first_crossing(const roller *r, const ball *next)
{
    const body *old = r->b->old;
    edge_crossing first = {.fraction = INFINITY, .half = NONE}, found;
    for (int side = 0; side < 2; side++) {
        vec3 from = r->now.at.points[side], to = next->at.points[side];
        box3 way = box3_grown(box3_with((box3){from, from}, to),
                              WIDEST_ROLL_ANGLE * v3_distance(from, to) + RAIL_JUMP_FRACTION * r->b->size);
        if (r->now.cliffs[side] != NONE && r->now.exits[side] == NONE &&
            find_end_of_cliff(r, next, side, &found) && found.fraction < first.fraction)
            first = found;
        if (r->now.faces[side] >= old->faces.count || r->now.cliffs[side] != NONE)
            continue;
        FOR_EACH_COEDGE_OF_FACE (half, old, r->now.faces[side])
            if (is_watched(r, half) && box3_overlap(r->b->half_boxes[half], way) &&
                !((r->now.exits[side] != NONE) &&
                  role_of_edge(r->b->choice, half_edge(old, half)) == EDGE_SMOOTH) &&
                find_crossing(r, next, side, half, &found) && found.fraction < first.fraction)
                first = found;
    }
    return first;
}
