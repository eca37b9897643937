#include "kernel/geometry/surface_turning.h"

#include "kernel/math/tolerances.h"

/* Each derivative by the angle turns the point a quarter further, and drops its height. */
void turning_series(const surface *support, meridian profile, vec2 uv, int order, series *out)
{
    series along;
    curve_series(profile.curve, uv.at[profile.axis], order, &along);
    vec2 round = circle_point(uv.at[!profile.axis]);
    out->order = order;
    for (int i = 0; i <= order; i++) {
        vec3 p = along.terms[series_index(i, 0)];
        p = v3(p.x * round.u - p.y * round.v, p.x * round.v + p.y * round.u, p.z);
        for (int j = 0; i + j <= order; j++) {
            out->terms[series_index_on(profile.axis, i, j)] = p;
            p = v3(-p.y / (j + 1), p.x / (j + 1), 0);
        }
    }
    series_transform(out, &support->frame);
}

bool turning_to_nurbs(const conversion *c, const surface *support, converted_surface *result)
{
    meridian profile = surface_meridian(c->memory, support);
    convert_sweep(c, support, profile.curve, profile.axis,
                  curve_conic(c->memory, CURVE_ELLIPSE, v3(0, 0, 0), v3(1, 0, 0), v3(0, 1, 0), 0, FULL_TURN),
                  result);
    return true;
}

curve_span turning_isocurve(arena *memory, const surface *support, int axis, vec2 from, double to)
{
    meridian profile = surface_meridian(memory, support);
    if (axis == profile.axis) {
        transform turn = transform_rotation(v3(0, 0, 0), v3(0, 0, 1), from.at[!axis]);
        transform map = transform_compose(&support->frame, &turn);
        return (curve_span){curve_transformed(memory, profile.curve, &map), from.at[axis], to};
    }
    vec3 p = curve_point(profile.curve, from.at[!axis]);
    const curve *circle =
        curve_conic(memory, CURVE_ELLIPSE, v3(0, 0, p.z), v3(p.x, p.y, 0), v3(-p.y, p.x, 0), 0, FULL_TURN);
    return (curve_span){curve_transformed(memory, circle, &support->frame), from.at[axis], to};
}

vec3 cylindrical_coordinates(const surface *support, vec3 point)
{
    transform to_local = transform_inverse(&support->frame);
    vec3 local = transform_point(&to_local, point);
    double angle = atan2(local.y, local.x);
    return v3(sqrt(square(local.x) + square(local.y)), angle + (angle < 0 ? FULL_TURN : 0), local.z);
}

/* The extremes are at the ends, and on an ellipse also every half turn from where it is farthest out. */
double side_of_axis(const curve *profile, vec3 outward, double from, double to)
{
    double places[] = {from, to, to, to}, least = INFINITY, most = -INFINITY;
    if (profile->kind == CURVE_ELLIPSE) {
        double farthest = atan2(v3_dot(profile->conic.y, outward), v3_dot(profile->conic.x, outward));
        farthest += PI * ceil((from - farthest) / PI);
        places[2] = lesser(farthest, to);
        places[3] = lesser(farthest + PI, to);
    }
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        double out = v3_dot(curve_point(profile, places[i]), outward);
        least = lesser(least, out);
        most = greater(most, out);
    }
    return least >= -COINCIDENT_FRACTION * most ? 1 : most <= -COINCIDENT_FRACTION * least ? -1 : 0;
}

analytic straight_meridian_form(double radius, double height, double slope)
{
    if (fabs(slope) <= ROUNDING_FRACTION)
        return (analytic){.kind = ANALYTIC_CYLINDER, .radius = radius};
    if (fabs(slope) < NEARLY_COINCIDENT_FRACTION)
        return (analytic){0}; /* the apex is too far off to work from */
    return (analytic){
        .kind = ANALYTIC_CONE, .origin = v3(0, 0, height - radius / slope), .slope = fabs(slope)};
}

analytic placed_form(const surface *support, analytic form)
{
    if (form.kind == ANALYTIC_NONE || !transform_is_similarity(&support->frame))
        return (analytic){0};
    double scale = v3_length(support->frame.x);
    form.origin = transform_point(&support->frame, form.origin);
    form.axis = v3_unit(support->frame.z);
    form.radius *= scale;
    form.tube *= scale;
    return form;
}
