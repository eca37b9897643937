/* A cone written in few digits has no exact apex: its profile misses the axis, or runs a little past it. Near
 * there the parameter round the axis means nothing, and following it can send a loop round the wrong way. A
 * side of the surface is taken for a pole if it is small, and the loop turns at it with no curve along it. */
#include "kernel/faces/contour.h"

/* The largest such side, as a fraction of the loop's size. */
#define BLUR_FRACTION 0.02
/* An end within this many widths of the side is at it. */
#define BLUR_REACH_RATIO 2

enum { BLUR_PROBES = 4 };

static pole side_as_pole(const surface *support, int axis, double value)
{
    vec2 uv = support->domain.low;
    uv.at[axis] = value;
    pole side = {axis, value, surface_point(support, uv), 0};
    for (int i = 1; i < BLUR_PROBES; i++) {
        uv.at[!axis] += support->period.at[!axis] / BLUR_PROBES;
        side.spread = greater(side.spread, v3_distance(side.point, surface_point(support, uv)));
    }
    return side;
}

static bool loop_turns_at(loose_edge_array in_space, const pole *side)
{
    bool is_reached = false;
    for (uint32_t i = 0; i < in_space.count; i++) {
        curve_span span = in_space.items[i].span;
        int near = 0; /* of its ends and its middle */
        for (int k = 0; k <= 2; k++)
            near += v3_distance(curve_point(span.curve, lerp(span.from, span.to, k / 2.0)), side->point) <=
                    BLUR_REACH_RATIO * side->spread;
        if (near == 3)
            return false;
        is_reached |= near > 0;
    }
    return is_reached;
}

/* A pole beside it is widened to take it in. */
static bool add_blurred_pole(pole_set *poles, pole side)
{
    for (pole *known = poles->items; known < poles->items + poles->count; known++) {
        double distance = v3_distance(known->point, side.point);
        if (known->axis != side.axis || distance > BLUR_REACH_RATIO * side.spread + known->spread)
            continue;
        if (known->value == side.value || known->spread >= distance + side.spread)
            return false;
        known->spread = distance + side.spread;
        return true;
    }
    if (poles->count == MOST_POLES)
        return false;
    poles->items[poles->count++] = side;
    return true;
}

bool find_blurred_poles(face_builder *builder, loose_edge_array in_space)
{
    const surface *support = builder->support;
    bool is_found = false;
    for (int axis = 0; axis < 2; axis++) {
        if (support->period.at[axis] > 0 || support->period.at[!axis] == 0 ||
            !isfinite(box2_extent(support->domain, axis)))
            continue;
        for (int end = 0; end < 2; end++) {
            pole side =
                side_as_pole(support, axis, (end ? support->domain.high : support->domain.low).at[axis]);
            if (side.spread < BLUR_FRACTION * builder->size && loop_turns_at(in_space, &side))
                is_found |= add_blurred_pole(&builder->poles, side);
        }
    }
    return is_found;
}
