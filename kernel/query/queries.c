/* The public face of the queries. */
#include <stdlib.h>

#include "kernel/geometry/curvature.h"
#include "kernel/geometry/poles.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"
#include "kernel/query/viewpoint.h"
#include "kernel/topology/model.h"

void ik_query_options_init(ik_query_options *options, size_t size)
{
    init_sized_struct(options, size);
}

typedef struct query_call {
    query_function *function;
    query asked;
} query_call;

static void run_function(job *work, void *data)
{
    query_call *call = data;
    call->asked.work = work;
    call->function(&call->asked);
}

ik_status refuse_argument(const ik_context *context, const char *why)
{
    return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s", why);
}

ik_status run_query(const ik_context *context, query_function *function, query asked, int figure_count,
                    const ik_query_options *options, ik_answers **answers)
{
    ik_query_options chosen = {.size = sizeof chosen};
    if (options)
        copy_sized_struct(&chosen, options);
    if (!answers || !asked.figures[0] || !asked.figures[figure_count - 1])
        return refuse_argument(context, "a figure, or the place for the answers, is missing");
    if (function != find_ray_hits &&
        (asked.figures[0]->facets.count || asked.figures[figure_count - 1]->facets.count))
        return refuse_argument(context, "a mesh takes rays only; other queries need exact shapes");
    if (!(chosen.tolerance >= 0 && isfinite(chosen.tolerance)))
        return refuse_argument(context, "the tolerance is negative or not finite");
    if (!v3_is_finite(asked.point) || !v3_is_finite(asked.direction))
        return refuse_argument(context,
                               "a point or a direction is missing, not finite, or a direction of no length");
    asked.tolerance = chosen.tolerance > 0 ? chosen.tolerance
                                           : default_tolerance(asked.figures[0]->whole.box,
                                                               asked.figures[figure_count - 1]->whole.box);
    asked.result = calloc(1, sizeof *asked.result);
    if (!asked.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &asked.result->memory, run_function, &(query_call){function, asked});
    if (status == IK_OK)
        *answers = asked.result;
    else
        ik_answers_destroy(asked.result);
    return status;
}

vec3 given_point(const double *xyz)
{
    return xyz ? v3(xyz[0], xyz[1], xyz[2]) : v3(NAN, NAN, NAN);
}

vec3 given_direction(const double *xyz)
{
    return v3_scale(given_point(xyz), 1 / v3_length(given_point(xyz)));
}

void add_extrema(query *q)
{
    static const extremum_kind KINDS[] = {[IK_EXTREMUM_NEAREST] = EXTREMA_NEAREST,
                                          [IK_EXTREMUM_FARTHEST] = EXTREMA_FARTHEST,
                                          [IK_EXTREMUM_NORMAL] = EXTREMA_NORMAL};
    extremum_array found =
        find_extrema(q->work->scratch, (const figure *[]){&q->figures[0]->whole, &q->figures[1]->whole},
                     KINDS[q->kind], q->tolerance);
    for (const extremum *this_extremum = found.items; this_extremum < found.items + found.count;
         this_extremum++)
        add_answer(q, this_extremum->is_isolated ? IK_RELATION_PLAIN : IK_RELATION_COINCIDENT,
                   this_extremum->places)
            ->facts.value = this_extremum->distance;
}

ik_status ik_find_extrema(const ik_context *context, ik_extremum kind, const ik_figure *first,
                          const ik_figure *second, const ik_query_options *options, ik_answers **answers)
{
    if ((unsigned)kind > IK_EXTREMUM_NORMAL)
        return refuse_argument(context, "there is no such kind of extremum");
    return run_query(context, add_extrema, (query){.figures = {first, second}, .kind = (int)kind}, 2, options,
                     answers);
}

ik_status ik_find_intersections(const ik_context *context, const ik_figure *first, const ik_figure *second,
                                const ik_query_options *options, ik_answers **answers)
{
    return run_query(context, find_intersections, (query){.figures = {first, second}}, 2, options, answers);
}

ik_status ik_find_self_intersections(const ik_context *context, const ik_figure *curves,
                                     const ik_query_options *options, ik_answers **answers)
{
    return run_query(context, find_self_intersections, (query){.figures = {curves}}, 1, options, answers);
}

ik_status ik_find_curve_features(const ik_context *context, ik_curve_feature kind, const ik_figure *curves,
                                 const double direction[3], ik_answers **answers)
{
    if ((unsigned)kind > IK_FEATURE_TANGENT)
        return refuse_argument(context, "there is no such kind of feature");
    query asked = {.figures = {curves},
                   .kind = (int)kind,
                   .direction = kind == IK_FEATURE_TANGENT ? given_direction(direction) : v3(0, 0, 0)};
    return run_query(context, find_curve_features, asked, 1, NULL, answers);
}

ik_status ik_classify(const ik_context *context, const ik_figure *subject, const ik_figure *target,
                      const ik_query_options *options, ik_answers **answers)
{
    return run_query(context, classify_figure, (query){.figures = {subject, target}}, 2, options, answers);
}

