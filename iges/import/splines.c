/* Parametric splines (112, 114) and rational B-splines (126, 128). */
#include <stdatomic.h>

#include "iges/import/reader.h"
#include "kernel/base/limits.h"
#include "kernel/base/parallel.h"
#include "kernel/faces/mend_knots.h"

/* Beyond this, the square of an area overflows. */
#define FARTHEST_CONTROL_POINT 1e75

enum {
    CUBIC = 3,
    CUBIC_TERMS = 4,
    SEGMENT_VALUES = 12,
    PATCH_TERMS = 16,
    PATCH_VALUES = 48,
    POINTS_PER_STRETCH = 4096
};

static bool is_sound(reader *in, const iges_entity *entity, const knot_vector *basis)
{
    const char *fault = knots_fault(basis);
    return !fault || reader_fail(in, entity, "bad-knots", "%s", fault);
}

/* The counts size allocations, so they are checked against the record first. */
static bool holds(reader *in, const iges_entity *entity, double last_parameter)
{
    return last_parameter <= entity->count ||
           reader_fail(in, entity, "count-too-large", "its counts ask for more values than it has");
}

/* Reads the knots at *parameter, and moves that past them. */
static bool read_basis(reader *in, const iges_entity *entity, int32_t last_index, int32_t degree,
                       size_t *parameter, knot_vector *basis)
{
    int32_t highest = (int32_t)job_limits(in->work).max_degree;
    if (degree > highest)
        return reader_fail(in, entity, "bad-degree", "its degree is %d, above the limit of %d (max-degree)",
                           degree, highest);
    if (degree < 1 || last_index < degree)
        return reader_fail(
            in, entity, "bad-degree",
            "its degree is %d with %lld control points, where 1 or more, and more points, are needed", degree,
            last_index + 1LL);
    size_t count = (size_t)last_index + (size_t)degree + 2;
    if (!holds(in, entity, (double)(*parameter + count - 1)))
        return false;
    double *knots = NEW_ARRAY(in->work->keep, double, count);
    for (size_t i = 0; i < count; i++)
        knots[i] = entity_real(entity, (*parameter)++);
    defect mended = in->keeps_bad_knots ? DEFECT_COUNT : mend_knots(knots, count, (uint32_t)degree);
    if (mended != DEFECT_COUNT) {
        PUSH(in->work->keep, in->repairs,
             (finding){.defect = mended, .source = entity_place(entity), .point = NO_POINT});
        report_repair(in->work, &LAST(in->repairs));
    }
    *basis = (knot_vector){knots, (uint32_t)degree, (uint32_t)last_index + 1};
    return is_sound(in, entity, basis);
}

static inline bool is_in_range(weighted_point point)
{
    return v3_dot(unweighted(point), unweighted(point)) <= square(FARTHEST_CONTROL_POINT);
}

static bool are_in_range(reader *in, const iges_entity *entity, const weighted_point *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!is_in_range(points[i]))
            return reader_fail(in, entity, "bad-coordinates", "control point %zu is out of range", i + 1);
    return true;
}

typedef struct control_net {
    const iges_entity *entity;
    size_t parameter, count; /* the weights begin there, and the points follow them */
    bool is_polynomial;
    const transform *map;
    weighted_point *points;
    atomic_bool has_fault;
} control_net;

/* Only the ratios of the weights matter, and some writers leave those of a polynomial at zero. */
static inline double weight_in_net(const control_net *net, size_t index)
{
    double first = entity_real(net->entity, net->parameter),
           given = entity_real(net->entity, net->parameter + index);
    return net->is_polynomial && given == 0 && first == 0 ? 1 : first < 0 ? -given : given;
}

static bool is_sound_weight(double weight)
{
    return weight > 0 && isnormal(weight);
}

static void read_stretch_of_net(job *work, void *data, uint32_t first, uint32_t end)
{
    control_net *net = data;
    bool is_sound = true;
    (void)work;
    for (size_t i = first; i < end; i++) {
        double weight = weight_in_net(net, i);
        vec3 point = transform_point(net->map, entity_vec3(net->entity, net->parameter + net->count + 3 * i));
        net->points[i] = weighted(point, weight);
        is_sound &= is_sound_weight(weight) && is_in_range(net->points[i]);
    }
    if (!is_sound)
        net->has_fault = true;
}

