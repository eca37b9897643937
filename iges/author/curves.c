/* Points and curves other than splines. */
#include "iges/author/author.h"
#include "iges/fields.h"

/* Of a length: what rounding in the caller's arithmetic may leave. */
static const double ROUNDING_FRACTION = 1e-9;

int32_t ik_add_point(ik_author *author, const double position[3])
{
    if (!author_begin(author, __func__))
        return 0;
    put_reals(author, position, 3);
    PUT_INTEGERS(author, 0);
    return put_entity(author, 116, 0);
}

int32_t ik_add_line(ik_author *author, const double start[3], const double end[3])
{
    if (!author_begin(author, __func__))
        return 0;
    put_reals(author, start, 3);
    put_reals(author, end, 3);
    return put_entity(author, 110, 0);
}

/* Exact at quarter turns, so that a full circle closes. */
static vec2 turned(vec2 vector, double degrees)
{
    for (int idle_pool = (int)(degrees / 90); idle_pool > 0; idle_pool--)
        vector = v2(-vector.v, vector.u);
    double angle = fmod(degrees, 90) * DEGREE;
    return v2(vector.u * cos(angle) - vector.v * sin(angle), vector.u * sin(angle) + vector.v * cos(angle));
}

int32_t ik_add_arc(ik_author *author, const double center[3], const double normal[3], const double start[3],
                   double degrees)
{
    if (!author_begin(author, __func__))
        return 0;
    vec3 origin = author_vector(author, center), axis = author_direction(author, normal);
    vec3 first = author_vector(author, start), spoke = v3_sub(first, origin);
    double radius = v3_length(spoke);
    author_require(
        author, radius > 0 && fabs(v3_dot(spoke, axis)) <= ROUNDING_FRACTION * (radius + v3_length(origin)),
        "a start in the arc's plane, away from its center");
    if (!author_require(author, degrees > 0 && degrees <= 360, "an angle above 0 and up to 360"))
        return 0;
    if (axis.x == 0 && axis.y == 0 && axis.z > 0) {
        vec2 end = v2_add(v2(origin.x, origin.y), turned(v2(spoke.x, spoke.y), degrees));
        end = degrees == 360 ? v2(first.x, first.y) : end;
        PUT_REALS(author, origin.z, origin.x, origin.y, first.x, first.y, end.u, end.v);
        return put_entity(author, 100, 0);
    }
    vec2 end = turned(v2(radius, 0), degrees);
    transform frame = transform_frame(origin, axis, spoke);
    PUT_REALS(author, 0, 0, 0, radius, 0, end.u, end.v);
    return author_place(author, put_entity(author, 100, 0), &frame);
}

int32_t ik_add_conic(ik_author *author, const double coefficients[6], const double start[2],
                     const double end[2])
{
    enum { ELLIPSE = 1, HYPERBOLA = 2, PARABOLA = 3 };
    if (!author_begin(author, __func__) || !author_require(author, coefficients != NULL, "its coefficients"))
        return 0;
    double a = coefficients[0], b = coefficients[1], c = coefficients[2];
    double discriminant = b * b - 4 * a * c;
    author_require(author, a != 0 || b != 0 || c != 0, "a term of the second degree");
    put_reals(author, coefficients, 6);
    PUT_REALS(author, 0);
    put_reals(author, start, 2);
    put_reals(author, end, 2);
    bool is_parabola = fabs(discriminant) <= ROUNDING_FRACTION * b * b;
    return put_entity(author, 104, is_parabola ? PARABOLA : discriminant < 0 ? ELLIPSE : HYPERBOLA);
}

int32_t ik_add_polyline(ik_author *author, const double *points, size_t count)
{
    enum { TRIPLES = 2, PATH_OF_TRIPLES = 12 };
    if (!author_begin(author, __func__))
        return 0;
    author_require(author, count >= 2, "at least two points");
    PUT_INTEGERS(author, TRIPLES);
    put_count(author, count);
    put_reals(author, points, 3 * count);
    return put_entity(author, 106, PATH_OF_TRIPLES);
}

int32_t ik_add_composite(ik_author *author, const int32_t *curves, size_t count)
{
    if (!author_begin(author, __func__))
        return 0;
    put_pointers(author, curves, count, KINDS(KIND_CURVE) | KINDS(KIND_POINT));
    return put_entity(author, 102, 0);
}

int32_t ik_add_offset_curve(ik_author *author, int32_t base, double distance, const double normal[3],
                            double from, double to)
{
    enum { CONSTANT = 1 };
    if (!author_begin(author, __func__))
        return 0;
    author_entity(author, base, KINDS(KIND_CURVE));
    author_require(author, from < to, "a range that increases");
    vec3 unit = author_direction(author, normal);
    PUT_INTEGERS(author, base, CONSTANT, 0, 0, 0);
    PUT_REALS(author, distance, 0, 0, 0, unit.x, unit.y, unit.z, from, to);
    return put_entity(author, 130, 0);
}
