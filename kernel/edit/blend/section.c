/* Newton's method on the four parameters of the two contacts. Holding the middle of the contacts to the
 * plane, not the centre, keeps the equations regular where the ball spins on the spot. */
#include "kernel/edit/blend/section.h"

#include <float.h>

#include "kernel/edit/extended_face.h"

/* Radians between the normals. Below the first, a gap between the faces would move the ball far from the
 * edge, so it is closed for the ball's sake. Below the second, the first-order solution is better than
 * Newton's. */
#define GAP_CLOSING_ANGLE 0.25
#define FLAT_ANGLE 2e-3
#define LEAST_ANGLE 1e-4
/* Of the size: the step of a difference quotient; what counts as solved; and what does where a surface is too
 * rough for that. */
#define DIFFERENCE_FRACTION 1e-5
#define SOLVED_FRACTION 1e-10
#define SOLVED_WIDTH_FRACTION 1e-8
#define ROUGHLY_SOLVED_FRACTION 1e-5

enum { UNKNOWNS = 4, MOST_SECTION_STEPS = 30, ROUNDING_UNITS = 16 };

typedef struct touch {
    spot at;
    vec3 normal;
} touch;

/* On a cliff, v turns the normal about the edge. */
static touch touch_on_cliff(const footing *side, vec2 uv)
{
    touch found = {.at.uv = uv};
    found.at.point = curve_evaluate(side->cliff.curve, uv.u, &found.at.by[0]);
    vec3 across = v3_unit(v3_cross(found.at.by[0], side->lean));
    found.normal =
        v3_add_scaled(v3_scale(v3_unit(v3_cross(across, found.at.by[0])), cos(uv.v)), across, sin(uv.v));
    return found;
}

static touch touch_at(const footing *side, vec2 uv)
{
    if (side->cliff.curve)
        return touch_on_cliff(side, uv);
    touch found = {element_at(side->patch, uv), v3(0, 0, 0)};
    found.normal = v3_scale(extended_normal(side->patch, &found.at), side->sign);
    return found;
}

static touch touch_below(const footing *side, vec3 point, vec2 seed)
{
    return touch_at(side, extended_foot(side->patch, point, seed).uv);
}

static void take_touch(cross_section *found, int side, const touch *contact, vec3 shift)
{
    found->uv[side] = contact->at.uv;
    found->points[side] = v3_add(contact->at.point, shift);
    found->normals[side] = contact->normal;
}

/* Gaussian elimination; the solution replaces the last column. */
static bool solve_rows(double rows[UNKNOWNS][UNKNOWNS + 1])
{
    for (int i = 0; i < UNKNOWNS; i++) {
        int best = i;
        for (int k = i + 1; k < UNKNOWNS; k++)
            best = fabs(rows[k][i]) > fabs(rows[best][i]) ? k : best;
        double pivot = rows[best][i];
        if (!isnormal(pivot))
            return false;
        for (int j = 0; j <= UNKNOWNS; j++) {
            double held = rows[best][j] / pivot;
            rows[best][j] = rows[i][j];
            rows[i][j] = held;
        }
        for (int k = 0; k < UNKNOWNS; k++)
            for (int j = UNKNOWNS; j >= i && k != i; j--)
                rows[k][j] -= rows[k][i] * rows[i][j];
    }
    return true;
}

static double solved_distance(const section_request *request, double fraction)
{
    return fraction * request->sizes[0] + ROUNDING_UNITS * DBL_EPSILON * v3_length(request->at.point);
}

static void fill_columns(const section_request *request, int side, const touch *contact, double lift,
                         double rows[UNKNOWNS][UNKNOWNS + 1])
{
    for (int axis = 0; axis < 2; axis++) {
        vec3 by = contact->at.by[axis];
        vec2 near = contact->at.uv;
        double step = DIFFERENCE_FRACTION * (v3_length(by) > 0 ? fabs(lift) / v3_length(by) : 1);
        near.at[axis] += step;
        vec3 moved = by;
        if (request->sides[side].cliff.curve || !surface_is_plane(request->sides[side].patch->surface))
            moved = v3_add_scaled(by, v3_sub(touch_at(&request->sides[side], near).normal, contact->normal),
                                  lift / step);
        for (int k = 0; k < 3; k++)
            rows[k][2 * side + axis] = side ? -moved.at[k] : moved.at[k];
        rows[3][2 * side + axis] = v3_dot(by, request->at.tangent) / 2;
    }
}

