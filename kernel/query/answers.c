/* Making answers, and reading them. */
#include "kernel/query/answers.h"

#include <stdlib.h>

#include "kernel/geometry/copy.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/topology/append.h"
#include "kernel/topology/model.h"

enum { MOST_PARAMETER_SITES = 1024 };

figure_place place_on_edge(const ik_figure *shape, uint32_t index, double t)
{
    return (figure_place){1, index, element_at(&shape->whole.edges[index], v2(t, 0))};
}

vec3 outward_normal(const body *solid, uint32_t face_index, vec2 uv)
{
    const face *this_face = &solid->faces.items[face_index];
    vec3 normal;
    surface_point_and_normal(this_face->surface, box2_clamp(this_face->bounds, uv), &normal);
    return v3_scale(normal, this_face->reversed ? -1 : 1);
}

const attributes *member_attributes(const body *solid, int dimension, uint32_t index)
{
    if (dimension == 2)
        return solid->faces.items[index].attributes;
    return dimension == 1 ? edge_attributes(solid, &solid->edges.items[index])
                          : solid->vertices.items[index].attributes;
}

uint32_t body_of_member(const ik_figure *shape, int dimension, uint32_t index)
{
    uint32_t low = 0;
    for (uint32_t high = shape->bodies.count - 1; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (shape->bodies.items[middle].figure.end.at[dimension] <= index)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void describe_place(const ik_figure *shape, const figure_place *at, ik_answer *facts, int side)
{
    const attributes *origin = member_attributes(&shape->body, at->dimension, at->index);
    put_vector(facts->points[side], at->at.point);
    put_vector(facts->normals[side], at->dimension == 2 ? outward_normal(&shape->body, at->index, at->at.uv)
                                                        : v3_unit(at->at.by[0]));
    facts->uv[side][0] = at->at.uv.u;
    facts->uv[side][1] = at->at.uv.v;
    facts->entities[side] = origin ? origin->source.entity : 0;
    facts->bodies[side] = body_of_member(shape, at->dimension, at->index);
}

answer *add_answer(query *q, ik_relation relation, const figure_place places[2])
{
    answer this_answer = {.facts = {.size = sizeof this_answer.facts, .relation = relation}};
    for (int side = 2; side--;) {
        if (places[side].index == NONE)
            continue;
        describe_place(q->figures[side], &places[side], &this_answer.facts, side);
        const attributes *origin =
            member_attributes(&q->figures[side]->body, places[side].dimension, places[side].index);
        this_answer.attributes =
            origin ? (attributes){.source = origin->source, .colour = origin->colour, .level = origin->level}
                   : this_answer.attributes;
    }
    PUSH(q->work->keep, q->result->items, this_answer);
    return &LAST(q->result->items);
}

static vec3 first_point(const answer *this_answer)
{
    return v3(this_answer->facts.points[0][0], this_answer->facts.points[0][1],
              this_answer->facts.points[0][2]);
}

bool is_on_found_curve(const query *q, vec3 point, double reach)
{
    box3 near = box3_grown((box3){point, point}, reach);
    for (const answer *this_answer = q->result->items.items;
         this_answer < q->result->items.items + q->result->items.count; this_answer++)
        if (this_answer->span.curve && box3_overlap(this_answer->box, near) &&
            distance_to_span(q->work->scratch, this_answer->span, point) <= reach)
            return true;
    return false;
}

void add_meeting_point(query *q, ik_relation relation, const figure_place places[2])
{
    vec3 point = places[0].at.point;
    for (const answer *this_answer = q->result->items.items;
         this_answer < q->result->items.items + q->result->items.count; this_answer++)
        if (this_answer->facts.dimension == 0 &&
            v3_distance(first_point(this_answer), point) <= SAME_SOLUTION_TOLERANCES * q->tolerance)
            return;
    if (relation == IK_RELATION_BRANCH ||
        !is_on_found_curve(q, point, SAME_SOLUTION_TOLERANCES * q->tolerance))
        add_answer(q, relation, places);
}

typedef struct parameter_source {
    const element *patch;
    const curve *path;
    real_array sites;
    vec2 *seeds; /* at the sites */
} parameter_source;

static vec3 parameters_at(const void *data, double t)
{
    const parameter_source *s = data;
    uint32_t i = find_interval(s->sites.items, s->sites.count, t);
    vec2 seed = v2_lerp(s->seeds[i], s->seeds[i + 1],
                        (t - s->sites.items[i]) / (s->sites.items[i + 1] - s->sites.items[i]));
    vec2 uv = element_foot(s->patch, curve_point(s->path, t), seed).uv;
    return v3(uv.u, uv.v, 0);
}

static double parameters_error(const void *data, vec3 fitted, vec3 exact)
{
    const element *patch = ((const parameter_source *)data)->patch;
    return v3_distance(element_at(patch, v2(fitted.x, fitted.y)).point,
                       element_at(patch, v2(exact.x, exact.y)).point);
}

/* Walks outward from a known place, since the ends are where seams and poles lie. */
static const curve *fit_parameters(query *q, const element *patch, curve_span span, vec2 known, double *error)
{
    arena *scratch = q->work->scratch;
    parameter_source s = {patch, span.curve, curve_sites(scratch, span.curve, span.from, span.to), NULL};
    s.sites = halve_intervals(scratch, halve_intervals(scratch, s.sites, NULL), NULL);
    s.seeds = NEW_ARRAY(scratch, vec2, s.sites.count);
    uint32_t start = find_interval(s.sites.items, s.sites.count, lerp(span.from, span.to, TESTED_FRACTION));
    for (uint32_t i = start + 1; i--;)
        s.seeds[i] = element_foot(patch, curve_point(span.curve, s.sites.items[i]),
                                  i == start ? known : s.seeds[i + 1])
                         .uv;
    for (uint32_t i = start + 1; i < s.sites.count; i++)
        s.seeds[i] = element_foot(patch, curve_point(span.curve, s.sites.items[i]), s.seeds[i - 1]).uv;
    curve_fit fit = {parameters_at, parameters_error, &s, q->tolerance / 2, MOST_PARAMETER_SITES};
    return curve_copy(q->work->keep,
                      curve_nurbs(scratch, fit_curve(scratch, &fit, s.sites, error), span.from, span.to));
}

answer *add_curve_answer(query *q, ik_relation relation, curve_span span, const figure_place places[2])
{
    span = span.from < span.to ? span : span_reversed(span);
    answer *this_answer = add_answer(q, relation, places);
    this_answer->span = (curve_span){
        curve_copy(q->work->keep, curve_with_range(q->work->scratch, span.curve, span.from, span.to)),
        span.from, span.to};
    this_answer->box = element_of_curve(q->work->scratch, span).box;
    this_answer->facts.dimension = 1;
    this_answer->facts.range[0] = span.from;
    this_answer->facts.range[1] = span.to;
    this_answer->facts.value = curve_length(span.curve, span.from, span.to);
    for (int side = 0; side < 2; side++) {
        double error = 0;
        if (places[side].index != NONE && places[side].dimension == 2)
            this_answer->parameter_curves[side] =
                fit_parameters(q, &q->figures[side]->whole.faces[places[side].index].patch, span,
                               places[side].at.uv, &error);
        this_answer->facts.error = greater(error, this_answer->facts.error);
    }
    return this_answer;
}

size_t ik_answers_count(const ik_answers *answers)
{
    return answers ? answers->items.count : 0;
}

ik_status ik_answers_get(const ik_answers *answers, size_t index, ik_answer *answer)
{
    if (index >= ik_answers_count(answers) || !answer)
        return IK_ERROR_ARGUMENT;
    copy_sized_struct(answer, &answers->items.items[index].facts);
    return IK_OK;
}

ik_status ik_answers_evaluate(const ik_answers *answers, size_t index, double t, double point[3],
                              double uv[2][2])
{
    if (index >= ik_answers_count(answers) || !answers->items.items[index].span.curve || isnan(t))
        return IK_ERROR_ARGUMENT;
    const answer *this_answer = &answers->items.items[index];
    t = clamp(t, this_answer->span.from, this_answer->span.to);
    if (point)
        put_vector(point, curve_point(this_answer->span.curve, t));
    for (int side = 0; side < 2 && uv; side++) {
        vec3 at = this_answer->parameter_curves[side] ? curve_point(this_answer->parameter_curves[side], t)
                                                      : v3(0, 0, 0);
        uv[side][0] = at.x;
        uv[side][1] = at.y;
    }
    return IK_OK;
}

typedef struct answer_lists {
    const ik_answers *const *lists;
    size_t count;
} answer_lists;

static void fill_wires(job *work, ik_model *model, const void *data)
{
    const answer_lists *given = data;
    body wires = {0};
    for (size_t i = 0; given->lists && i < given->count; i++) {
        for (size_t k = 0; k < ik_answers_count(given->lists[i]); k++) {
            const answer *this_answer = &given->lists[i]->items.items[k];
            if (this_answer->span.curve)
                body_add_wire(work->scratch, &wires, this_answer->span, &this_answer->attributes);
            else if (this_answer->facts.dimension == 0 && this_answer->facts.relation != IK_RELATION_BRANCH)
                body_add_point(work->scratch, &wires, first_point(this_answer), &this_answer->attributes);
        }
    }
    if (body_is_empty(&wires))
        job_fail(work, IK_ERROR_EMPTY, "empty-result", NOWHERE, "no curve or point was found");
    model_add_placed_part(work->keep, model, false)->body = body_copy(work, &wires);
}

ik_status ik_answers_make_model(const ik_context *context, const ik_answers *const *lists, size_t count,
                                ik_model **model)
{
    return model_build(context, fill_wires, &(answer_lists){lists, count}, model);
}

void ik_answers_destroy(ik_answers *answers)
{
    if (answers)
        arena_release(&answers->memory);
    free(answers);
}
