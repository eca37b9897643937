#include "tests/support/geometries.h"

#include "tests/support/suite.h"

vec3 random_vector(double reach)
{
    double x = random_between(-reach, reach), y = random_between(-reach, reach);
    return v3(x, y, random_between(-reach, reach));
}

knot_vector random_knots(arena *memory, uint32_t degree, uint32_t count)
{
    double *knots = NEW_ZEROED(memory, double, count + degree + 1);
    for (uint32_t i = 1; i <= count + degree; i++)
        knots[i] = knots[i - 1] + random_between(0.2, 1);
    return (knot_vector){knots, degree, count};
}

static const weighted_point *wavy_net(arena *memory, uint32_t width, uint32_t height)
{
    weighted_point *points = NEW_ARRAY(memory, weighted_point, (size_t)width * height);
    for (uint32_t j = 0; j < height; j++) {
        for (uint32_t i = 0; i < width; i++) {
            vec3 point = v3_add(v3(i, j, 0), random_vector(0.3));
            points[width * j + i] = weighted(point, random_between(0.7, 1.4));
        }
    }
    return points;
}

const curve *wavy_curve(arena *memory, uint32_t degree)
{
    knot_vector basis = random_knots(memory, degree, degree + 4);
    return curve_nurbs(memory, (nurbs_curve){basis, wavy_net(memory, basis.count, 1)}, 0, 0);
}

const surface *wavy_surface(arena *memory, uint32_t u_degree, uint32_t v_degree)
{
    knot_vector u = random_knots(memory, u_degree, u_degree + 4),
                v = random_knots(memory, v_degree, v_degree + 4);
    return surface_nurbs(memory, (nurbs_surface){{u, v}, wavy_net(memory, u.count, v.count)}, box2_empty());
}

const transform *skew_map(void)
{
    static const transform skew = {{{1, 0.2, 0}}, {{0, -1.3, 0.1}}, {{0.1, 0, 0.8}}, {{7, 8, 9}}};
    return &skew;
}

static const curve *offset_by(arena *memory, const curve *base, bool by_length)
{
    const curve *law =
        curve_conic(memory, CURVE_PARABOLA, v3(0, 0.02, 0), v3(1, 0.004, 0), v3(0, 0.001, 0), -20, 20);
    return curve_offset(memory, base, v3(0, 0.1, 1), (offset_law){law, 1, by_length}, base->start, base->end);
}

static const curve *arc_and_spline(arena *memory)
{
    const curve *spline = wavy_curve(memory, 3);
    vec3 tangent, start = curve_evaluate(spline, spline->start, &tangent), radius = v3_perpendicular(tangent);
    const curve *pieces[] = {
        curve_conic(memory, CURVE_ELLIPSE, v3_sub(start, radius), radius, tangent, -1, 0), spline};
    return curve_composite(memory, COPY_ARRAY(memory, const curve *, pieces, 2), 2);
}

const curve *test_curve(arena *memory, int index)
{
    switch (index) {
    case 0:
        return curve_line(memory, v3(1, 2, 3), v3(4, 0, 5));
    case 1:
        return curve_conic(memory, CURVE_ELLIPSE, v3(5, 0, 0), v3(2, 0, 0), v3(0, 0, 1), -1, 1.5);
    case 2:
        return curve_conic(memory, CURVE_HYPERBOLA, v3(4, 6, 0), v3(1, 0, 0), v3(0, 0, 1), -0.7, 0.9);
    case 3:
        return curve_conic(memory, CURVE_PARABOLA, v3(1, 1, 0), v3(2, 0, 1), v3(0, 1, 0), -1, 2);
    case 4:
        return wavy_curve(memory, 2);
    case 5:
        return wavy_curve(memory, 6);
    case 6:
        return arc_and_spline(memory);
    case 7:
        return offset_by(memory, wavy_curve(memory, 6), false);
    case 8:
        return offset_by(
            memory, curve_transformed(memory, offset_by(memory, test_curve(memory, 3), true), skew_map()),
            true);
    case 9:
        return curve_by_length(memory, test_curve(memory, 3));
    case 10:
        return curve_transformed(memory, curve_by_length(memory, test_curve(memory, 2)), skew_map());
    default: {
        const surface *support = index == 11 ? wavy_surface(memory, 5, 5)
                                             : surface_offset(memory, wavy_surface(memory, 6, 6), 0.05);
        vec2 middle = surface_middle(support);
        return curve_on_surface(
            memory,
            curve_conic(memory, CURVE_ELLIPSE, v3(middle.u, middle.v, 0), v3(0.3, 0, 0), v3(0, 0.2, 0), 0, 4),
            support);
    }
    }
}

const surface *test_surface(arena *memory, int index)
{
    transform frame = transform_frame(v3(1, 2, 3), v3(1, -1, 2), v3(1, 0, 0));
    box2 part = {v2(0.5, -1), v2(3, 1.2)};
    switch (index) {
    case 0:
        return surface_with_range(memory, surface_plane(memory, &frame), part);
    case 1:
        return surface_with_range(memory, surface_cylinder(memory, &frame, 2), part);
    case 2:
        return surface_with_range(memory, surface_cone(memory, &frame, 2, 0.4), part);
    case 3:
        return surface_with_range(memory, surface_sphere(memory, &frame, 2), part);
    case 4:
        return surface_with_range(memory, surface_torus(memory, &frame, 5, 2), part);
    case 5:
        return surface_revolution(memory, test_curve(memory, 1), v3(0, 1, 0), v3(0.1, 0, 1), 0.5, 4);
    case 6:
        return surface_revolution(memory, wavy_curve(memory, 4), v3(0, -40, 0), v3(1, 0, 0), 0, 0.2);
    case 7:
        return surface_extrusion(memory, test_curve(memory, 2), v3(1, 3, 0));
    case 8:
        return surface_extrusion(memory, test_curve(memory, 7), v3(0, 1, 3));
    case 9:
        return surface_ruled(memory, curve_whole(test_curve(memory, 1)), curve_whole(test_curve(memory, 2)));
    case 10: {
        transform lift = transform_translation(v3(0, 0, 6));
        const curve *rail = curve_reversed(memory, curve_transformed(memory, wavy_curve(memory, 5), &lift));
        return surface_ruled(memory, curve_whole(wavy_curve(memory, 3)), span_reversed(curve_whole(rail)));
    }
    case 11:
        return wavy_surface(memory, 5, 2);
    case 12:
        return wavy_surface(memory, 3, 3);
    case 13:
        return surface_offset(memory, wavy_surface(memory, 5, 6), 0.05);
    default:
        return surface_offset(
            memory,
            surface_transformed(memory, surface_offset(memory, test_surface(memory, 5), 0.1), skew_map()),
            -0.1);
    }
}

double random_parameter(const curve *path)
{
    return lerp(path->start, path->end, random_between(0.02, 0.98));
}

vec2 random_parameters(const surface *support)
{
    double u = lerp(support->range.low.u, support->range.high.u, random_between(0.02, 0.98));
    return v2(u, lerp(support->range.low.v, support->range.high.v, random_between(0.02, 0.98)));
}
