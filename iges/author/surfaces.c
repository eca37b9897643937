/* Surfaces other than splines, and trimming. */
#include "iges/author/author.h"
#include "iges/fields.h"

enum { PARAMETRISED = 1 };

typedef struct frame_entities {
    int32_t origin, axis, reference;
} frame_entities;

static int32_t add_vector(ik_author *author, int32_t type, vec3 vector)
{
    put_reals(author, vector.at, 3);
    if (type == 116)
        PUT_INTEGERS(author, 0);
    return put_entity(author, type, 0);
}

static frame_entities add_frame(ik_author *author, const double origin[3], const double axis[3],
                                const double reference[3])
{
    vec3 position = author_vector(author, origin), z = author_direction(author, axis);
    vec3 x = reference ? author_direction(author, reference) : v3(0, 0, 0);
    frame_entities made = {0};
    if (!author_require(author, !reference || v3_length(v3_cross(x, z)) > 0,
                        "a reference that is not along its axis"))
        return made;
    transform frame = transform_frame(position, z, x);
    made.origin = add_vector(author, 116, position);
    made.axis = add_vector(author, 123, frame.z);
    made.reference = add_vector(author, 123, frame.x);
    return made;
}

/* All but the sphere list their origin and axis, then their sizes, then their reference. */
static int32_t add_analytic(ik_author *author, int32_t type, frame_entities frame, const double *sizes,
                            size_t count)
{
    PUT_INTEGERS(author, frame.origin, frame.axis);
    if (count)
        put_reals(author, sizes, count);
    PUT_INTEGERS(author, frame.reference);
    return put_entity(author, type, PARAMETRISED);
}

int32_t ik_add_plane(ik_author *author, const double origin[3], const double normal[3],
                     const double reference[3])
{
    if (!author_begin(author, __func__))
        return 0;
    return add_analytic(author, 190, add_frame(author, origin, normal, reference), NULL, 0);
}

int32_t ik_add_cylinder(ik_author *author, const double origin[3], const double axis[3],
                        const double reference[3], double radius)
{
    if (!author_begin(author, __func__) || !author_require(author, radius > 0, "a positive radius"))
        return 0;
    return add_analytic(author, 192, add_frame(author, origin, axis, reference), &radius, 1);
}

int32_t ik_add_cone(ik_author *author, const double origin[3], const double axis[3],
                    const double reference[3], double radius, double half_angle)
{
    if (!author_begin(author, __func__) ||
        !author_require(author, radius >= 0 && half_angle > 0 && half_angle < 90,
                        "a radius that is not negative, and a half angle between 0 and 90"))
        return 0;
    return add_analytic(author, 194, add_frame(author, origin, axis, reference),
                        (double[]){radius, half_angle}, 2);
}

int32_t ik_add_sphere(ik_author *author, const double center[3], const double axis[3],
                      const double reference[3], double radius)
{
    if (!author_begin(author, __func__) || !author_require(author, radius > 0, "a positive radius"))
        return 0;
    frame_entities frame = add_frame(author, center, axis, reference);
    PUT_INTEGERS(author, frame.origin);
    PUT_REALS(author, radius);
    PUT_INTEGERS(author, frame.axis, frame.reference);
    return put_entity(author, 196, PARAMETRISED);
}

int32_t ik_add_torus(ik_author *author, const double center[3], const double axis[3],
                     const double reference[3], double major_radius, double minor_radius)
{
    if (!author_begin(author, __func__) ||
        !author_require(author, minor_radius > 0 && major_radius > minor_radius,
                        "major radius > minor radius > 0"))
        return 0;
    return add_analytic(author, 198, add_frame(author, center, axis, reference),
                        (double[]){major_radius, minor_radius}, 2);
}

int32_t ik_add_bounded_plane(ik_author *author, const double point[3], const double normal[3],
                             int32_t boundary)
{
    if (!author_begin(author, __func__) || (boundary && !author_entity(author, boundary, KINDS(KIND_CURVE))))
        return 0;
    vec3 unit = author_direction(author, normal), position = author_vector(author, point);
    PUT_REALS(author, unit.x, unit.y, unit.z, v3_dot(unit, position));
    PUT_INTEGERS(author, boundary);
    PUT_REALS(author, position.x, position.y, position.z, 0);
    return put_entity(author, 108, boundary != 0);
}

int32_t ik_add_ruled_surface(ik_author *author, int32_t first_rail, int32_t second_rail)
{
    enum { BY_PARAMETER = 1 };
    if (!author_begin(author, __func__))
        return 0;
    author_entity(author, first_rail, KINDS(KIND_CURVE) | KINDS(KIND_POINT));
    author_entity(author, second_rail, KINDS(KIND_CURVE) | KINDS(KIND_POINT));
    PUT_INTEGERS(author, first_rail, second_rail, 0, 0);
    return put_entity(author, 118, BY_PARAMETER);
}

