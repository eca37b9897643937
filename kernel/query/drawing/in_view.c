/* Extrema and crossings on the paper. Each figure's images become the wires of a flat figure, with the
 * parameters of their curves, so the solvers for space apply and their answers lead back to the figures. */
#include "kernel/geometry/spline_fit.h"
#include "kernel/query/drawing/traces.h"

enum { MOST_IMAGE_SITES = 2048 };

typedef struct flat_figure {
    tracer pen;
    trace_array traces;
    ik_figure flat;
} flat_figure;

typedef struct image_source {
    const viewpoint *view;
    const curve *path;
} image_source;

static vec3 flat_image(const void *data, double t)
{
    const image_source *source = data;
    vec3 image = image_of(source->view, curve_point(source->path, t));
    return v3(image.x, image.y, 0);
}

static curve_span flat_span(arena *memory, const tracer *pen, const trace *line)
{
    curve_span span = trace_span(line);
    curve_kind kind = line->curve->kind;
    if (!is_perspective(&pen->view) && (kind == CURVE_LINE || kind == CURVE_ELLIPSE || kind == CURVE_NURBS)) {
        transform flatten = transform_inverse(&pen->view.frame);
        flatten.x.z = flatten.y.z = flatten.z.z = flatten.origin.z = 0;
        return (curve_span){curve_transformed(memory, line->curve, &flatten), span.from, span.to};
    }
    curve_fit fit = {flat_image, NULL, &(image_source){&pen->view, line->curve}, pen->tolerance / 100,
                     MOST_IMAGE_SITES};
    real_array sites = halve_intervals(memory, curve_sites(memory, span.curve, span.from, span.to), NULL);
    return curve_whole(curve_nurbs(memory, fit_curve(memory, &fit, sites, &(double){0}), span.from, span.to));
}

/* A flat wire or point names its trace as its entity. */
static const attributes *numbered(arena *memory, uint32_t number)
{
    return COPY_ARRAY(memory, attributes, &(attributes){.source.entity = (int32_t)number}, 1);
}

static void flatten_figure(query *q, int side, flat_figure *made)
{
    job passing = {q->work->scratch, q->work->scratch, q->work->state};
    arena *memory = passing.scratch;
    const ik_figure *shape = q->figures[side];
    *made =
        (flat_figure){.pen = {shape, *q->view, q->tolerance,
                              greater(TRACE_CHORD_FRACTION * box3_diagonal(shape->whole.box), q->tolerance),
                              IK_DRAW_SHARP_EDGES, CREASE_ANGLE}};
    made->traces = trace_figure(q->work, &made->pen);
    body flat = {0};
    for (uint32_t i = 0; i < made->traces.count; i++) {
        const trace *line = &made->traces.items[i];
        if (line->curve)
            body_add_wire(memory, &flat, flat_span(memory, &made->pen, line), numbered(memory, i));
        else if (line->kind == IK_LINE_WIRE)
            body_add_point(memory, &flat, v3(line->sites.items[0].image.x, line->sites.items[0].image.y, 0),
                           numbered(memory, i));
    }
    if (flat.vertices.count)
        figure_take_body(&passing, &made->flat, flat);
}

static figure_place place_in_space(const flat_figure *made, const ik_answer *found, int side)
{
    const trace *line = &made->traces.items[found->entities[side]];
    double t = line->curve ? found->uv[side][0] : line->sites.items[0].t;
    if (line->dimension == 1)
        return place_on_edge(made->pen.shape, line->index, t);
    vec3 point = line->curve ? curve_point(line->curve, t) : line->sites.items[0].point;
    figure_place at = {line->dimension, line->index, {.point = point}};
    if (line->dimension == 2) {
        const face_region *region = &made->pen.shape->whole.faces[line->index];
        element_locate(&region->patch, point, INFINITY, &at.at);
        at.at.uv = region_unwrap(region, at.at.uv);
    }
    return at;
}

/* Runs the query on the flat figures, and gives its answers in space. */
static void solve_on_paper(query *q, query_function *solve)
{
    flat_figure made[2];
    for (int side = 0; side < 2; side++)
        flatten_figure(q, side, &made[side]);
    ik_answers found = {0};
    query flat = *q;
    flat.result = &found;
    flat.figures[0] = &made[0].flat;
    flat.figures[1] = &made[1].flat;
    if (made[0].flat.bodies.count && made[1].flat.bodies.count)
        solve(&flat);
    for (uint32_t i = 0; i < found.items.count; i++) {
        const ik_answer *facts = &found.items.items[i].facts;
        figure_place places[2] = {place_in_space(&made[0], facts, 0), place_in_space(&made[1], facts, 1)};
        if (facts->dimension == 1) {
            curve_span span = {made[0].traces.items[facts->entities[0]].curve, facts->range[0],
                               facts->range[1]};
            /* Only the first figure has the curve in space. */
            answer *stretch =
                add_curve_answer(q, facts->relation, span, (figure_place[]){places[0], NO_PLACE});
            describe_place(q->figures[1], &places[1], &stretch->facts, 1);
        } else {
            add_answer(q, facts->relation, places)->facts.value =
                solve == find_intersections
                    ? v3_dot(v3_sub(places[0].at.point, places[1].at.point), q->view->frame.z)
                    : facts->value;
        }
    }
}

static void find_extrema_in_view(query *q)
{
    solve_on_paper(q, add_extrema);
}

static void find_crossings_in_view(query *q)
{
    solve_on_paper(q, find_intersections);
}

ik_status ik_find_extrema_in_view(const ik_context *context, ik_extremum kind, const ik_figure *first,
                                  const ik_figure *second, const ik_view *view,
                                  const ik_query_options *options, ik_answers **answers)
{
    if ((unsigned)kind > IK_EXTREMUM_NORMAL)
        return refuse_argument(context, "there is no such kind of extremum");
    return run_query_in_view(context, find_extrema_in_view,
                             (query){.figures = {first, second}, .kind = (int)kind}, 2, view, options,
                             answers);
}

ik_status ik_find_crossings_in_view(const ik_context *context, const ik_figure *first,
                                    const ik_figure *second, const ik_view *view,
                                    const ik_query_options *options, ik_answers **answers)
{
    return run_query_in_view(context, find_crossings_in_view, (query){.figures = {first, second}}, 2, view,
                             options, answers);
}
