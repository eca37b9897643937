#include "kernel/geometry/poles.h"

#include "kernel/math/tolerances.h"

enum { SIDE_PROBES = 5, PROFILE_PROBES = 8 };

static void add_pole(pole_set *poles, const surface *support, int axis, double value, double spread)
{
    vec2 uv = v2_lerp(support->domain.low, support->domain.high, 0.5);
    uv.at[axis] = value;
    if (poles->count < MOST_POLES)
        poles->items[poles->count++] = (pole){axis, value, surface_point(support, uv), spread};
}

/* A side is a pole if it is tiny beside the parallel line through the middle. */
static void add_collapsed_sides(pole_set *poles, const surface *support, int axis)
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

/* Where a line or an arc passes through the axis of revolution between its ends. */
static void add_axis_crossings(arena *scratch, pole_set *poles, const surface *support)
{
    const curve *profile = support->swept.profile;
    if (profile->kind != CURVE_LINE && profile->kind != CURVE_ELLIPSE)
        return;
    const curve *shadow =
        curve_transformed(scratch, profile, &(transform){.x = v3(1, 0, 0), .y = v3(0, 1, 0)});
    double size = v3_length(shadow->conic.x) + v3_length(shadow->conic.y),
           range = profile->end - profile->start;
    double last = profile->start;
    for (int i = 0; i < PROFILE_PROBES; i++) {
        curve_span stretch = {shadow, profile->start + range * i / PROFILE_PROBES,
                              profile->start + range * (i + 1) / PROFILE_PROBES};
        double t = curve_nearest_from(stretch, v3(0, 0, 0), (stretch.from + stretch.to) / 2);
        double miss = v3_length(curve_point(shadow, t));
        if (miss < COINCIDENT_FRACTION * size &&
            lesser(t - last, profile->end - t) > NEARLY_COINCIDENT_FRACTION * range) {
            add_pole(poles, support, 0, t, 2 * miss * transform_largest_scale(&support->frame));
            last = t;
        }
    }
}

pole_set surface_poles(arena *scratch, const surface *support)
{
    pole_set poles = {.count = 0};
    box2 domain = support->domain;
    if (support->kind == SURFACE_CONE && support->round.slope != 0) {
        add_pole(&poles, support, 1, isfinite(domain.low.v) ? domain.low.v : domain.high.v, 0);
    } else if (support->kind == SURFACE_TORUS && support->round.tube >= support->round.radius) {
        double angle = acos(-support->round.radius / support->round.tube);
        add_pole(&poles, support, 1, angle, 0);
        add_pole(&poles, support, 1, FULL_TURN - angle, 0);
    } else if (isfinite(box2_extent(domain, 0) + box2_extent(domain, 1)) &&
               support->kind != SURFACE_EXTRUSION) {
        add_collapsed_sides(&poles, support, 0);
        if (support->kind == SURFACE_REVOLUTION)
            add_axis_crossings(scratch, &poles, support);
        else
            add_collapsed_sides(&poles, support, 1);
    }
    return poles;
}
