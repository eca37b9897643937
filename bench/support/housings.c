/* Distinct parts, written as CAD systems write trimmed surfaces: all B-splines, each edge in (u,v) and in
 * space, a group for each part. A part is a block with a free-form top and a round pocket in its bottom. */
#include "bench/support/shapes.h"

#define PITCH 200.0

enum { ROW = 7, CUBIC = 3, CIRCLE_POINTS = 9, FACES = 8, PART_BYTES = 43600, BYTES_PER_MEGABYTE = 1000000 };

typedef struct housing {
    ik_author *author;
    transform frame;
    vec3 top[ROW * ROW]; /* before `frame` */
    double ceiling;      /* above all of the top */
} housing;

/* The points origin + u x + v y, for u and v in 0..1. */
typedef struct panel {
    vec3 origin, x, y;
} panel;

static const double CIRCLE_KNOTS[] = {0, 0, 0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1, 1, 1};

static double even_knot(int index)
{
    return clamp((double)(index - CUBIC) / (ROW - CUBIC), 0, 1);
}

/* Control points at these fractions make a coordinate linear in the parameter. */
static double greville_fraction(int index)
{
    return (even_knot(index + 1) + even_knot(index + 2) + even_knot(index + 3)) / CUBIC;
}

static double basis_integral(int index)
{
    return (even_knot(index + CUBIC + 1) - even_knot(index)) / (CUBIC + 1);
}

static double circle_weight(int index)
{
    return index % 2 ? M_SQRT1_2 : 1;
}

static vec3 circle_point(vec3 centre, double radius, int index)
{
    static const int X[] = {1, 1, 0, -1, -1, -1, 0, 1, 1}, Y[] = {0, 1, 1, 1, 0, -1, -1, -1, 0};
    return v3_add_scaled(centre, v3(X[index], Y[index], 0), radius);
}

/* The number of points tells the kind: a line, a cubic or a circle. */
static int32_t add_spline(ik_author *author, const vec3 *points, int count)
{
    double weights[CIRCLE_POINTS];
    for (int i = 0; i < CIRCLE_POINTS; i++)
        weights[i] = circle_weight(i);
    if (count == CIRCLE_POINTS)
        return ik_add_nurbs_curve(author, 2, CIRCLE_POINTS, CIRCLE_KNOTS, (const double *)points, weights);
    return ik_add_nurbs_curve(author, count == ROW ? CUBIC : 1, (size_t)count, NULL, (const double *)points,
                              NULL);
}

static int32_t add_placed_spline(const housing *part, const vec3 *points, int count)
{
    vec3 placed[CIRCLE_POINTS];
    for (int i = 0; i < count; i++)
        placed[i] = transform_point(&part->frame, points[i]);
    return add_spline(part->author, placed, count);
}

static ik_loop add_edge(const housing *part, const panel *on, const vec3 *points, int count)
{
    vec3 parameters[CIRCLE_POINTS];
    for (int i = 0; i < count; i++) {
        vec3 offset = v3_sub(points[i], on->origin);
        parameters[i] =
            v3(v3_dot(offset, on->x) / v3_dot(on->x, on->x), v3_dot(offset, on->y) / v3_dot(on->y, on->y), 0);
    }
    int32_t in_parameters = add_spline(part->author, parameters, count);
    return (ik_loop){in_parameters, add_placed_spline(part, points, count)};
}

static ik_loop add_loop(const housing *part, const ik_loop edges[4])
{
    int32_t in_parameters[4], in_space[4];
    for (int i = 0; i < 4; i++) {
        in_parameters[i] = edges[i].parameter_curve;
        in_space[i] = edges[i].model_curve;
    }
    int32_t first = ik_add_composite(part->author, in_parameters, 4);
    return (ik_loop){first, ik_add_composite(part->author, in_space, 4)};
}

static int32_t add_panel(const housing *part, const panel *flat, const ik_loop *loops, size_t count)
{
    vec3 corners[4];
    for (int i = 0; i < 4; i++)
        corners[i] = transform_point(
            &part->frame, v3_add_scaled(v3_add_scaled(flat->origin, flat->x, i % 2), flat->y, i > 1));
    int32_t carrier = ik_add_nurbs_surface(part->author, (const unsigned[]){1, 1}, (const size_t[]){2, 2},
                                           NULL, NULL, (const double *)corners, NULL);
    return ik_add_trimmed_surface(part->author, carrier, loops, count);
}

/* Sides run counter-clockwise, seen from above. */
static vec3 rim_point(const housing *part, int side, int index)
{
    int along = side < 2 ? index : ROW - 1 - index, across = side == 1 || side == 2 ? ROW - 1 : 0;
    return part->top[side % 2 ? along * ROW + across : across * ROW + along];
}

static vec3 floor_corner(const housing *part, int side)
{
    vec3 above = rim_point(part, side % 4, 0);
    return v3(above.x, above.y, 0);
}

