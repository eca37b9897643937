/* Curves and points onto faces. Along a direction, that is the intersection with the sheet that a curve
 * sweeps. */
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"
#include "kernel/query/sections.h"

/* A dropped curve is sampled at least this often, and this often across the target. */
enum {
    FEWEST_SAMPLES = 16,
    SAMPLES_ACROSS = 128,
    RUN_BISECTIONS = 30,
    MOST_PROJECTION_SITES = 1024,
    MOST_RUNS = 10000
};

/* Answers of a query on the target alone become those of the subject's member on the target. */
static void give_to_target(query *q, uint32_t first, int32_t entity)
{
    for (answer *this_answer = q->result->items.items + first;
         this_answer < q->result->items.items + q->result->items.count; this_answer++) {
        ik_answer *facts = &this_answer->facts;
        for (int k = 0; k < 3; k++) {
            facts->points[1][k] = facts->points[0][k];
            facts->normals[1][k] = facts->normals[0][k];
            facts->uv[1][k % 2] = facts->uv[0][k % 2];
        }
        facts->entities[1] = facts->entities[0];
        facts->bodies[1] = facts->bodies[0];
        facts->entities[0] = entity;
        facts->bodies[0] = 0;
    }
}

static void project_point(query *q, const vertex *this_vertex, double reach)
{
    ik_answers hits = {0};
    query ray = {.work = q->work,
                 .figures = {q->figures[1]},
                 .point = v3_add_scaled(this_vertex->point, q->direction, -reach),
                 .direction = q->direction,
                 .tolerance = q->tolerance,
                 .result = &hits};
    uint32_t first = q->result->items.count;
    find_ray_hits(&ray);
    for (uint32_t i = 0; i < hits.items.count; i++) {
        hits.items.items[i].facts.value -= reach;
        PUSH(q->work->keep, q->result->items, hits.items.items[i]);
    }
    give_to_target(q, first, this_vertex->attributes->source.entity);
}

static void project_smooth_span(query *q, curve_span span, const attributes *origin, double reach)
{
    arena *keep = q->work->keep;
    real_array sites = halve_intervals(q->work->scratch,
                                       curve_sites(q->work->scratch, span.curve, span.from, span.to), NULL);
    double width = 0;
    for (uint32_t i = 1; i < sites.count; i++)
        width =
            greater(v3_length(v3_cross(v3_sub(curve_point(span.curve, sites.items[i]), span_point(span, 0)),
                                       q->direction)),
                    width);
    if (width <= q->tolerance) {
        project_point(q, &(vertex){.point = span_point(span, 0), .attributes = origin}, reach);
        return;
    }
    transform back = transform_translation(v3_scale(q->direction, -reach));
    const curve *profile =
        curve_transformed(keep, curve_with_range(keep, span.curve, span.from, span.to), &back);
    const surface *curtain = surface_extrusion(keep, profile, v3_scale(q->direction, 2 * reach));
    ik_figure sheet = {0};
    figure_take_body(q->work, &sheet, rectangle_sheet(q->work, curtain, curtain->range, origin));
    query crossing = *q;
    crossing.figures[0] = &sheet;
    intersect_faces(&crossing);
}

void project_along(query *q)
{
    const body *subject = &q->figures[0]->body;
    double reach = 2 * box3_diagonal(box3_union(q->figures[0]->whole.box, q->figures[1]->whole.box));
    for (uint32_t i = 0; i < subject->edges.count; i++) {
        if (subject->edges.items[i].coedge != NONE)
            continue;
        curve_span span = element_span(&q->figures[0]->whole.edges[i]);
        real_array ends = {0};
        curve_kinks(q->work->scratch, span.curve, span.from, span.to, CREASE_ANGLE, &ends);
        PUSH(q->work->scratch, ends, span.to);
        for (uint32_t k = 0; k < ends.count; k++)
            project_smooth_span(q, (curve_span){span.curve, k ? ends.items[k - 1] : span.from, ends.items[k]},
                                subject->edges.items[i].attributes, reach);
    }
    for (uint32_t i = 0; i < subject->vertices.count; i++)
        if (subject->vertices.items[i].attributes)
            project_point(q, &subject->vertices.items[i], reach);
}

/* The foot of the normal from a point onto a patch, near a seed. */
static spot normal_foot(const element *patch, vec3 point, vec2 seed)
{
    element source = {.point = point, .box = {point, point}};
    spot spots[2] = {element_at(patch, seed), {.point = point}};
    settle_extremum((const element *[]){patch, &source}, 1, spots, &(bool){false});
    return spots[0];
}

static bool is_nearest_foot(const query *q, vec3 point, figure_place *at, double least)
{
    const face_region *region = &q->figures[1]->whole.faces[at->index];
    at->at = normal_foot(&region->patch, point, at->at.uv);
    vec3 offset = v3_sub(point, at->at.point);
    return v3_length(offset) <= least + q->tolerance / SAMPLES_ACROSS &&
           v3_length(v3_cross(offset, outward_normal(&q->figures[1]->body, at->index,
                                                     region_unwrap(region, at->at.uv)))) <= q->tolerance &&
           region_classify(region, &at->at, q->tolerance) != OUTSIDE;
}