ik_status ik_cast_ray(const ik_context *context, const ik_figure *target, const double origin[3],
                      const double direction[3], const ik_query_options *options, ik_answers **answers)
{
    return run_query(
        context, find_ray_hits,
        (query){.figures = {target}, .point = given_point(origin), .direction = given_direction(direction)},
        1, options, answers);
}

ik_status ik_project(const ik_context *context, const ik_figure *subject, const ik_figure *target,
                     const double direction[3], const ik_query_options *options, ik_answers **answers)
{
    query asked = {.figures = {subject, target},
                   .direction = direction ? given_direction(direction) : v3(0, 0, 0)};
    return run_query(context, direction ? project_along : drop_onto_faces, asked, 2, options, answers);
}

ik_status ik_find_section(const ik_context *context, const ik_figure *target, const double point[3],
                          const double normal[3], const ik_query_options *options, ik_answers **answers)
{
    return run_query(
        context, find_section,
        (query){.figures = {target}, .point = given_point(point), .direction = given_direction(normal)}, 1,
        options, answers);
}

ik_status ik_find_silhouette(const ik_context *context, const ik_figure *target, const double view[3],
                             const ik_query_options *options, ik_answers **answers)
{
    vec3 direction = given_direction(view);
    viewpoint distant = viewpoint_along(direction);
    return run_query(context, find_silhouette,
                     (query){.figures = {target}, .direction = direction, .view = &distant}, 1, options,
                     answers);
}

ik_status run_query_in_view(const ik_context *context, query_function *function, query asked,
                            int figure_count, const ik_view *view, const ik_query_options *options,
                            ik_answers **answers)
{
    viewpoint chosen;
    if (!viewpoint_of(view, &chosen))
        return refuse_argument(context, "the view is missing or not finite, or has no direction");
    asked.view = &chosen;
    return run_query(context, function, asked, figure_count, options, answers);
}

ik_status ik_find_silhouette_in_view(const ik_context *context, const ik_figure *target, const ik_view *view,
                                     const ik_query_options *options, ik_answers **answers)
{
    return run_query_in_view(context, find_silhouette, (query){.figures = {target}}, 1, view, options,
                             answers);
}

typedef struct curvature_call {
    const ik_figure *target;
    vec3 point;
    ik_curvature result;
} curvature_call;

static void measure_face_curvature(const figure *this_figure, figure_place at, ik_curvature *result)
{
    const face *under = &this_figure->body->faces.items[at.index];
    /* At a pole the parameters say nothing of the shape, but just beside it they do. */
    vec2 middle = v2_lerp(under->bounds.low, under->bounds.high, 0.5), uv = at.at.uv;
    if (is_at_pole(under->surface, under->bounds, uv))
        uv = v2_lerp(uv, middle, NEARLY_COINCIDENT_FRACTION);
    transform frame =
        transform_frame(at.at.point, outward_normal(this_figure->body, at.index, uv), v3(0, 0, 0));
    principal_bending shape =
        bending_principal(surface_bending(under->surface, under->bounds, uv, &frame), &frame);
    put_vector(result->normal, outward_normal(this_figure->body, at.index, at.at.uv));
    for (int k = 0; k < 2; k++) {
        result->curvatures[k] = shape.curvatures[k];
        put_vector(result->directions[k], shape.directions[k]);
    }
    result->entity = face_source(this_figure->body, at.index).entity;
}

static void measure_curvature(job *work, void *data)
{
    curvature_call *call = data;
    const figure *shape = &call->target->whole;
    extremum nearest = nearest_to_point(work->scratch, shape, call->point, INFINITY);
    figure_place at = nearest.places[0];
    if (!isfinite(nearest.distance) || at.dimension == 0)
        job_fail(work, IK_ERROR_EMPTY, "no-curvature", NOWHERE,
                 "the nearest part of the figure is no curve or face");
    put_vector(call->result.point, at.at.point);
    const edge *line = at.dimension == 1 ? &shape->body->edges.items[at.index] : NULL;
    if (line && line->coedge != NONE) {
        at = (figure_place){2, coedge_face(shape->body, line->coedge), at.at};
        at.at = element_at(&shape->faces[at.index].patch,
                           trim_at(&shape->body->coedges.items[line->coedge].trim,
                                   shape->faces[at.index].patch.surface, at.at.uv.u)
                               .uv);
    }
    if (at.dimension == 2) {
        measure_face_curvature(shape, at, &call->result);
        return;
    }
    vec3 bend = curve_curvature(line->span, at.at.uv.u);
    put_vector(call->result.normal, v3_unit(bend));
    put_vector(call->result.directions[0], v3_unit(at.at.by[0]));
    call->result.curvatures[0] = v3_length(bend);
    call->result.entity = line->attributes->source.entity;
}

ik_status ik_figure_get_curvature(const ik_context *context, const ik_figure *figure, const double point[3],
                                  ik_curvature *result)
{
    curvature_call call = {figure, given_point(point), {.size = sizeof call.result}};
    if (!figure || !result || !v3_is_finite(call.point))
        return refuse_argument(context, "the figure, the point or the place for the result is missing");
    ik_status status = job_run(context, NULL, measure_curvature, &call);
    if (status == IK_OK)
        copy_sized_struct(result, &call.result);
    return status;
}
