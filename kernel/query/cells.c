/* The boxes of cells, and the search for cells that lie near each other. */
#include "kernel/math/tolerances.h"
#include "kernel/query/element.h"

/* A parabola leaves its chord by a quarter of the difference between that and its tangent. */
#define SAG_FRACTION 0.35

enum { SIDE = 3 };

typedef struct cell_samples {
    spot at[SIDE * SIDE]; /* u varies fastest */
    int counts[2];
} cell_samples;

static vec3 sample_direction(const element *shape, const spot *at)
{
    return shape->dimension == 1 ? at->by[0] : v3_cross(at->by[0], at->by[1]);
}

static void choose_axes(const element *shape, const cell_samples *samples, cell *this_cell)
{
    const spot *middle = &samples->at[samples->counts[0] * samples->counts[1] / 2];
    vec3 along = v3_scale(middle->by[0], box2_extent(this_cell->bounds, 0));
    vec3 across = v3_scale(middle->by[1], box2_extent(this_cell->bounds, 1)),
         normal = v3_cross(along, across);
    if (shape->dimension == 1) {
        along = v3_sub(samples->at[2].point, samples->at[0].point);
        normal = v3_cross(along, v3_sub(middle->point, samples->at[0].point));
    } else if (v3_dot(across, across) > v3_dot(along, along)) {
        along = across;
    }
    this_cell->axes[0] = v3_length(along) > 0 ? v3_unit(along) : v3(1, 0, 0);
    vec3 side = v3_cross(normal, this_cell->axes[0]);
    this_cell->axes[1] = v3_length(side) > ROUNDING_FRACTION * v3_dot(along, along)
                             ? v3_unit(side)
                             : v3_perpendicular(this_cell->axes[0]);
    this_cell->axes[2] = v3_cross(this_cell->axes[0], this_cell->axes[1]);
    this_cell->centre = middle->point;
}

static void measure_spread(const element *shape, const cell_samples *samples, cell *this_cell)
{
    int count = samples->counts[0] * samples->counts[1];
    vec3 axis = this_cell->axes[shape->dimension == 1 ? 0 : 2];
    /* A direction means nothing at a pole. */
    double least = NEARLY_COINCIDENT_FRACTION * v3_length(sample_direction(shape, &samples->at[count / 2]));
    double cosines[SIDE * SIDE] = {0}, widest = 1;
    for (int i = 0; i < count; i++) {
        vec3 direction = sample_direction(shape, &samples->at[i]);
        double length = v3_length(direction);
        cosines[i] = length > least ? v3_dot(direction, axis) / length : 1;
        widest = lesser(cosines[i], widest);
    }
    this_cell->spread = acos(greater(widest, -1));
    this_cell->bent_axis = count > SIDE && lesser(cosines[1], cosines[7]) < lesser(cosines[3], cosines[5]);
}

static vec3 in_axes(const cell *this_cell, vec3 v)
{
    return v3(v3_dot(v, this_cell->axes[0]), v3_dot(v, this_cell->axes[1]), v3_dot(v, this_cell->axes[2]));
}

/* How far the element may stray, along each of the cell's axes, from the chords of one parameter. */
static vec3 measure_sag(const cell_samples *samples, const cell *this_cell, int axis)
{
    vec3 sag = v3(0, 0, 0);
    int step = axis ? SIDE : 1;
    double width = box2_extent(this_cell->bounds, axis) / 2;
    for (int i = 0; i < samples->counts[0] * samples->counts[1]; i++) {
        if (i / step % SIDE == SIDE - 1)
            continue;
        vec3 chord = v3_sub(samples->at[i + step].point, samples->at[i].point);
        for (int end = 0; end < 2; end++) {
            vec3 miss =
                in_axes(this_cell, v3_add_scaled(chord, samples->at[i + end * step].by[axis], -width));
            for (int k = 0; k < 3; k++)
                sag.at[k] = greater(SAG_FRACTION * fabs(miss.at[k]), sag.at[k]);
        }
    }
    return sag;
}