int32_t ik_add_revolution(ik_author *author, int32_t generatrix, const double axis_point[3],
                          const double axis[3], double from_degrees, double to_degrees)
{
    if (!author_begin(author, __func__))
        return 0;
    author_entity(author, generatrix, KINDS(KIND_CURVE));
    author_require(author, from_degrees < to_degrees && to_degrees - from_degrees <= 360,
                   "angles that increase, by up to 360");
    vec3 start = author_vector(author, axis_point), end = v3_add(start, author_direction(author, axis));
    PUT_REALS(author, start.x, start.y, start.z, end.x, end.y, end.z);
    int32_t line = put_entity(author, 110, 0);
    PUT_INTEGERS(author, line, generatrix);
    PUT_REALS(author, from_degrees * DEGREE, to_degrees * DEGREE);
    return put_entity(author, 120, 0);
}

int32_t ik_add_extrusion(ik_author *author, int32_t directrix, const double end[3])
{
    if (!author_begin(author, __func__) || !author_entity(author, directrix, KINDS(KIND_CURVE)))
        return 0;
    PUT_INTEGERS(author, directrix);
    put_reals(author, end, 3);
    return put_entity(author, 122, 0);
}

int32_t ik_add_offset_surface(ik_author *author, int32_t base, double distance, const double side[3])
{
    if (!author_begin(author, __func__) || !author_entity(author, base, KINDS(KIND_SURFACE)))
        return 0;
    vec3 unit = author_direction(author, side);
    PUT_REALS(author, unit.x, unit.y, unit.z, distance);
    PUT_INTEGERS(author, base);
    return put_entity(author, 140, 0);
}

static void mark_parametric(ik_document *document, iges_entity *curve)
{
    curve->use = USE_PARAMETRIC;
    for (uint32_t i = 2; curve->type == 102 && i <= curve->own_count; i++)
        if (entity_pointer(document, curve, i))
            document_edit(document, entity_integer(curve, i))->use = USE_PARAMETRIC;
}

static bool check_loops(ik_author *author, int32_t surface, const ik_loop *loops, size_t count)
{
    if (!author_entity(author, surface, KINDS(KIND_SURFACE)) ||
        !author_require(author, loops && count > 0, "at least one loop"))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (loops[i].model_curve)
            author_entity(author, loops[i].model_curve, KINDS(KIND_CURVE));
        if (loops[i].parameter_curve && author_entity(author, loops[i].parameter_curve, KINDS(KIND_CURVE)))
            mark_parametric(author->document, document_edit(author->document, loops[i].parameter_curve));
    }
    return author->status == IK_OK;
}

/* Entities that are added one after the other have consecutive odd numbers. */
static void put_latest(ik_author *author, size_t count)
{
    for (size_t i = author->document->entities.count - count; author->status == IK_OK && count > 0;
         count--, i++)
        PUT_INTEGERS(author, 2 * (int32_t)i + 1);
}

int32_t ik_add_trimmed_surface(ik_author *author, int32_t surface, const ik_loop *loops, size_t count)
{
    if (!author_begin(author, __func__) || !check_loops(author, surface, loops, count))
        return 0;
    bool has_outer = loops[0].parameter_curve || loops[0].model_curve;
    for (size_t i = !has_outer; i < count; i++) {
        /* 1 prefers the parameter curve, 2 the model curve, and 3 neither. */
        int32_t preference = (loops[i].parameter_curve != 0) + 2 * (loops[i].model_curve != 0);
        author_require(author, preference != 0, "a curve in each inner loop");
        PUT_INTEGERS(author, 0, surface, loops[i].parameter_curve, loops[i].model_curve, preference);
        put_entity(author, 142, 0);
    }
    PUT_INTEGERS(author, surface, has_outer);
    put_count(author, count - 1);
    if (!has_outer)
        PUT_INTEGERS(author, 0);
    put_latest(author, count - !has_outer);
    return put_entity(author, 144, 0);
}

int32_t ik_add_bounded_surface(ik_author *author, int32_t surface, const ik_loop *loops, size_t count)
{
    enum { FORWARD = 1 };
    if (!author_begin(author, __func__) || !check_loops(author, surface, loops, count))
        return 0;
    bool is_parametric = loops[0].parameter_curve != 0;
    for (size_t i = 0; i < count; i++) {
        author_require(author, loops[i].model_curve && (loops[i].parameter_curve != 0) == is_parametric,
                       "a model curve in each loop, and a parameter curve in all or none");
        PUT_INTEGERS(author, is_parametric, is_parametric ? 3 : 1, surface, 1, loops[i].model_curve, FORWARD,
                     is_parametric);
        if (is_parametric)
            PUT_INTEGERS(author, loops[i].parameter_curve);
        put_entity(author, 141, 0);
    }
    PUT_INTEGERS(author, is_parametric, surface);
    put_count(author, count);
    put_latest(author, count);
    return put_entity(author, 143, 0);
}
