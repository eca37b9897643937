/* Covering elements with cells, and finding points on them. */
#include "kernel/query/element.h"

#include "kernel/geometry/curvature.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"

/* Radians. A cell whose tangents or normals spread wider is halved. */
#define WIDEST_SPREAD 0.3
/* Descent ends with a step below this fraction of the distance that is left. */
#define LAST_DESCENT_FRACTION 1e-5
/* A longer step, in strides, could leap to another fold. */
#define LONGEST_STEP 2.0

enum { MOST_HALVINGS = 6, MOST_STEPS = 30, MOST_LINES = 256, SEAM_PROBES = 5 };

static void add_cells(arena *memory, element *shape, const cell *this_cell, int depth)
{
    if (!(this_cell->spread > WIDEST_SPREAD) || depth == MOST_HALVINGS) {
        PUSH(memory, shape->cells, *this_cell);
        return;
    }
    cell halves[2];
    cell_halve(shape, this_cell, this_cell->bent_axis, halves);
    add_cells(memory, shape, &halves[0], depth + 1);
    add_cells(memory, shape, &halves[1], depth + 1);
}

/* Stations lie closer than cells need to, so every second one is enough. */
static real_array grid_lines(arena *memory, const element *shape, int axis)
{
    double low = shape->bounds.low.at[axis], high = shape->bounds.high.at[axis];
    real_array lines = {0};
    if (axis >= shape->dimension) {
        PUSH(memory, lines, low);
        PUSH(memory, lines, high);
        return lines;
    }
    lines = shape->curve ? curve_sites(memory, shape->curve, low, high)
                         : surface_sites(memory, shape->surface, axis, low, high);
    bool is_spline = shape->curve ? shape->curve->kind == CURVE_NURBS : shape->surface->kind == SURFACE_NURBS;
    uint32_t every = shape->curve ? 1 : 1 + is_spline + lines.count / MOST_LINES, kept = 0;
    for (uint32_t i = 0; i + 1 < lines.count; i += every)
        lines.items[kept++] = lines.items[i];
    lines.items[kept] = high;
    lines.count = kept + 1;
    return lines;
}

static element covered(arena *memory, element shape)
{
    real_array us = grid_lines(memory, &shape, 0), vs = grid_lines(memory, &shape, 1);
    shape.stride =
        v2(box2_extent(shape.bounds, 0) / (us.count - 1), box2_extent(shape.bounds, 1) / (vs.count - 1));
    RESERVE(memory, shape.cells, (size_t)(us.count - 1) * (vs.count - 1));
    for (uint32_t j = 0; j + 1 < vs.count; j++) {
        for (uint32_t i = 0; i + 1 < us.count; i++) {
            cell this_cell =
                cell_make(&shape, (box2){v2(us.items[i], vs.items[j]), v2(us.items[i + 1], vs.items[j + 1])});
            add_cells(memory, &shape, &this_cell, 0);
        }
    }
    box3 *boxes = NEW_ARRAY(memory, box3, shape.cells.count);
    for (uint32_t i = 0; i < shape.cells.count; i++)
        boxes[i] = cell_box(&shape.cells.items[i]);
    shape.tree = box_tree_make(memory, boxes, shape.cells.count);
    shape.box = shape.tree.nodes[0].box;
    return shape;
}

element element_of_point(arena *memory, vec3 point)
{
    return covered(memory, (element){.point = point});
}

element element_of_curve(arena *memory, curve_span span)
{
    box2 bounds = {v2(lesser(span.from, span.to), 0), v2(greater(span.from, span.to), 0)};
    return covered(memory, (element){.dimension = 1, .curve = span.curve, .bounds = bounds});
}

static bool closes_smoothly(const element *patch, int axis)
{
    const surface *support = patch->surface;
    double step = PARAMETER_STEP_FRACTION * support->period.at[axis];
    for (int i = 0; i < SEAM_PROBES; i++) {
        vec2 before = v2_lerp(patch->bounds.low, patch->bounds.high, (i + 0.5) / SEAM_PROBES), after = before;
        before.at[axis] = support->domain.high.at[axis] - step;
        after.at[axis] = support->domain.low.at[axis] + step;
        vec3 early[2], late[2];
        surface_evaluate(support, before, early);
        surface_evaluate(support, after, late);
        if (v3_angle(v3_cross(early[0], early[1]), v3_cross(late[0], late[1])) > CREASE_ANGLE)
            return false;
    }
    return true;
}

element element_of_surface(arena *memory, const surface *support, box2 bounds, box2 smooth)
{
    element patch = {.dimension = 2, .surface = support, .bounds = bounds, .smooth = smooth};
    for (int axis = 0; axis < 2; axis++) {
        double period = support->period.at[axis], excess = box2_extent(bounds, axis) - period;
        patch.wraps[axis] =
            period > 0 && excess >= -ROUNDING_FRACTION * period && closes_smoothly(&patch, axis);
        if (patch.wraps[axis]) {
            patch.bounds.low.at[axis] += excess / 2;
            patch.bounds.high.at[axis] -= excess / 2;
        }
        /* On a crease itself, evaluation could take the other side's formula. */
        bool is_endless = patch.wraps[axis] || support->kind <= SURFACE_TORUS;
        double inset = is_endless ? -INFINITY : ROUNDING_FRACTION * box2_extent(bounds, axis);
        patch.smooth.low.at[axis] += inset;
        patch.smooth.high.at[axis] -= inset;
    }
    return covered(memory, patch);
}

