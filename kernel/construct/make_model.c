/* The public face of construction. */
#include "igeskit/construct.h"

#include "kernel/construct/construct.h"
#include "kernel/geometry/copy.h"

#define DEGREES_IN_TURN 360

typedef struct request request;
typedef const char *model_maker(const construction *site, const request *asked, ik_model *model);

struct request {
    model_maker *make;
    const ik_frame *frame;
    primitive shape;
    sweep motion;
    const double *points;
    const ik_model *const *sources;
    size_t count; /* of points or sources */
};

static vec3 vector_of(const double *xyz)
{
    return xyz ? v3(xyz[0], xyz[1], xyz[2]) : v3(NAN, NAN, NAN);
}

static void fill_model(job *work, ik_model *model, const void *data)
{
    const request *asked = data;
    const ik_frame *frame = asked->frame;
    construction site = {work, transform_identity(), NEW(work->keep, attributes)};
    const char *fault = frame ? make_frame(vector_of(frame->origin), vector_of(frame->z_axis),
                                           vector_of(frame->x_axis), &site.placement)
                              : NULL;
    fault = fault ? fault : asked->make(&site, asked, model);
    if (fault)
        job_fail(work, IK_ERROR_ARGUMENT, "bad-shape", NOWHERE, "the shape cannot be made: %s", fault);
}

static ik_status make_model(const ik_context *context, request asked, ik_model **model)
{
    return model_build(context, fill_model, &asked, model);
}

static const char *add_primitive(const construction *site, const request *asked, ik_model *model)
{
    return make_primitive(site, asked->shape, &model_add_placed_part(site->work->keep, model, true)->body);
}

static ik_status make_solid(const ik_context *context, const ik_frame *frame, primitive shape,
                            ik_model **model)
{
    return make_model(context, (request){add_primitive, frame, .shape = shape}, model);
}

ik_status ik_model_make_block(const ik_context *context, const ik_frame *frame, double x, double y, double z,
                              ik_model **model)
{
    return ik_model_make_wedge(context, frame, x, y, z, x, model);
}

ik_status ik_model_make_wedge(const ik_context *context, const ik_frame *frame, double x, double y, double z,
                              double top_x, ik_model **model)
{
    return make_solid(context, frame, (primitive){PRIMITIVE_WEDGE, {x, y, z, top_x}}, model);
}

ik_status ik_model_make_cylinder(const ik_context *context, const ik_frame *frame, double radius,
                                 double height, ik_model **model)
{
    return ik_model_make_cone(context, frame, radius, radius, height, model);
}

ik_status ik_model_make_cone(const ik_context *context, const ik_frame *frame, double base_radius,
                             double top_radius, double height, ik_model **model)
{
    return make_solid(context, frame, (primitive){PRIMITIVE_CONE, {height, base_radius, top_radius}}, model);
}

ik_status ik_model_make_sphere(const ik_context *context, const ik_frame *frame, double radius,
                               ik_model **model)
{
    return ik_model_make_ellipsoid(context, frame, radius, radius, radius, model);
}

ik_status ik_model_make_ellipsoid(const ik_context *context, const ik_frame *frame, double x_radius,
                                  double y_radius, double z_radius, ik_model **model)
{
    return make_solid(context, frame, (primitive){PRIMITIVE_ELLIPSOID, {x_radius, y_radius, z_radius}},
                      model);
}

ik_status ik_model_make_torus(const ik_context *context, const ik_frame *frame, double major_radius,
                              double minor_radius, ik_model **model)
{
    return make_solid(context, frame, (primitive){PRIMITIVE_TORUS, {major_radius, minor_radius}}, model);
}

static void add_wire(const construction *site, ik_model *model, const curve *path)
{
    arena *keep = site->work->keep;
    body_add_wire(keep, &model_add_placed_part(keep, model, false)->body, curve_whole(path),
                  site->attributes);
}

static const char *add_polyline(const construction *site, const request *asked, ik_model *model)
{
    arena *keep = site->work->keep;
    if (!asked->points || !asked->count || asked->count >= NONE)
        return "it has no points";
    const vec3 *points = COPY_ARRAY(keep, vec3, asked->points, asked->count);
    for (size_t i = 0; i < asked->count; i++)
        if (!v3_is_finite(points[i]))
            return "a point is not finite";
    if (asked->count == 1)
        body_add_point(keep, &model_add_placed_part(keep, model, false)->body, points[0], site->attributes);
    else
        add_wire(site, model, curve_polyline(keep, points, (uint32_t)asked->count));
    return NULL;
}

ik_status ik_model_make_polyline(const ik_context *context, const double *points, size_t count,
                                 ik_model **model)
{
    return make_model(context, (request){add_polyline, .points = points, .count = count}, model);
}

/* Not a number unless it is above 0 and at most a turn. */
static double turn_in_radians(double degrees)
{
    return degrees > 0 && degrees <= DEGREES_IN_TURN ? degrees / DEGREES_IN_TURN * FULL_TURN : NAN;
}

static const char *add_arc(const construction *site, const request *asked, ik_model *model)
{
    const transform *frame = &site->placement;
    double radius = asked->shape.sizes[0];
    if (radius < 0 || !isnormal(square(radius) * asked->motion.angle))
        return "its radius or angle is out of range";
    add_wire(site, model,
             curve_conic(site->work->keep, CURVE_ELLIPSE, frame->origin, v3_scale(frame->x, radius),
                         v3_scale(frame->y, radius), 0, asked->motion.angle));
    return NULL;
}