static const weighted_point *read_control_points(reader *in, const iges_entity *entity, size_t parameter,
                                                 size_t count, bool is_polynomial, const transform *map)
{
    if (!holds(in, entity, (double)parameter + 4 * (double)count - 1))
        return NULL;
    control_net net = {entity,        parameter, count,
                       is_polynomial, map,       NEW_ARRAY(in->work->keep, weighted_point, count),
                       false};
    job_for_stretches(in->work, (uint32_t)count, POINTS_PER_STRETCH, read_stretch_of_net, &net);
    for (size_t i = 0; net.has_fault && i < count; i++)
        if (!is_sound_weight(weight_in_net(&net, i)))
            return reader_fail(in, entity, "bad-weights", "weight %zu is %g, and must be positive", i + 1,
                               entity_real(entity, parameter + i));
    return !net.has_fault || are_in_range(in, entity, net.points, count) ? net.points : NULL;
}

const curve *read_nurbs_curve(reader *in, const iges_entity *entity, const transform *map)
{
    nurbs_curve spline = {0};
    size_t at = 7;
    if (!read_basis(in, entity, entity_integer(entity, 1), entity_integer(entity, 2), &at, &spline.basis))
        return NULL;
    spline.points = read_control_points(in, entity, at, spline.basis.count, entity_integer(entity, 5), map);
    if (!spline.points)
        return NULL;
    at += 4 * (size_t)spline.basis.count;
    return curve_nurbs(in->work->keep, spline, entity_real(entity, at), entity_real(entity, at + 1));
}

const surface *read_nurbs_surface(reader *in, const iges_entity *entity, const transform *map)
{
    nurbs_surface spline = {0};
    size_t at = 10;
    for (size_t axis = 0; axis < 2; axis++)
        if (!read_basis(in, entity, entity_integer(entity, 1 + axis), entity_integer(entity, 3 + axis), &at,
                        &spline.basis[axis]))
            return NULL;
    size_t count = (size_t)spline.basis[0].count * spline.basis[1].count;
    spline.points = read_control_points(in, entity, at, count, entity_integer(entity, 7), map);
    if (!spline.points)
        return NULL;
    at += 4 * count;
    box2 range = {v2(entity_real(entity, at), entity_real(entity, at + 2)),
                  v2(entity_real(entity, at + 1), entity_real(entity, at + 3))};
    return surface_nurbs_surveyed(in->work, spline, range);
}

/* The knots of cubic Bezier segments between the breakpoints that begin at `parameter`. */
static bool read_breakpoints(reader *in, const iges_entity *entity, size_t parameter, uint32_t segments,
                             knot_vector *basis)
{
    uint32_t count = CUBIC * segments + 1;
    double *knots = NEW_ARRAY(in->work->keep, double, count + CUBIC_TERMS);
    for (uint32_t i = 0; i < count + CUBIC_TERMS; i++) {
        uint32_t breakpoint = i ? (i - 1) / CUBIC : 0;
        knots[i] = entity_real(entity, parameter + (breakpoint < segments ? breakpoint : segments));
    }
    *basis = (knot_vector){knots, CUBIC, count};
    return is_sound(in, entity, basis);
}

static double segment_width(const knot_vector *basis, uint32_t segment)
{
    return basis->knots[CUBIC * (segment + 1) + 1] - basis->knots[CUBIC * (segment + 1)];
}

/* From the coefficients of 1, s, s^2 and s^3 over 0..width to Bezier points, in place. */
static void powers_to_bezier(vec3 *terms, size_t step, double width)
{
    vec3 a = terms[0], b = v3_scale(terms[step], width), c = v3_scale(terms[2 * step], width * width),
         d = v3_scale(terms[3 * step], width * width * width);
    terms[step] = v3_add_scaled(a, b, 1.0 / 3);
    terms[2 * step] = v3_add_scaled(v3_add_scaled(a, b, 2.0 / 3), c, 1.0 / 3);
    terms[3 * step] = v3_add(v3_add(a, b), v3_add(c, d));
}