/* Where a point drops, trying `hint` first; NO_PLACE if its nearest point is on an edge and not under it. */
static figure_place drop_point(const query *q, vec3 point, figure_place hint, bool *follows_hint)
{
    const figure *target = &q->figures[1]->whole;
    arena_mark mark = arena_save(q->work->scratch);
    extremum nearest = nearest_to_point(q->work->scratch, target, point, INFINITY);
    arena_rewind(q->work->scratch, mark);
    *follows_hint = hint.index != NONE && is_nearest_foot(q, point, &hint, nearest.distance);
    if (*follows_hint)
        return hint;
    box3 near = box3_grown((box3){nearest.places[0].at.point, nearest.places[0].at.point}, q->tolerance);
    FOR_EACH_OVERLAP (i, &target->face_tree, &near) {
        figure_place this_place = {.dimension = 2, .index = i};
        if (element_locate(&target->faces[i].patch, nearest.places[0].at.point,
                           q->tolerance + target->faces[i].tolerance, &this_place.at) &&
            is_nearest_foot(q, point, &this_place, nearest.distance))
            return this_place;
    }
    *follows_hint = hint.index == NONE;
    return NO_PLACE;
}

/* A stretch of a curve that drops onto one face without a jump. */
typedef struct dropped_run {
    const element *patch;
    const curve *path;
    real_array sites;
    ARRAY(figure_place) feet;
} dropped_run;

static vec3 dropped_point(const void *data, double t)
{
    const dropped_run *run = data;
    return normal_foot(run->patch, curve_point(run->path, t),
                       run->feet.items[find_interval(run->sites.items, run->sites.count, t)].at.uv)
        .point;
}

static void add_run(query *q, uint32_t edge_index, dropped_run *run)
{
    arena *scratch = q->work->scratch;
    figure_place foot = run->feet.items[run->feet.count / 2];
    if (foot.index == NONE || run->sites.count < 2)
        return;
    run->patch = &q->figures[1]->whole.faces[foot.index].patch;
    double error = 0, from = run->sites.items[0], to = LAST(run->sites), t = lerp(from, to, TESTED_FRACTION);
    nurbs_curve spline =
        fit_curve(scratch, &(curve_fit){dropped_point, NULL, run, q->tolerance / 2, MOST_PROJECTION_SITES},
                  run->sites, &error);
    curve_span span = curve_whole(curve_nurbs(scratch, spline, from, to));
    foot.at = element_foot(run->patch, curve_point(span.curve, t),
                           run->feet.items[find_interval(run->sites.items, run->sites.count, t)].at.uv);
    if (curve_length(span.curve, from, to) > SAMPLES_ACROSS * q->tolerance)
        add_curve_answer(q, IK_RELATION_PLAIN, span,
                         (figure_place[]){place_on_edge(q->figures[0], edge_index, t), foot})
            ->facts.error += error;
}

static void extend_run(arena *memory, dropped_run *run, double t, figure_place foot)
{
    if (run->sites.count && !(t > LAST(run->sites)))
        return;
    PUSH(memory, run->sites, t);
    PUSH(memory, run->feet, foot);
}

static void drop_wire(query *q, uint32_t index)
{
    arena *scratch = q->work->scratch;
    curve_span span = element_span(&q->figures[0]->whole.edges[index]);
    real_array sites = curve_sites(scratch, span.curve, span.from, span.to);
    double wanted = SAMPLES_ACROSS * curve_length(span.curve, span.from, span.to) /
                    box3_diagonal(q->figures[1]->whole.box);
    while (sites.count < clamp(wanted, FEWEST_SAMPLES, MOST_PROJECTION_SITES))
        sites = halve_intervals(scratch, sites, NULL);
    dropped_run run = {.path = span.curve};
    bool follows;
    extend_run(scratch, &run, span.from, drop_point(q, span_point(span, 0), NO_PLACE, &follows));
    for (uint32_t i = 1, runs = 0; i < sites.count && runs < MOST_RUNS;) {
        double low = LAST(run.sites), high = sites.items[i];
        figure_place next = drop_point(q, curve_point(span.curve, high), LAST(run.feet), &follows),
                     last = LAST(run.feet);
        if (follows) {
            extend_run(scratch, &run, sites.items[i++], next);
            continue;
        }
        for (int k = 0; k < RUN_BISECTIONS; k++) {
            double middle = (low + high) / 2;
            figure_place found = drop_point(q, curve_point(span.curve, middle), last, &follows);
            *(follows ? &low : &high) = middle;
            *(follows ? &last : &next) = found;
        }
        extend_run(scratch, &run, low, last);
        add_run(q, index, &run);
        run = (dropped_run){.path = span.curve};
        extend_run(scratch, &run, high, next);
        i += high == sites.items[i];
        runs++;
    }
    add_run(q, index, &run);
}

void drop_onto_faces(query *q)
{
    const body *subject = &q->figures[0]->body;
    for (uint32_t i = 0; i < subject->edges.count && q->figures[1]->body.faces.count; i++)
        if (subject->edges.items[i].coedge == NONE)
            drop_wire(q, i);
    for (uint32_t i = 0; i < subject->vertices.count; i++) {
        vec3 point = subject->vertices.items[i].point;
        figure_place foot =
            subject->vertices.items[i].attributes ? drop_point(q, point, NO_PLACE, &(bool){false}) : NO_PLACE;
        if (foot.index == NONE)
            continue;
        answer *this_answer =
            add_answer(q, IK_RELATION_PLAIN, (figure_place[]){{0, i, {.point = foot.at.point}}, foot});
        this_answer->facts.value = v3_distance(point, foot.at.point);
    }
}