cell cell_make(const element *shape, box2 bounds)
{
    cell this_cell = {.bounds = bounds};
    cell_samples samples;
    samples.counts[0] = shape->dimension > 0 ? SIDE : 1;
    samples.counts[1] = shape->dimension > 1 ? SIDE : 1;
    int count = samples.counts[0] * samples.counts[1];
    for (int i = 0; i < count; i++) {
        int row = i / SIDE;
        samples.at[i] = element_at(shape, v2(lerp(bounds.low.u, bounds.high.u, i % SIDE / 2.0),
                                             lerp(bounds.low.v, bounds.high.v, row / 2.0)));
    }
    choose_axes(shape, &samples, &this_cell);
    measure_spread(shape, &samples, &this_cell);
    box3 local = box3_empty();
    for (int i = 0; i < count; i++)
        local = box3_with(local, in_axes(&this_cell, v3_sub(samples.at[i].point, this_cell.centre)));
    this_cell.half = v3_scale(v3_sub(local.high, local.low), 0.5);
    for (int axis = 0; axis < shape->dimension; axis++)
        this_cell.half = v3_add(this_cell.half, measure_sag(&samples, &this_cell, axis));
    for (int k = 0; k < 3; k++)
        this_cell.centre =
            v3_add_scaled(this_cell.centre, this_cell.axes[k], (local.low.at[k] + local.high.at[k]) / 2);
    return this_cell;
}

void cell_halve(const element *shape, const cell *whole, int axis, cell halves[2])
{
    box2 low = whole->bounds, high = whole->bounds;
    low.high.at[axis] = high.low.at[axis] = cell_middle(whole).at[axis];
    halves[0] = cell_make(shape, low);
    halves[1] = cell_make(shape, high);
}

double cell_reach(const cell *this_cell, vec3 direction)
{
    vec3 local = in_axes(this_cell, direction);
    return fabs(local.x) * this_cell->half.x + fabs(local.y) * this_cell->half.y +
           fabs(local.z) * this_cell->half.z;
}

box3 cell_box(const cell *this_cell)
{
    vec3 half = v3(cell_reach(this_cell, v3(1, 0, 0)), cell_reach(this_cell, v3(0, 1, 0)),
                   cell_reach(this_cell, v3(0, 0, 1)));
    return (box3){v3_sub(this_cell->centre, half), v3_add(this_cell->centre, half)};
}

vec3 cell_clamp(const cell *this_cell, vec3 point)
{
    vec3 local = in_axes(this_cell, v3_sub(point, this_cell->centre)), held = this_cell->centre;
    for (int k = 0; k < 3; k++)
        held = v3_add_scaled(held, this_cell->axes[k],
                             clamp(local.at[k], -this_cell->half.at[k], this_cell->half.at[k]));
    return held;
}

static double gap_along(const cell *a, const cell *b, vec3 direction)
{
    return fabs(v3_dot(v3_sub(b->centre, a->centre), direction)) - cell_reach(a, direction) -
           cell_reach(b, direction);
}

double cell_gap(const cell *a, const cell *b)
{
    double gap = greater(gap_along(a, b, v3_unit(v3_cross(a->axes[0], b->axes[0]))), 0);
    for (int k = 0; k < 3; k++)
        gap = greater(greater(gap_along(a, b, a->axes[k]), gap_along(a, b, b->axes[k])), gap);
    return gap;
}

static bool is_box_near(const box3 *box, const cell *this_cell, double reach)
{
    vec3 half = v3_scale(v3_sub(box->high, box->low), 0.5),
         offset = v3_sub(v3_add(box->low, half), this_cell->centre);
    for (int k = 2; k >= 0; k--) {
        vec3 axis = this_cell->axes[k];
        double width = fabs(axis.x) * half.x + fabs(axis.y) * half.y + fabs(axis.z) * half.z;
        if (fabs(v3_dot(offset, axis)) > width + this_cell->half.at[k] + reach)
            return false;
    }
    return true;
}

uint32_t next_box_near_cell(const box_tree *tree, const cell *this_cell, double reach, uint32_t *cursor)
{
    box3 around = box3_grown(cell_box(this_cell), reach);
    for (uint32_t at = *cursor; at < tree->count;) {
        const box_node *node = &tree->nodes[at];
        bool is_near = box3_overlap(node->box, around) && is_box_near(&node->box, this_cell, reach);
        at = is_near ? at + 1 : node->skip;
        if (is_near && node->item != NONE) {
            *cursor = at;
            return node->item;
        }
    }
    *cursor = tree->count;
    return NONE;
}

void visit_near_cells(const element *first, const element *second, double reach, cell_pair_visitor *visit,
                      void *data)
{
    bool is_swapped = first->cells.count > second->cells.count;
    const element *few = is_swapped ? second : first, *many = is_swapped ? first : second;
    box3 around = box3_grown(many->box, reach);
    FOR_EACH_OVERLAP (i, &few->tree, &around) {
        const cell *this_cell = &few->cells.items[i];
        FOR_EACH_NEAR_CELL (k, &many->tree, this_cell, reach) {
            const cell *other = &many->cells.items[k];
            if (cell_gap(this_cell, other) <= reach)
                visit(data, is_swapped ? other : this_cell, is_swapped ? this_cell : other);
        }
    }
}
