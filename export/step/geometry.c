/* The points, curves and surfaces of ISO 10303-42. */
#include "export/step/writer.h"
#include "kernel/base/number.h"

step_id write_step_point(step_file *file, const char *name, vec3 point)
{
    return step_entity(file, "CARTESIAN_POINT(%s,%v)", name, point);
}

static step_id write_direction(step_file *file, vec3 direction)
{
    return step_entity(file, "DIRECTION('',%v)", v3_length(direction) > 0 ? direction : v3(1, 0, 0));
}

step_id write_step_frame(step_file *file, const transform *frame)
{
    step_id origin = write_step_point(file, NULL, frame->origin), axis = write_direction(file, frame->z),
            reference = write_direction(file, frame->x);
    return step_entity(file, "AXIS2_PLACEMENT_3D('',%e,%e,%e)", origin, axis, reference);
}

static bool is_rational(const weighted_point *points, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (points[i].w != points[0].w)
            return true;
    return false;
}

/* Gives the first; the others follow it. */
static step_id write_control_points(step_file *file, const weighted_point *points, size_t count, bool is_flat)
{
    for (size_t i = 0; i < count; i++) {
        vec3 point = unweighted(points[i]);
        if (is_flat)
            step_entity(file, "CARTESIAN_POINT('',(%r,%r))", point.x, point.y);
        else
            write_step_point(file, NULL, point);
    }
    return file->last + 1 - (step_id)count;
}

/* A list of the points' entities, or of their weights where `first` is 0. */
static void put_row(step_file *file, const weighted_point *points, step_id first, uint32_t count,
                    uint32_t step)
{
    for (uint32_t i = 0; i < count; i++) {
        step_put(file, i ? "," : "(");
        if (first)
            step_put(file, "%e", first + i * step);
        else
            step_put(file, "%r", points[(size_t)i * step].w);
    }
    step_put(file, ")");
}

/* A list for each u. */
static void put_net(step_file *file, const nurbs_surface *spline, step_id first)
{
    for (uint32_t i = 0; i < spline->basis[0].count; i++) {
        step_put(file, i ? "," : "(");
        put_row(file, spline->points + i, first ? first + i : 0, spline->basis[1].count,
                spline->basis[0].count);
    }
    step_put(file, ")");
}

/* The distinct knots, or how often each stands. Those that would be written alike are one. */
static void put_knots(step_file *file, const knot_vector *basis, bool as_multiplicities)
{
    uint32_t length = (uint32_t)knots_length(basis);
    for (uint32_t i = 0, end = 0; i < length; i = end) {
        while (end < length && round_off_noise(basis->knots[end]) == round_off_noise(basis->knots[i]))
            end++;
        step_put(file, i ? "," : "(");
        if (as_multiplicities)
            step_put(file, "%i", end - i);
        else
            step_put(file, "%r", basis->knots[i]);
    }
    step_put(file, "),");
}

/* A rational spline is an instance of several entities at once, which stand in alphabetical order. */
static step_id write_spline(step_file *file, const char *name, const nurbs_curve *spline, bool is_flat)
{
    uint32_t count = spline->basis.count;
    bool has_weights = is_rational(spline->points, count);
    step_id first = write_control_points(file, spline->points, count, is_flat);
    step_begin(file);
    if (has_weights)
        step_put(file, "(BOUNDED_CURVE()B_SPLINE_CURVE(%i,", spline->basis.degree);
    else
        step_put(file, "B_SPLINE_CURVE_WITH_KNOTS(%s,%i,", name, spline->basis.degree);
    put_row(file, spline->points, first, count, 1);
    step_put(file, ",.UNSPECIFIED.,.F.,.F.%w", has_weights ? ")B_SPLINE_CURVE_WITH_KNOTS(" : ",");
    put_knots(file, &spline->basis, true);
    put_knots(file, &spline->basis, false);
    step_put(file, ".UNSPECIFIED.)");
    if (has_weights) {
        step_put(file, "CURVE()GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_CURVE(");
        put_row(file, spline->points, 0, count, 1);
        step_put(file, ")REPRESENTATION_ITEM(%s))", name);
    }
    return step_end(file);
}

