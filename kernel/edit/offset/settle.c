/* Gauss-Newton on the distances to sheets and tracks. Sheets are often tangent, or nearly so, and then a gap
 * between them would send the point far along both. So the step leaves out the directions that they hardly
 * fix, and leaves out more of them if the point still strays. */
#include <string.h>

#include "kernel/edit/offset/offsetter.h"
#include "kernel/math/linear.h"

/* Two planes that meet at an angle a fix the direction across their line with the weight a^2 / 2. */
static const double LEAST_WEIGHTS[] = {3e-4, 0.01, 0.3};
/* Of a track's range: the step that gives its tangent. */
#define TRACK_STEP_FRACTION 1e-4
/* Where the ties have no common point, coming nearer by some length is worth a move of ten times that. */
#define COST_OF_MOVING 0.1
/* Of the accuracy. */
#define SETTLED_STEP_FRACTION 1e-3

enum { MOST_TIE_STEPS = 10, TRACK_STEPS = 2, FEW_TIES = 8 };

/* (M^2 + least^2)^-1 M is the inverse of M where that is well above `least`, and 0 where it is well below. */
vec3 step_to_planes(transform normals, vec3 pull, double least)
{
    return solve_damped(transform_compose(&normals, &normals), square(least),
                        transform_vector(&normals, pull));
}

/* Moves the tie to the foot of `point`. The normal of a track is its tangent. */
static oriented_point follow_tie(const offsetter *o, tie *this_tie, vec3 point)
{
    if (this_tie->sheet != NONE) {
        const sheet *support = &o->sheets.items[this_tie->sheet];
        this_tie->uv = sheet_foot(o, support, point, this_tie->uv);
        return sheet_point(support, this_tie->uv);
    }
    double range = track_range(o, this_tie->track), step = TRACK_STEP_FRACTION * range;
    vec3 here = track_point(o, this_tie->track, this_tie->t), slope = v3(0, 0, 0);
    for (int i = 0; i < TRACK_STEPS; i++) {
        slope = v3_scale(v3_sub(track_point(o, this_tie->track, this_tie->t + step), here), 1 / step);
        double t = this_tie->t + v3_dot(v3_sub(point, here), slope) / v3_dot(slope, slope);
        if (!isfinite(t))
            break;
        vec3 there = track_point(o, this_tie->track, t);
        if (v3_distance(there, point) >= v3_distance(here, point))
            break;
        here = there;
        this_tie->t = t;
    }
    return (oriented_point){here, v3_unit(slope)};
}

/* Gives the greatest distance. */
static double find_step(const offsetter *o, tie *ties, uint32_t count, vec3 point, double least, vec3 *step)
{
    transform normals = {0};
    vec3 pull = v3(0, 0, 0);
    double worst = 0;
    for (tie *this_tie = ties; this_tie < ties + count; this_tie++) {
        oriented_point foot = follow_tie(o, this_tie, point);
        vec3 across = this_tie->sheet == NONE ? v3_perpendicular(foot.normal) : v3(0, 0, 0);
        const vec3 planes[] = {this_tie->sheet == NONE ? v3_cross(foot.normal, across) : foot.normal, across};
        for (int k = 0; k < 2; k++) {
            add_outer_product(&normals, planes[k], planes[k], 1);
            pull = v3_add_scaled(pull, planes[k], v3_dot(planes[k], v3_sub(foot.point, point)));
        }
        worst = greater(worst, v3_distance(foot.point, point));
    }
    *step = step_to_planes(normals, pull, least);
    return worst;
}

/* Gives the distance that is left; infinite if the point strays. */
static double descend_to_ties(const offsetter *o, tie *ties, uint32_t count, vec3 *point, double least,
                              double reach)
{
    vec3 start = *point, step;
    for (int i = 0; v3_distance(*point, start) <= reach; i++) {
        double worst = find_step(o, ties, count, *point, least, &step);
        if (i == MOST_TIE_STEPS || v3_length(step) <= SETTLED_STEP_FRACTION * o->accuracy)
            return worst;
        *point = v3_add(*point, step);
    }
    return INFINITY;
}

double settle_point(const offsetter *o, tie *ties, uint32_t count, vec3 *point, double reach)
{
    tie few[2 * FEW_TIES],
        *start = count > FEW_TIES ? NEW_ARRAY(o->work->scratch, tie, 2 * (size_t)count) : few,
        *tried = start + count;
    vec3 origin = *point, step;
    double before = find_step(o, ties, count, origin, LEAST_WEIGHTS[0], &step), best = before,
           least_cost = before;
    if (before <= SETTLED_STEP_FRACTION * o->accuracy)
        return before;
    memcpy(start, ties, count * sizeof *ties);
    for (size_t n = 0; n < COUNT_OF(LEAST_WEIGHTS) && (n == 0 || best > o->accuracy); n++) {
        vec3 moved = origin;
        memcpy(tried, start, count * sizeof *ties);
        double left = descend_to_ties(o, tried, count, &moved, LEAST_WEIGHTS[n], reach + before);
        double cost = left + (left > o->accuracy ? COST_OF_MOVING * v3_distance(moved, origin) : 0);
        if (cost <= least_cost) {
            memcpy(ties, tried, count * sizeof *ties);
            *point = moved;
            best = left;
            least_cost = cost;
        }
    }
    return best;
}

void level_point(const offsetter *o, tie ties[2], vec3 *point)
{
    vec3 start = *point;
    if (!isfinite(descend_to_ties(o, ties, 2, point, LEAST_WEIGHTS[COUNT_OF(LEAST_WEIGHTS) - 1], o->size)))
        *point = start;
}
