/* The entities of points, curves and surfaces. */
#include "iges/export/emitter.h"
#include "kernel/geometry/spline_strip.h"
#include "kernel/math/tolerances.h"

enum { PARAMETRIC_USE = 5 };

static int32_t emit_vectors(const emitter *out, int32_t type, const vec3 *vectors, size_t count)
{
    record values = {0};
    for (size_t i = 0; i < count; i++)
        add_vector(out, &values, vectors[i]);
    if (type == 116)
        add_integer(out, &values, 0);
    return emit(out, type, 0, values);
}

int32_t emit_point(const emitter *out, vec3 point)
{
    return emit_vectors(out, 116, &point, 1);
}

int32_t emit_direction(const emitter *out, vec3 direction)
{
    return emit_vectors(out, 123, &direction, 1);
}

int32_t emit_line(const emitter *out, vec3 from, vec3 to)
{
    return emit_vectors(out, 110, (vec3[]){from, to}, 2);
}

static int32_t emit_arc(const emitter *out, const curve *arc)
{
    transform frame = transform_frame(arc->conic.origin, v3_cross(arc->conic.x, arc->conic.y), arc->conic.x);
    int32_t matrix = document_append_matrix(out->work, out->document, &frame);
    double radius = v3_length(arc->conic.x),
           end = arc->end < FULL_TURN * (1 - ROUNDING_FRACTION) ? arc->end : 0;
    record values = {0};
    add_vector(out, &values, v3(0, 0, 0));
    add_real(out, &values, radius);
    add_vector(out, &values, v3(0, radius * cos(end), radius * sin(end)));
    int32_t entity = emit(out, 100, 0, values);
    document_edit(out->document, entity)->matrix = matrix;
    return entity;
}

static bool is_polynomial(const weighted_point *points, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (points[i].w != points[0].w)
            return false;
    return true;
}

static bool rows_close(control_rows rows)
{
    double gap = 0, size = 0;
    for (uint32_t row = 0; row < rows.row_count; row++) {
        const weighted_point *points = rows.points + row * rows.row_step;
        vec3 start = unweighted(points[0]);
        gap = greater(gap, v3_distance(start, unweighted(points[(rows.basis->count - 1) * rows.step])));
        size = greater(size, v3_distance(start, unweighted(points[rows.basis->count / 2 * rows.step])));
    }
    return gap < ROUNDING_FRACTION * size;
}

static void add_knots(const emitter *out, record *values, const knot_vector *basis)
{
    for (uint32_t i = 0; i <= basis->count + basis->degree; i++)
        add_real(out, values, basis->knots[i]);
}

static void add_control_points(const emitter *out, record *values, const weighted_point *points, size_t count)
{
    RESERVE(out->work->scratch, *values, 4 * count);
    for (size_t i = 0; i < count; i++)
        add_real(out, values, points[i].w);
    for (size_t i = 0; i < count; i++)
        add_vector(out, values, unweighted(points[i]));
}

static int32_t emit_spline(const emitter *out, const nurbs_curve *spline, bool is_flat)
{
    record values = {0};
    int64_t head[] = {spline->basis.count - 1,
                      spline->basis.degree,
                      is_flat,
                      rows_close(nurbs_curve_rows(spline)),
                      is_polynomial(spline->points, spline->basis.count),
                      0};
    for (size_t i = 0; i < COUNT_OF(head); i++)
        add_integer(out, &values, head[i]);
    add_knots(out, &values, &spline->basis);
    add_control_points(out, &values, spline->points, spline->basis.count);
    add_real(out, &values, knots_start(&spline->basis));
    add_real(out, &values, knots_end(&spline->basis));
    add_vector(out, &values, v3(0, 0, is_flat));
    return emit(out, 126, 0, values);
}

int32_t emit_curve(const emitter *out, const curve *plain)
{
    if (plain->kind == CURVE_LINE)
        return emit_line(out, curve_point(plain, plain->start), curve_point(plain, plain->end));
    return plain->kind == CURVE_ELLIPSE ? emit_arc(out, plain) : emit_spline(out, &plain->nurbs, false);
}

int32_t emit_pcurve(const emitter *out, nurbs_curve spline, bool reversed)
{
    if (reversed)
        spline = strip_curve(strip_over(out->work->scratch, curve_strip(spline), knots_end(&spline.basis),
                                        knots_start(&spline.basis)));
    int32_t entity = emit_spline(out, &spline, true);
    document_edit(out->document, entity)->use = PARAMETRIC_USE;
    return entity;
}

static int32_t emit_spline_surface(const emitter *out, const nurbs_surface *spline)
{
    const knot_vector *basis = spline->basis;
    size_t count = (size_t)basis[0].count * basis[1].count;
    record values = {0};
    int64_t head[] = {basis[0].count - 1,
                      basis[1].count - 1,
                      basis[0].degree,
                      basis[1].degree,
                      rows_close(nurbs_surface_rows(spline, 0)),
                      rows_close(nurbs_surface_rows(spline, 1)),
                      is_polynomial(spline->points, count),
                      0,
                      0};
    for (size_t i = 0; i < COUNT_OF(head); i++)
        add_integer(out, &values, head[i]);
    add_knots(out, &values, &basis[0]);
    add_knots(out, &values, &basis[1]);
    add_control_points(out, &values, spline->points, count);
    for (int axis = 0; axis < 2; axis++) {
        add_real(out, &values, knots_start(&basis[axis]));
        add_real(out, &values, knots_end(&basis[axis]));
    }
    return emit(out, 128, 0, values);
}

static int32_t emit_revolution(const emitter *out, const prepared_surface *support)
{
    const transform *frame = &support->frame;
    record values = {0};
    double length = greater(1, v3_length(frame->origin));
    add_integer(out, &values, emit_line(out, frame->origin, v3_add_scaled(frame->origin, frame->z, length)));
    add_integer(out, &values, emit_curve(out, support->generatrix));
    add_real(out, &values, 0);
    add_real(out, &values, support->second);
    return emit(out, 120, 0, values);
}

static int32_t emit_analytic(const emitter *out, const prepared_surface *support)
{
    static const int32_t TYPES[] = {
        [PREPARED_PLANE] = 190, [PREPARED_CYLINDER] = 192, [PREPARED_SPHERE] = 196, [PREPARED_TORUS] = 198};
    int32_t type = TYPES[support->kind];
    record values = {0};
    add_integer(out, &values, emit_point(out, support->frame.origin));
    if (type == 196)
        add_real(out, &values, support->radius);
    add_integer(out, &values, emit_direction(out, support->frame.z));
    if (type != 190 && type != 196)
        add_real(out, &values, support->radius);
    if (type == 198)
        add_real(out, &values, support->second);
    add_integer(out, &values, emit_direction(out, support->frame.x));
    return emit(out, type, 1, values);
}

int32_t emit_surface(const emitter *out, const prepared_surface *support)
{
    if (support->kind == PREPARED_SPLINE)
        return emit_spline_surface(out, &support->spline);
    return support->kind == PREPARED_REVOLUTION ? emit_revolution(out, support) : emit_analytic(out, support);
}