/* Goes on from the side of the smooth part along its tangents, which twist as they do there. */
static void continue_patch(const element *patch, vec2 held, spot *at)
{
    vec2 beyond = v2_sub(at->uv, held), inside = held;
    int axis = beyond.u == 0;
    double step = copysign(PARAMETER_STEP_FRACTION * box2_extent(patch->bounds, axis), beyond.at[axis]);
    vec3 by[2];
    inside.at[axis] -= step;
    surface_evaluate(patch->surface, inside, by);
    vec3 twist = v3_scale(v3_sub(at->by[!axis], by[!axis]), 1 / step);
    at->point = v3_add_scaled(at->point, at->by[0], beyond.u);
    at->by[1] = v3_add_scaled(at->by[1], twist, beyond.u);
    at->point = v3_add_scaled(at->point, at->by[1], beyond.v);
    at->by[0] = v3_add_scaled(at->by[0], twist, beyond.v);
}

spot element_at(const element *shape, vec2 uv)
{
    spot at = {.uv = uv, .point = shape->point};
    if (shape->dimension == 1) {
        at.point = curve_evaluate(shape->curve, uv.u, &at.by[0]);
    } else if (shape->dimension == 2) {
        vec2 held = box2_clamp(shape->smooth, uv);
        at.point = surface_evaluate(shape->surface, held, at.by);
        if (held.u != uv.u || held.v != uv.v)
            continue_patch(shape, held, &at);
    }
    return at;
}

vec2 element_clamp(const element *shape, vec2 uv)
{
    vec2 held = box2_clamp(shape->bounds, uv);
    return v2(shape->wraps[0] ? uv.u : held.u, shape->wraps[1] ? uv.v : held.v);
}

/* Where the tangent plane comes nearest, within the bounds. */
static vec2 step_towards(const element *shape, const spot *from, vec3 offset)
{
    vec2 step = parameter_change(from->by, offset);
    double strides = greater(fabs(step.u) / shape->stride.u, 0);
    strides = greater(fabs(step.v) / shape->stride.v, strides);
    vec2 free = v2_add(from->uv, step), held = element_clamp(shape, free);
    for (int axis = 0; axis < 2 && shape->dimension == 2; axis++) {
        double speed2 = v3_dot(from->by[!axis], from->by[!axis]);
        if (held.at[axis] != free.at[axis] && speed2 > 0) {
            vec3 rest = v3_add_scaled(offset, from->by[axis], from->uv.at[axis] - held.at[axis]);
            held.at[!axis] = from->uv.at[!axis] + v3_dot(rest, from->by[!axis]) / speed2;
            return element_clamp(shape, held);
        }
    }
    return strides > LONGEST_STEP ? v2_lerp(from->uv, held, LONGEST_STEP / strides) : held;
}

spot element_foot(const element *shape, vec3 point, vec2 seed)
{
    spot best = element_at(shape, element_clamp(shape, seed));
    double negligible2 = square(ROUNDING_FRACTION) * v3_distance2(shape->box.low, shape->box.high);
    double distance2 = v3_distance2(point, best.point);
    vec2 aim = step_towards(shape, &best, v3_sub(point, best.point));
    for (int i = 0; i < MOST_STEPS; i++) {
        vec3 move = v3_add_scaled(v3_scale(best.by[0], aim.u - best.uv.u), best.by[1], aim.v - best.uv.v);
        if (!(v3_dot(move, move) > negligible2 + square(LAST_DESCENT_FRACTION) * distance2)) {
            best.point = v3_add(best.point, move);
            best.uv = aim;
            break;
        }
        spot next = element_at(shape, aim);
        if (v3_distance2(point, next.point) <= distance2) {
            best = next;
            distance2 = v3_distance2(point, best.point);
            aim = step_towards(shape, &best, v3_sub(point, best.point));
        } else {
            aim = v2_lerp(best.uv, aim, 1.0 / 3);
        }
    }
    return best;
}

bool element_locate(const element *shape, vec3 point, double reach, spot *found)
{
    box3 near = box3_grown((box3){point, point}, reach);
    double best = reach, enough = ROUNDING_FRACTION * box3_diagonal(shape->box);
    bool is_found = false;
    FOR_EACH_OVERLAP (i, &shape->tree, &near) {
        const cell *this_cell = &shape->cells.items[i];
        if (v3_distance2(cell_clamp(this_cell, point), point) > square(best + enough))
            continue;
        spot foot = element_foot(shape, point, cell_middle(this_cell));
        double distance = v3_distance(foot.point, point);
        if (distance <= best) {
            *found = foot;
            best = distance;
            is_found = true;
            if (distance <= enough)
                break;
        }
    }
    return is_found;
}
