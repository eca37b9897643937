#include "kernel/math/transform.h"

#include "kernel/math/tolerances.h"

transform transform_identity(void)
{
    return transform_scaling(1);
}

transform transform_scaling(double factor)
{
    return (transform){v3(factor, 0, 0), v3(0, factor, 0), v3(0, 0, factor), v3(0, 0, 0)};
}

transform transform_translation(vec3 shift)
{
    transform map = transform_identity();
    map.origin = shift;
    return map;
}

transform transform_rotation(vec3 point, vec3 axis, double angle)
{
    transform frame = transform_frame(point, axis, v3(0, 0, 0)), to_local = transform_inverse(&frame);
    transform turn = {v3(cos(angle), sin(angle), 0), v3(-sin(angle), cos(angle), 0), v3(0, 0, 1),
                      v3(0, 0, 0)};
    transform turned = transform_compose(&turn, &to_local);
    return transform_compose(&frame, &turned);
}

transform transform_frame(vec3 origin, vec3 axis, vec3 reference)
{
    vec3 z = v3_unit(axis), x = v3_add_scaled(reference, z, -v3_dot(reference, z));
    x = v3_length(x) > ROUNDING_FRACTION * v3_length(reference) ? v3_unit(x) : v3_perpendicular(z);
    return (transform){x, v3_cross(z, x), z, origin};
}

transform transform_compose(const transform *outer, const transform *inner)
{
    return (transform){transform_vector(outer, inner->x), transform_vector(outer, inner->y),
                       transform_vector(outer, inner->z), transform_point(outer, inner->origin)};
}

transform transform_inverse(const transform *map)
{
    double factor = 1 / transform_determinant(map);
    vec3 a = v3_scale(v3_cross(map->y, map->z), factor), b = v3_scale(v3_cross(map->z, map->x), factor),
         c = v3_scale(v3_cross(map->x, map->y), factor);
    transform inverse = {v3(a.x, b.x, c.x), v3(a.y, b.y, c.y), v3(a.z, b.z, c.z), v3(0, 0, 0)};
    inverse.origin = v3_scale(transform_vector(&inverse, map->origin), -1);
    return inverse;
}

double transform_determinant(const transform *map)
{
    return v3_dot(map->x, v3_cross(map->y, map->z));
}

bool transform_is_identity(const transform *map)
{
    return v3_distance2(map->x, v3(1, 0, 0)) == 0 && v3_distance2(map->y, v3(0, 1, 0)) == 0 &&
           v3_distance2(map->z, v3(0, 0, 1)) == 0 && v3_dot(map->origin, map->origin) == 0;
}

bool transform_is_similarity(const transform *map)
{
    double scale2 = v3_dot(map->x, map->x);
    double distortion = fabs(v3_dot(map->y, map->y) - scale2) + fabs(v3_dot(map->z, map->z) - scale2) +
                        fabs(v3_dot(map->x, map->y)) + fabs(v3_dot(map->y, map->z)) +
                        fabs(v3_dot(map->z, map->x));
    return distortion < ROUNDING_FRACTION * scale2;
}

/* Gershgorin's bound on the eigenvalues of the Gram matrix. */
double transform_largest_scale(const transform *map)
{
    double xy = fabs(v3_dot(map->x, map->y)), yz = fabs(v3_dot(map->y, map->z)),
           zx = fabs(v3_dot(map->z, map->x));
    return sqrt(greater(v3_dot(map->x, map->x) + xy + zx,
                        greater(v3_dot(map->y, map->y) + xy + yz, v3_dot(map->z, map->z) + yz + zx)));
}

transform transform_of_rows(const double rows[12])
{
    return (transform){v3(rows[0], rows[4], rows[8]), v3(rows[1], rows[5], rows[9]),
                       v3(rows[2], rows[6], rows[10]), v3(rows[3], rows[7], rows[11])};
}

bool transform_keeps_axes(const transform *map)
{
    int zeros = 0;
    for (int i = 0; i < 3; i++)
        zeros += (map->x.at[i] == 0) + (map->y.at[i] == 0) + (map->z.at[i] == 0);
    return zeros == 6;
}

box3 transform_box(const transform *map, box3 box)
{
    box3 image = box3_empty();
    for (int i = 0; i < 8; i++)
        image = box3_with(
            image, transform_point(map, v3(i & 1 ? box.low.x : box.high.x, i & 2 ? box.low.y : box.high.y,
                                           i & 4 ? box.low.z : box.high.z)));
    return image;
}