/* All the coefficients of x come first, then those of y, then those of z. */
static void read_terms(const iges_entity *entity, size_t parameter, size_t count, vec3 *terms)
{
    for (size_t i = 0; i < count; i++)
        for (size_t axis = 0; axis < 3; axis++)
            terms[i].at[axis] = entity_real(entity, parameter + axis * count + i);
}

const curve *read_cubic_curve(reader *in, const iges_entity *entity, const transform *map)
{
    int32_t segments = entity_integer(entity, 4);
    if (segments < 1)
        return reader_fail(in, entity, "bad-knots", "it has no segment");
    size_t first = 6 + (size_t)segments;
    nurbs_curve spline = {0};
    if (!holds(in, entity, (double)first + (double)SEGMENT_VALUES * segments - 1) ||
        !read_breakpoints(in, entity, 5, (uint32_t)segments, &spline.basis))
        return NULL;
    weighted_point *points = NEW_ARRAY(in->work->keep, weighted_point, spline.basis.count);
    for (uint32_t i = 0; i < (uint32_t)segments; i++) {
        vec3 terms[CUBIC_TERMS];
        read_terms(entity, first + (size_t)SEGMENT_VALUES * i, CUBIC_TERMS, terms);
        powers_to_bezier(terms, 1, segment_width(&spline.basis, i));
        for (uint32_t k = 0; k < CUBIC_TERMS; k++)
            points[CUBIC * i + k] = weighted(transform_point(map, terms[k]), 1);
    }
    spline.points = points;
    return are_in_range(in, entity, points, spline.basis.count) ? curve_nurbs(in->work->keep, spline, 0, 0)
                                                                : NULL;
}

const surface *read_cubic_surface(reader *in, const iges_entity *entity, const transform *map)
{
    if (entity_integer(entity, 3) < 1 || entity_integer(entity, 4) < 1)
        return reader_fail(in, entity, "bad-knots", "it has no patch");
    uint32_t columns = (uint32_t)entity_integer(entity, 3), rows = (uint32_t)entity_integer(entity, 4);
    /* Each run of patches along v is followed by one that means nothing. */
    size_t first = 7 + (size_t)columns + rows, run = (size_t)rows + 1;
    nurbs_surface spline = {0};
    if (!holds(in, entity, (double)first + PATCH_VALUES * ((double)columns * (double)run - 1) - 1) ||
        !read_breakpoints(in, entity, 5, columns, &spline.basis[0]) ||
        !read_breakpoints(in, entity, 6 + (size_t)columns, rows, &spline.basis[1]))
        return NULL;
    size_t width = spline.basis[0].count;
    weighted_point *points = NEW_ARRAY(in->work->keep, weighted_point, width * spline.basis[1].count);
    for (uint32_t i = 0; i < columns; i++) {
        for (uint32_t j = 0; j < rows; j++) {
            vec3 terms[PATCH_TERMS];
            read_terms(entity, first + PATCH_VALUES * (i * run + j), PATCH_TERMS, terms);
            for (size_t k = 0; k < CUBIC_TERMS; k++)
                powers_to_bezier(terms + CUBIC_TERMS * k, 1, segment_width(&spline.basis[0], i));
            for (size_t k = 0; k < CUBIC_TERMS; k++)
                powers_to_bezier(terms + k, CUBIC_TERMS, segment_width(&spline.basis[1], j));
            for (uint32_t k = 0; k < PATCH_TERMS; k++)
                points[(CUBIC * j + k / CUBIC_TERMS) * width + CUBIC * i + k % CUBIC_TERMS] =
                    weighted(transform_point(map, terms[k]), 1);
        }
    }
    spline.points = points;
    return are_in_range(in, entity, points, width * spline.basis[1].count)
               ? surface_nurbs(in->work->keep, spline, (box2){0})
               : NULL;
}