/* A step that carries a point across much of its face could leap to another fold. */
static double step_fraction(const footing *side, vec2 step)
{
    const element *patch = side->patch;
    if (side->cliff.curve)
        return lesser(1, lesser(fabs((side->cliff.to - side->cliff.from) / step.u) / 8, 0.5 / fabs(step.v)));
    double fraction = 1;
    for (int axis = 0; axis < 2; axis++)
        if (!surface_is_straight(patch->surface, axis))
            fraction =
                lesser(fraction,
                       (surface_is_angle(patch->surface, axis) ? 0.5 : box2_extent(patch->bounds, axis) / 4) /
                           fabs(step.at[axis]));
    return fraction;
}

static bool settle_ball(const section_request *request, const vec3 shifts[2], cross_section *found)
{
    double lift = request->sense * found->radius;
    for (int step = 0;; step++) {
        touch contacts[2];
        for (int side = 0; side < 2; side++) {
            contacts[side] = touch_at(&request->sides[side], found->uv[side]);
            take_touch(found, side, &contacts[side], shifts[side]);
        }
        vec3 apart = v3_add_scaled(v3_sub(found->points[1], found->points[0]),
                                   v3_sub(found->normals[1], found->normals[0]), lift);
        double behind = v3_dot(v3_sub(request->at.point, section_middle(found)), request->at.tangent);
        double miss = v3_length(apart) + fabs(behind);
        if (miss <= solved_distance(request, SOLVED_FRACTION) || step == MOST_SECTION_STEPS)
            return miss <= solved_distance(request, ROUGHLY_SOLVED_FRACTION);
        double rows[UNKNOWNS][UNKNOWNS + 1] = {
            {[UNKNOWNS] = apart.x}, {[UNKNOWNS] = apart.y}, {[UNKNOWNS] = apart.z}, {[UNKNOWNS] = behind}};
        for (int side = 0; side < 2; side++)
            fill_columns(request, side, &contacts[side], lift, rows);
        if (!solve_rows(rows))
            return false;
        vec2 steps[] = {v2(rows[0][UNKNOWNS], rows[1][UNKNOWNS]), v2(rows[2][UNKNOWNS], rows[3][UNKNOWNS])};
        double fraction =
            lesser(step_fraction(&request->sides[0], steps[0]), step_fraction(&request->sides[1], steps[1]));
        if (!(fraction > 0))
            return false;
        for (int side = 0; side < 2; side++)
            found->uv[side] = v2_lerp(found->uv[side], v2_add(found->uv[side], steps[side]), fraction);
    }
}

static vec3 way_into_side(const section_request *request, int side, vec3 normal)
{
    return v3_scale(v3_unit(v3_cross(normal, request->at.tangent)), side ? -1 : 1);
}

/* Positive where the faces meet as the sense says. */
static double opening_angle(const section_request *request, vec3 left, vec3 right)
{
    return copysign(v3_angle(left, right),
                    -request->sense * v3_dot(v3_cross(left, right), request->at.tangent));
}

static double radius_for(const section_request *request, double angle)
{
    return request->rule == BY_WIDTH ? request->sizes[0] / (2 * sin(angle / 2)) : request->sizes[0];
}

static void place_to_first_order(const section_request *request, const touch below[2], double distance,
                                 const vec3 shifts[2], cross_section *found)
{
    for (int side = 0; side < 2; side++) {
        vec3 aim =
            v3_add_scaled(request->at.point, way_into_side(request, side, below[side].normal), distance);
        touch contact = touch_below(&request->sides[side], aim, below[side].at.uv);
        take_touch(found, side, &contact, shifts[side]);
        found->points[side] = distance > 0 ? found->points[side] : request->at.point;
    }
}

static bool settle_width(const section_request *request, const vec3 shifts[2], cross_section *found)
{
    double last_radius = 0, last_width = 0;
    for (int step = 0; step < MOST_SECTION_STEPS && settle_ball(request, shifts, found); step++) {
        double radius = found->radius, width = section_width(found);
        if (fabs(width - request->sizes[0]) <= solved_distance(request, SOLVED_WIDTH_FRACTION))
            return true;
        found->radius =
            clamp(lerp(last_radius, radius, (request->sizes[0] - last_width) / (width - last_width)),
                  radius / 2, 2 * radius);
        last_radius = radius;
        last_width = width;
    }
    return false;
}