static int32_t add_top(const housing *part)
{
    vec3 placed[ROW * ROW], rim[ROW];
    for (int i = 0; i < ROW * ROW; i++)
        placed[i] = transform_point(&part->frame, part->top[i]);
    ik_loop edges[4];
    for (int side = 0; side < 4; side++) {
        for (int i = 0; i < ROW; i++)
            rim[i] = rim_point(part, side, i);
        vec3 ends[2] = {v3(side == 1 || side == 2, side > 1, 0), v3(side < 2, side == 1 || side == 2, 0)};
        edges[side].parameter_curve = add_spline(part->author, ends, 2);
        edges[side].model_curve = add_placed_spline(part, rim, ROW);
    }
    ik_loop outer = add_loop(part, edges);
    int32_t carrier =
        ik_add_nurbs_surface(part->author, (const unsigned[]){CUBIC, CUBIC}, (const size_t[]){ROW, ROW}, NULL,
                             NULL, (const double *)placed, NULL);
    return ik_add_trimmed_surface(part->author, carrier, &outer, 1);
}

static int32_t add_wall(const housing *part, int side)
{
    vec3 from = floor_corner(part, side), to = floor_corner(part, side + 1), rim[ROW];
    panel wall = {from, v3_sub(to, from), v3(0, 0, part->ceiling)};
    for (int i = 0; i < ROW; i++)
        rim[i] = rim_point(part, side, ROW - 1 - i);
    ik_loop edges[4];
    edges[0] = add_edge(part, &wall, (const vec3[]){from, to}, 2);
    edges[1] = add_edge(part, &wall, (const vec3[]){to, rim[0]}, 2);
    edges[2] = add_edge(part, &wall, rim, ROW);
    edges[3] = add_edge(part, &wall, (const vec3[]){rim[ROW - 1], from}, 2);
    ik_loop outer = add_loop(part, edges);
    return add_panel(part, &wall, &outer, 1);
}

/* The bottom, and the pocket's end and wall. */
static void add_underside(const housing *part, vec3 centre, double radius, double depth, int32_t faces[3])
{
    panel bottom = {v3(0, 0, 0), floor_corner(part, 3), floor_corner(part, 1)}, end = bottom;
    end.origin.z = depth;
    ik_loop edges[4], loops[2];
    for (int side = 0; side < 4; side++)
        edges[side] = add_edge(part, &bottom,
                               (const vec3[]){floor_corner(part, 4 - side), floor_corner(part, 3 - side)}, 2);
    vec3 rims[2 * CIRCLE_POINTS];
    double weights[2 * CIRCLE_POINTS];
    for (int i = 0; i < 2 * CIRCLE_POINTS; i++) {
        rims[i] =
            circle_point(v3(centre.x, centre.y, i < CIRCLE_POINTS ? 0 : depth), radius, i % CIRCLE_POINTS);
        weights[i] = circle_weight(i % CIRCLE_POINTS);
    }
    loops[0] = add_loop(part, edges);
    loops[1] = add_edge(part, &bottom, rims, CIRCLE_POINTS);
    faces[0] = add_panel(part, &bottom, loops, 2);
    loops[0] = add_edge(part, &end, rims + CIRCLE_POINTS, CIRCLE_POINTS);
    faces[1] = add_panel(part, &end, loops, 1);
    for (int i = 0; i < 2 * CIRCLE_POINTS; i++)
        rims[i] = transform_point(&part->frame, rims[i]);
    faces[2] =
        ik_add_nurbs_surface(part->author, (const unsigned[]){2, 1}, (const size_t[]){CIRCLE_POINTS, 2},
                             CIRCLE_KNOTS, NULL, (const double *)rims, weights);
}

/* Gives its volume. */
static double add_housing(ik_author *author, vec3 place)
{
    double length = seeded_between(40, 80), width = seeded_between(30, 60), height = seeded_between(20, 40);
    double radius = seeded_between(5, 12), depth = seeded_between(5, 15),
           volume = -PI * radius * radius * depth;
    housing part = {author, seeded_frame(place), .ceiling = 2 * height};
    for (int i = 0; i < ROW * ROW; i++) {
        part.top[i] = v3(length * greville_fraction(i % ROW), width * greville_fraction(i / ROW),
                         height + seeded_between(-1.5, 1.5));
        volume += length * width * part.top[i].z * basis_integral(i % ROW) * basis_integral(i / ROW);
    }
    int32_t faces[FACES] = {add_top(&part)};
    for (int side = 0; side < 4; side++)
        faces[1 + side] = add_wall(&part, side);
    add_underside(&part, v3(length / 2, width / 2, 0), radius, depth, faces + FACES - 3);
    ik_add_group(author, faces, FACES);
    return volume;
}

known_measures add_housings(ik_author *author, arena *memory, uint32_t megabytes)
{
    (void)memory;
    uint64_t count = (uint64_t)megabytes * BYTES_PER_MEGABYTE / PART_BYTES,
             row = (uint64_t)ceil(cbrt((double)count));
    known_measures known = {0};
    for (uint64_t i = 0; i < count && ik_author_status(author) == IK_OK; i++) {
        uint64_t x = i % row, y = i / row % row, z = i / row / row;
        known.volume += add_housing(author, v3_scale(v3((double)x, (double)y, (double)z), PITCH));
    }
    return known;
}
