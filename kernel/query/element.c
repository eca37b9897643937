/* Covering elements with cells, and finding points on them. */
#include "kernel/query/element.h"

#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"

/* Radians. A cell whose tangents or normals spread wider is halved. */
#define WIDEST_SPREAD 0.3
/* A longer step, in strides, could leap to another fold. */
#define LONGEST_STEP 2.0

enum { MOST_CELL_HALVINGS = 6, MOST_LINES = 256, SEAM_PROBES = 5 };

static void add_cells(arena *memory, element *shape, const cell *this_cell, int depth)
{
    if (!(this_cell->spread > WIDEST_SPREAD) || depth == MOST_CELL_HALVINGS) {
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
    bool is_spline =
        shape->curve ? shape->curve->kind == CURVE_NURBS : surface_spline(shape->surface) != NULL;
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
        bool is_endless = patch.wraps[axis] || surface_is_elementary(support);
        double inset = is_endless ? -INFINITY : ROUNDING_FRACTION * box2_extent(bounds, axis);
        patch.smooth.low.at[axis] += inset;
        patch.smooth.high.at[axis] -= inset;
    }
    return covered(memory, patch);
}

/* Goes on from the side of the smooth part along its tangents, which twist as they do there. */
static void continue_patch(const element *patch, vec2 held, spot *at)
{
    series side;
    surface_series(patch->surface, held, 2, &side);
    vec2 beyond = v2_sub(at->uv, held);
    vec3 twist = series_derivative(&side, 1, 1);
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
    if (shape->shift)
        at.point = v3_add(at.point, *shape->shift);
    return at;
}

vec2 element_clamp(const element *shape, vec2 uv)
{
    vec2 held = box2_clamp(shape->bounds, uv);
    return v2(shape->wraps[0] ? uv.u : held.u, shape->wraps[1] ? uv.v : held.v);
}

void element_series(const element *shape, vec2 uv, int order, series *out)
{
    if (shape->dimension == 0)
        series_constant(out, order, shape->point);
    else if (shape->dimension == 1)
        curve_series(shape->curve,
                     uv.u == shape->bounds.high.u ? joint_side(uv.u, -1, box2_extent(shape->bounds, 0))
                                                  : uv.u,
                     order, out);
    else
        surface_series(shape->surface, box2_clamp(shape->smooth, uv), order, out);
}

static vec3 evaluate_element(const void *shape, vec2 uv, vec3 derivatives[2])
{
    spot at = element_at(shape, uv);
    derivatives[0] = at.by[0];
    derivatives[1] = at.by[1];
    return at.point;
}

static void expand_element(const void *shape, vec2 uv, int order, series *out)
{
    element_series(shape, uv, order, out);
}

spot element_foot(const element *shape, vec3 point, vec2 seed)
{
    if (shape->dimension == 0)
        return element_at(shape, v2(0, 0));
    descent way = {
        shape->dimension,
        shape,
        evaluate_element,
        expand_element,
        shape->curve ? shape->curve->kind == CURVE_LINE : surface_is_plane(shape->surface),
        {element_clamp(shape, v2(-INFINITY, -INFINITY)), element_clamp(shape, v2(INFINITY, INFINITY))},
        v2_sub(shape->bounds.high, shape->bounds.low),
        v2(LONGEST_STEP * shape->stride.u, LONGEST_STEP * shape->stride.v)};
    return element_at(shape, descend(&way, point, seed).uv);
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
