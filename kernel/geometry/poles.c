#include "kernel/geometry/poles.h"

#include "kernel/geometry/surface_kind.h"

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

pole_set surface_poles(arena *scratch, const surface *support)
{
    pole_set poles = {.count = 0};
    if (support->kind->poles) {
        support->kind->poles(scratch, support, &poles);
    } else if (isfinite(box2_extent(support->domain, 0) + box2_extent(support->domain, 1))) {
        add_collapsed_sides(&poles, support, 0);
        add_collapsed_sides(&poles, support, 1);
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