static bool solve_ball(const section_request *request, cross_section *found)
{
    vec3 shifts[2] = {{{0}}};
    double angle = v3_angle(touch_at(&request->sides[0], found->uv[0]).normal,
                            touch_at(&request->sides[1], found->uv[1]).normal);
    if ((angle < 2 * GAP_CLOSING_ANGLE || request->sizes[0] == 0) && !request->sides[0].cliff.curve &&
        !request->sides[1].cliff.curve) {
        touch below[2];
        for (int side = 0; side < 2; side++)
            below[side] = touch_below(&request->sides[side], request->at.point, found->uv[side]);
        angle = opening_angle(request, below[0].normal, below[1].normal);
        double weight = square(1 - square(clamp(angle / GAP_CLOSING_ANGLE, 0, 1)));
        for (int side = 0; side < 2; side++) {
            double height = v3_dot(v3_sub(request->at.point, below[side].at.point), below[side].normal);
            shifts[side] = v3_scale(below[side].normal,
                                    weight * clamp(height, -2 * request->at.gap, 2 * request->at.gap));
        }
        if (angle < -CREASE_ANGLE && request->sizes[0] > 0)
            return false;
        if (angle < FLAT_ANGLE || request->sizes[0] == 0) {
            angle = greater(angle, LEAST_ANGLE);
            found->radius = radius_for(request, angle);
            place_to_first_order(request, below, found->radius * tan(angle / 2), shifts, found);
            return true;
        }
    }
    found->radius = radius_for(request, angle);
    return (request->rule == BY_WIDTH ? settle_width : settle_ball)(request, shifts, found) &&
           opening_angle(request, found->normals[0], found->normals[1]) > 0;
}

static bool settle_on_cliff(const section_request *request, int side, cross_section *found)
{
    for (int step = 0; step < MOST_SECTION_STEPS; step++) {
        touch contact = touch_at(&request->sides[side], found->uv[side]);
        take_touch(found, side, &contact, v3(0, 0, 0));
        double ahead = v3_dot(v3_sub(contact.at.point, request->at.point), request->at.tangent);
        if (fabs(ahead) <= solved_distance(request, SOLVED_FRACTION))
            return true;
        vec2 move = v2(-ahead / v3_dot(contact.at.by[0], request->at.tangent), 0);
        found->uv[side].u += move.u * step_fraction(&request->sides[side], move);
    }
    return false;
}

static bool settle_at_distance(const section_request *request, int side, cross_section *found)
{
    const footing *ground = &request->sides[side];
    if (ground->cliff.curve)
        return settle_on_cliff(request, side, found);
    double distance = request->sizes[side];
    touch contact = touch_at(ground, found->uv[side]);
    for (int step = 0;; step++) {
        vec3 out = v3_sub(contact.at.point, request->at.point),
             inward = way_into_side(request, side, contact.normal);
        vec3 across = v3_add_scaled(out, request->at.tangent, -v3_dot(out, request->at.tangent));
        bool is_astray = v3_dot(across, inward) < distance / 8;
        double ahead = v3_dot(out, request->at.tangent), excess = v3_length(across) - distance;
        double miss = fabs(ahead) + fabs(excess);
        take_touch(found, side, &contact, v3(0, 0, 0));
        if ((miss <= solved_distance(request, SOLVED_FRACTION) && !is_astray) || step == MOST_SECTION_STEPS)
            return miss <= solved_distance(request, ROUGHLY_SOLVED_FRACTION) && !is_astray;
        if (is_astray) {
            contact = touch_below(ground, v3_add_scaled(request->at.point, inward, distance), contact.at.uv);
            continue;
        }
        vec2 forward = v2(v3_dot(contact.at.by[0], request->at.tangent),
                          v3_dot(contact.at.by[1], request->at.tangent)),
             outward =
                 v2(v3_dot(contact.at.by[0], v3_unit(across)), v3_dot(contact.at.by[1], v3_unit(across)));
        double determinant = v2_cross(forward, outward);
        if (!isnormal(determinant))
            return false;
        vec2 move = v2((excess * forward.v - ahead * outward.v) / determinant,
                       (ahead * outward.u - excess * forward.u) / determinant);
        contact = touch_at(ground,
                           v2_lerp(contact.at.uv, v2_add(contact.at.uv, move), step_fraction(ground, move)));
    }
}

bool solve_cross_section(const section_request *request, cross_section *found)
{
    found->ahead = request->at.tangent;
    found->slope = request->slope;
    found->radius = 0;
    if (request->rule != BY_DISTANCE || request->sizes[0] == 0)
        return solve_ball(request, found) && v3_is_finite(section_middle(found));
    return settle_at_distance(request, 0, found) && settle_at_distance(request, 1, found);
}