ik_status ik_model_make_arc(const ik_context *context, const ik_frame *frame, double radius, double degrees,
                            ik_model **model)
{
    return make_model(
        context, (request){add_arc, frame, .shape.sizes = {radius}, .motion.angle = turn_in_radians(degrees)},
        model);
}

static curve_span placed_copy(arena *keep, curve_span span, const instance *placed)
{
    span.curve = curve_transformed(keep, curve_copy(keep, span.curve), &placed->placement);
    return span;
}

static const char *add_face(const construction *site, const request *asked, ik_model *model)
{
    job *work = site->work;
    curve_span_array outline = {0};
    for (size_t n = 0; asked->sources && n < asked->count; n++) {
        const ik_model *source = asked->sources[n];
        for (uint32_t i = 0; source && i < source->instances.count; i++) {
            const body *wires = &source->parts.items[source->instances.items[i].part].body;
            for (uint32_t k = 0; k < wires->edges.count; k++)
                if (edge_is_wire(&wires->edges.items[k]))
                    PUSH(work->scratch, outline,
                         placed_copy(work->keep, wires->edges.items[k].span, &source->instances.items[i]));
        }
    }
    loose_face flat;
    const char *fault = flat_face(work, outline.items, outline.count, &flat);
    return fault ? fault
                 : construct_body(
                       site, (loose_body){.faces = {&flat, 1, 1},
                                          .result = &model_add_placed_part(work->keep, model, false)->body});
}

ik_status ik_model_make_face(const ik_context *context, const ik_model *const *outlines, size_t count,
                             ik_model **model)
{
    return make_model(context, (request){add_face, .sources = outlines, .count = count}, model);
}

loose_face profile_of_face(job *work, const body *source, uint32_t index, const instance *placed)
{
    const face *this_face = &source->faces.items[index];
    loose_face profile = {.surface = surface_transformed(
                              work->keep, surface_copy(work->keep, this_face->surface), &placed->placement),
                          .loops_are_directed = transform_determinant(&placed->placement) > 0};
    for (uint32_t i = 0; i < this_face->loop_count; i++)
        PUSH(work->scratch, profile.loops, (loose_loop){.is_outer = i == 0});
    FOR_EACH_COEDGE_OF_FACE (use, source, index) {
        const coedge *side = &source->coedges.items[use];
        bool is_seam = side->radial != use && coedge_face(source, side->radial) == index;
        if (!side->trim.is_degenerate && !is_seam)
            PUSH(work->scratch, profile.loops.items[side->loop - this_face->first_loop].in_space,
                 (loose_edge){placed_copy(work->keep, trim_span(&side->trim), placed), 0});
    }
    return profile;
}

static const char *sweep_instance(const construction *site, const sweep *motion, const body *source,
                                  const instance *placed, ik_model *model)
{
    arena *keep = site->work->keep;
    const char *fault = NULL;
    for (uint32_t i = 0; i < source->vertices.count; i++) {
        const vertex *this_vertex = &source->vertices.items[i];
        if (!this_vertex->attributes)
            continue;
        const curve *path =
            sweep_point(keep, motion, transform_point(&placed->placement, this_vertex->point));
        if (!path)
            return "a vertex lies on the axis";
        add_wire(site, model, path);
    }
    for (uint32_t i = 0; !fault && i < source->edges.count; i++)
        if (edge_is_wire(&source->edges.items[i]))
            fault = sweep_wire(site, motion, placed_copy(keep, source->edges.items[i].span, placed),
                               &model_add_placed_part(keep, model, false)->body);
    for (uint32_t i = 0; !fault && i < source->faces.count; i++) {
        loose_face profile = profile_of_face(site->work, source, i, placed);
        fault = sweep_face(site, motion, &profile, &model_add_placed_part(keep, model, true)->body);
    }
    return fault;
}

static const char *add_sweeps(const construction *site, const request *asked, ik_model *model)
{
    const ik_model *source = asked->sources[0];
    const sweep *motion = &asked->motion;
    if (!isnormal(v3_dot(motion->direction, motion->direction)) || !v3_is_finite(motion->axis_point) ||
        isnan(motion->angle))
        return "its direction is zero, or its axis or angle is out of range";
    const char *fault = NULL;
    for (uint32_t i = 0; source && !fault && i < source->instances.count; i++) {
        const instance *placed = &source->instances.items[i];
        fault = sweep_instance(site, motion, &source->parts.items[placed->part].body, placed, model);
    }
    return fault || model->parts.count ? fault : "there is nothing to sweep";
}

ik_status ik_model_extrude(const ik_context *context, const ik_model *profile, const double shift[3],
                           ik_model **model)
{
    return make_model(
        context, (request){add_sweeps, .motion.direction = vector_of(shift), .sources = &profile}, model);
}

ik_status ik_model_revolve(const ik_context *context, const ik_model *profile, const double axis_point[3],
                           const double axis[3], double degrees, ik_model **model)
{
    sweep motion = {v3_unit(vector_of(axis)), vector_of(axis_point), turn_in_radians(degrees)};
    return make_model(context, (request){add_sweeps, .motion = motion, .sources = &profile}, model);
}