static step_id write_spline_surface(step_file *file, const nurbs_surface *spline)
{
    size_t count = nurbs_point_count(spline);
    bool has_weights = is_rational(spline->points, count);
    step_id first = write_control_points(file, spline->points, count, false);
    step_begin(file);
    step_put(file,
             has_weights ? "(BOUNDED_SURFACE()B_SPLINE_SURFACE(%i,%i,"
                         : "B_SPLINE_SURFACE_WITH_KNOTS('',%i,%i,",
             spline->basis[0].degree, spline->basis[1].degree);
    put_net(file, spline, first);
    step_put(file, ",.UNSPECIFIED.,.F.,.F.,.F.%w", has_weights ? ")B_SPLINE_SURFACE_WITH_KNOTS(" : ",");
    for (int list = 0; list < 4; list++)
        put_knots(file, &spline->basis[list % 2], list < 2);
    step_put(file, ".UNSPECIFIED.)");
    if (has_weights) {
        step_put(file, "GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_SURFACE(");
        put_net(file, spline, 0);
        step_put(file, ")REPRESENTATION_ITEM('')SURFACE())");
    }
    return step_end(file);
}

step_id write_step_curve(step_file *file, const curve *plain)
{
    if (plain->kind == CURVE_NURBS)
        return write_spline(file, NULL, &plain->nurbs, false);
    if (plain->kind == CURVE_LINE) {
        step_id origin = write_step_point(file, NULL, plain->conic.origin),
                along = step_entity(file, "VECTOR('',%e,1.)", write_direction(file, plain->conic.x));
        return step_entity(file, "LINE('',%e,%e)", origin, along);
    }
    transform frame =
        transform_frame(plain->conic.origin, v3_cross(plain->conic.x, plain->conic.y), plain->conic.x);
    return step_entity(file, "CIRCLE('',%e,%r)", write_step_frame(file, &frame), v3_length(plain->conic.x));
}

step_id write_step_wire(step_file *file, const char *name, const curve *plain)
{
    if (plain->kind == CURVE_NURBS)
        return write_spline(file, name, &plain->nurbs, false);
    step_id whole = write_step_curve(file, plain),
            from = write_step_point(file, NULL, curve_point(plain, plain->start)),
            to = write_step_point(file, NULL, curve_point(plain, plain->end));
    return step_entity(
        file, "TRIMMED_CURVE(%s,%e,(%e,PARAMETER_VALUE(%r)),(%e,PARAMETER_VALUE(%r)),.T.,.PARAMETER.)", name,
        whole, from, plain->start, to, plain->end);
}

step_id write_step_pcurve(step_writer *out, step_id support, const nurbs_curve *spline)
{
    step_file *file = &out->file;
    if (!out->parameter_context)
        out->parameter_context =
            step_entity(file, "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()"
                              "REPRESENTATION_CONTEXT('',''))");
    step_id holder = step_entity(file, "DEFINITIONAL_REPRESENTATION('',(%e),%e)",
                                 write_spline(file, NULL, spline, true), out->parameter_context);
    return step_entity(file, "PCURVE('',%e,%e)", support, holder);
}

static step_id write_revolution(step_file *file, const prepared_surface *support)
{
    step_id profile = write_step_curve(file, support->generatrix),
            origin = write_step_point(file, NULL, support->frame.origin),
            axis = step_entity(file, "AXIS1_PLACEMENT('',%e,%e)", origin,
                               write_direction(file, support->frame.z));
    return step_entity(file, "SURFACE_OF_REVOLUTION('',%e,%e)", profile, axis);
}

step_id write_step_surface(step_file *file, const prepared_surface *support)
{
    static const char *const PATTERNS[] = {[PREPARED_PLANE] = "PLANE('',%e)",
                                           [PREPARED_CYLINDER] = "CYLINDRICAL_SURFACE('',%e,%r)",
                                           [PREPARED_CONE] = "CONICAL_SURFACE('',%e,%r,%r)",
                                           [PREPARED_SPHERE] = "SPHERICAL_SURFACE('',%e,%r)",
                                           [PREPARED_TORUS] = "TOROIDAL_SURFACE('',%e,%r,%r)"};
    if (support->kind == PREPARED_SPLINE)
        return write_spline_surface(file, &support->spline);
    if (support->kind == PREPARED_REVOLUTION)
        return write_revolution(file, support);
    return step_entity(file, PATTERNS[support->kind], write_step_frame(file, &support->frame),
                       support->radius, support->second);
}
