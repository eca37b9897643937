#include "kernel/geometry/poles.h"

#include "kernel/geometry/surface_kind.h"

/* A hundred times what counts as a pole. */
#define LONG_SIDE_FRACTION 1e-2

enum { SIDE_PROBES = 5 };

void add_pole(pole_set *poles, const surface *support, int axis, double value, double spread)
{
    vec2 uv = v2_lerp(support->domain.low, support->domain.high, 0.5);
    uv.at[axis] = value;
    if (poles->count < MOST_POLES)
        poles->items[poles->count++] = (pole){axis, value, surface_point(support, uv), spread};
}

/* A side is a pole if it is tiny beside the parallel line through the middle. */
void add_collapsed_sides(pole_set *poles, const surface *support, int axis)
{
    double spreads[3] = {0, 0, 0};
    for (int line = 0; line < 3; line++) {
        vec2 from = support->domain.low, to = support->domain.high;
        from.at[axis] = to.at[axis] = lerp(from.at[axis], to.at[axis], line / 2.0);
        vec3 start = surface_point(support, from);
        for (int i = 1; i < SIDE_PROBES; i++) {
            vec3 point = surface_point(support, v2_lerp(from, to, (double)i / SIDE_PROBES));
            spreads[line] = greater(spreads[line], v3_distance(start, point));
        }
    }
    if (spreads[0] < NEARLY_COINCIDENT_FRACTION * spreads[1])
        add_pole(poles, support, axis, support->domain.low.at[axis], spreads[0]);
    if (spreads[2] < NEARLY_COINCIDENT_FRACTION * spreads[1])
        add_pole(poles, support, axis, support->domain.high.at[axis], spreads[2]);
}

void add_no_poles(arena *scratch, const surface *support, pole_set *poles)
{
    (void)scratch, (void)support, (void)poles;
}

/* The usual case, from five points: both sides at the ends of an axis are long beside the whole surface. */
static void find_long_sides(const surface *support, bool are_long[2])
{
    vec3 corners[4], middle = surface_point(support, v2_lerp(support->domain.low, support->domain.high, 0.5));
    box3 box = {middle, middle};
    for (int i = 0; i < 4; i++) {
        corners[i] = surface_point(support, v2(i % 2 ? support->domain.high.u : support->domain.low.u,
                                               i / 2 ? support->domain.high.v : support->domain.low.v));
        box = box3_with(box, corners[i]);
    }
    double least = LONG_SIDE_FRACTION * box3_diagonal(box);
    are_long[0] = lesser(v3_distance(corners[0], corners[2]), v3_distance(corners[1], corners[3])) > least;
    are_long[1] = lesser(v3_distance(corners[0], corners[1]), v3_distance(corners[2], corners[3])) > least;
}

pole_set surface_poles(arena *scratch, const surface *support)
{
    pole_set poles = {.count = 0};
    if (support->kind->poles) {
        support->kind->poles(scratch, support, &poles);
    } else if (isfinite(box2_extent(support->domain, 0) + box2_extent(support->domain, 1))) {
        bool are_long[2];
        find_long_sides(support, are_long);
        for (int axis = 0; axis < 2; axis++)
            if (!are_long[axis])
                add_collapsed_sides(&poles, support, axis);
    }
    return poles;
}

bool is_at_pole(const surface *support, box2 bounds, vec2 uv)
{
    vec3 by[2], middle[2];
    surface_evaluate(support, uv, by);
    double along = v3_length(by[0]) * box2_extent(bounds, 0),
           across = v3_length(by[1]) * box2_extent(bounds, 1);
    if (isfinite(along + across))
        return lesser(along, across) < NEARLY_COINCIDENT_FRACTION * greater(along, across);
    /* With no extent to measure by, as on a cone, the width at v = 0 stands in. */
    surface_evaluate(support, v2(uv.u, 0), middle);
    return v3_length(by[0]) < COINCIDENT_FRACTION * greater(v3_length(middle[0]), v3_length(by[1]));
}
