#include "kernel/construct/construct.h"

#include "kernel/math/tolerances.h"

/* Sizes whose cubes still fit a double with room to spare. */
#define SMALLEST_SIZE 1e-30
#define LARGEST_SIZE 1e30

static const sweep TURN_ABOUT_Z = {.direction = {{0, 0, 1}}, .angle = FULL_TURN};

static bool are_positive(const double *sizes, int count)
{
    for (int i = 0; i < count; i++)
        if (!(sizes[i] >= SMALLEST_SIZE && sizes[i] <= LARGEST_SIZE))
            return false;
    return true;
}

static const char *sweep_polygon(const construction *site, const sweep *motion, const vec3 corners[4],
                                 body *result)
{
    arena *keep = site->work->keep;
    curve_span sides[4];
    uint32_t count = 0;
    for (int i = 0; i < 4; i++)
        if (v3_distance2(corners[i], corners[(i + 1) % 4]) > 0)
            sides[count++] = curve_whole(curve_line(keep, corners[i], corners[(i + 1) % 4]));
    loose_face profile;
    const char *fault = flat_face(site->work, sides, count, &profile);
    if (fault)
        return fault;
    /* Along the axes, the plane's own coordinates are exact. */
    transform plane =
        transform_frame(v3(0, 0, 0), motion->angle > 0 ? v3(0, 1, 0) : v3(0, 0, 1), v3(1, 0, 0));
    profile.surface = surface_plane(keep, &plane);
    return sweep_face(site, motion, &profile, result);
}

static const char *turn_arc(const construction *site, double major, double minor, double from, double to,
                            body *result)
{
    const curve *arc = curve_conic(site->work->keep, CURVE_ELLIPSE, v3(major, 0, 0), v3(minor, 0, 0),
                                   v3(0, 0, minor), from, to);
    return sweep_wire(site, &TURN_ABOUT_Z, curve_whole(arc), result);
}

static const char *make_ellipsoid(construction site, const double *radii, body *result)
{
    transform stretch = transform_identity();
    stretch.y.y = radii[1] / radii[0];
    stretch.z.z = radii[2] / radii[0];
    site.placement = transform_compose(&site.placement, &stretch);
    return turn_arc(&site, 0, radii[0], -PI / 2, PI / 2, result);
}

const char *make_primitive(const construction *site, primitive shape, body *result)
{
    const char *out_of_range = "a size is not positive, or is out of range";
    const double *size = shape.sizes;
    switch (shape.kind) {
    case PRIMITIVE_WEDGE:
        if (!are_positive(size, 3) || (size[3] != 0 && !are_positive(size + 3, 1)))
            return out_of_range;
        return sweep_polygon(
            site, &(sweep){.direction = v3(0, 0, size[2])},
            (vec3[]){v3(0, 0, 0), v3(size[0], 0, 0), v3(size[3], size[1], 0), v3(0, size[1], 0)}, result);
    case PRIMITIVE_CONE:
        if (!are_positive((double[]){size[0], size[1] + size[2]}, 2) || size[1] < 0 || size[2] < 0)
            return out_of_range;
        return sweep_polygon(
            site, &TURN_ABOUT_Z,
            (vec3[]){v3(0, 0, 0), v3(size[1], 0, 0), v3(size[2], 0, size[0]), v3(0, 0, size[0])}, result);
    case PRIMITIVE_TORUS:
        if (!are_positive(size, 2))
            return out_of_range;
        if (size[0] > size[1] * (1 + COINCIDENT_FRACTION))
            return turn_arc(site, size[0], size[1], 0, FULL_TURN, result);
        /* A tube that reaches the axis ends there. */
        double reach = acos(-lesser(size[0] / size[1], 1));
        return turn_arc(site, size[0], size[1], -reach, reach, result);
    default:
        return are_positive(size, 3) ? make_ellipsoid(*site, size, result) : out_of_range;
    }
}

const char *make_frame(vec3 origin, vec3 z_axis, vec3 x_axis, transform *frame)
{
    if (!v3_is_finite(origin) || !v3_is_finite(x_axis) || !isnormal(v3_dot(z_axis, z_axis)))
        return "its position or axis is zero or out of range";
    if (v3_length(x_axis) > 0 && v3_length(v3_cross(v3_unit(z_axis), v3_unit(x_axis))) < COINCIDENT_FRACTION)
        return "its two axes are parallel";
    *frame = transform_frame(origin, z_axis, x_axis);
    return NULL;
}
