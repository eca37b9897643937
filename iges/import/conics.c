/* Circular arcs (100) and conic arcs (104). */
#include "iges/import/reader.h"
#include "kernel/math/tolerances.h"

/* Radians. Ends this close were meant to be equal, which makes a whole turn. */
#define WHOLE_TURN_SLACK 1e-8

/* a x^2 + c y^2 + d x + e y + f = 0 in `frame`, from ends[0] to ends[1]. */
typedef struct upright_conic {
    double a, c, d, e, f;
    vec3 ends[2];
    transform frame;
} upright_conic;

static const curve *placed_conic(reader *in, curve_kind kind, const transform *map, vec3 origin, vec3 x,
                                 vec3 y, double start, double end)
{
    return curve_conic(in->work->keep, kind, transform_point(map, origin), transform_vector(map, x),
                       transform_vector(map, y), start, end);
}

/* Counter-clockwise, with the parameter counted from +x. */
static const curve *ellipse_between(reader *in, const transform *map, vec3 centre, vec2 radii,
                                    const vec3 ends[2])
{
    double angles[2];
    for (int i = 0; i < 2; i++)
        angles[i] = atan2((ends[i].y - centre.y) / radii.v, (ends[i].x - centre.x) / radii.u);
    double sweep = angles[1] - angles[0] + (angles[1] < angles[0] ? FULL_TURN : 0);
    double start = angles[0] < -COINCIDENT_FRACTION ? angles[0] + FULL_TURN : angles[0];
    return placed_conic(in, CURVE_ELLIPSE, map, centre, v3(radii.u, 0, 0), v3(0, radii.v, 0), start,
                        start + (sweep < WHOLE_TURN_SLACK ? FULL_TURN : sweep));
}

static vec3 plane_point(const iges_entity *entity, size_t parameter, double z)
{
    return v3(entity_real(entity, parameter), entity_real(entity, parameter + 1), z);
}

const curve *read_arc(reader *in, const iges_entity *entity, const transform *map)
{
    double z = entity_real(entity, 1);
    vec3 centre = plane_point(entity, 2, z), ends[2] = {plane_point(entity, 4, z), plane_point(entity, 6, z)};
    double radius = v3_distance(centre, ends[0]);
    if (radius == 0)
        return curve_line(in->work->keep, transform_point(map, centre), transform_point(map, centre));
    return ellipse_between(in, map, centre, v2(radius, radius), ends);
}

/* Turns the axes by at most 45 degrees, so that a conic in standard position keeps its parameter. */
static upright_conic make_upright(const iges_entity *entity, const transform *map)
{
    double a = entity_real(entity, 1), b = entity_real(entity, 2), c = entity_real(entity, 3);
    double angle = b == 0 ? 0 : a == c ? PI / 4 : atan(b / (a - c)) / 2, co = cos(angle), si = sin(angle);
    transform turn = {v3(co, si, 0), v3(-si, co, 0), v3(0, 0, 1), v3(0, 0, entity_real(entity, 7))};
    vec3 linear = plane_point(entity, 4, 0);
    upright_conic conic = {.a = a * co * co + b * co * si + c * si * si,
                           .c = a * si * si - b * co * si + c * co * co,
                           .d = v3_dot(linear, turn.x),
                           .e = v3_dot(linear, turn.y),
                           .f = entity_real(entity, 6),
                           .frame = transform_compose(map, &turn)};
    for (size_t i = 0; i < 2; i++) {
        vec3 end = plane_point(entity, 8 + 2 * i, 0);
        conic.ends[i] = v3(v3_dot(end, turn.x), v3_dot(end, turn.y), 0);
    }
    return conic;
}

static upright_conic with_axes_swapped(upright_conic q)
{
    return (upright_conic){q.c,
                           q.a,
                           q.e,
                           q.d,
                           q.f,
                           {v3(q.ends[0].y, q.ends[0].x, 0), v3(q.ends[1].y, q.ends[1].x, 0)},
                           {q.frame.y, q.frame.x, q.frame.z, q.frame.origin}};
}

/* The parabola opens along y. */
static const curve *parabola(reader *in, upright_conic q)
{
    if (q.a == 0 || q.e == 0)
        return NULL;
    double x = -q.d / (2 * q.a), sense = q.ends[0].x <= q.ends[1].x ? 1 : -1;
    return placed_conic(in, CURVE_PARABOLA, &q.frame, v3(x, (q.a * x * x - q.f) / q.e, 0), v3(sense, 0, 0),
                        v3(0, -q.a / q.e, 0), sense * (q.ends[0].x - x), sense * (q.ends[1].x - x));
}

static const curve *central_conic(reader *in, upright_conic q)
{
    vec3 centre = v3(-q.d / (2 * q.a), -q.e / (2 * q.c), 0);
    double level = q.a * square(centre.x) + q.c * square(centre.y) - q.f;
    vec2 squares = v2(level / q.a, level / q.c);
    if (squares.u < 0 && squares.v > 0)
        return central_conic(in, with_axes_swapped(q));
    vec2 radii = v2(sqrt(squares.u), sqrt(fabs(squares.v)));
    if (!isnormal(radii.u) || !isnormal(radii.v))
        return NULL;
    if (squares.v > 0)
        return ellipse_between(in, &q.frame, centre, radii, q.ends);
    if ((q.ends[0].x < centre.x) != (q.ends[1].x < centre.x))
        return NULL;
    double out = q.ends[0].x < centre.x ? -radii.u : radii.u;
    double up = q.ends[0].y <= q.ends[1].y ? radii.v : -radii.v;
    return placed_conic(in, CURVE_HYPERBOLA, &q.frame, centre, v3(out, 0, 0), v3(0, up, 0),
                        atan((q.ends[0].y - centre.y) / up), atan((q.ends[1].y - centre.y) / up));
}

const curve *read_conic(reader *in, const iges_entity *entity, const transform *map)
{
    enum { PARABOLA_FORM = 3 };
    upright_conic q = make_upright(entity, map);
    /* Rounded coefficients make a turned parabola a very long ellipse, so there the form has a say. */
    double flat = entity->form == PARABOLA_FORM ? NEARLY_COINCIDENT_FRACTION : ROUNDING_FRACTION;
    const curve *conic = fabs(q.c) <= flat * fabs(q.a)   ? parabola(in, q)
                         : fabs(q.a) <= flat * fabs(q.c) ? parabola(in, with_axes_swapped(q))
                                                         : central_conic(in, q);
    return conic ? conic : reader_fail(in, entity, "bad-conic", "no arc of its conic joins its two ends");
}
