/* Points and curves against solids and faces. */
#include "kernel/query/answers.h"

static bool bounds_solid(const body *solid, uint32_t index)
{
    return is_solid_side(solid, &solid->faces.items[index], 0) !=
           is_solid_side(solid, &solid->faces.items[index], 1);
}

/* The innermost answer of all the bodies, with the face or body that gave it. */
static ik_relation classify_point(const query *q, vec3 point, figure_place *on_face, uint64_t *body_index)
{
    const ik_figure *target = q->figures[1];
    containment best = OUTSIDE;
    *on_face = NO_PLACE;
    for (uint32_t i = 0; i < target->bodies.count && best != INSIDE; i++) {
        const figure *shape = &target->bodies.items[i].figure;
        figure_place at = {.dimension = 2};
        at.index = figure_face_at(shape, point, q->tolerance, &at.at);
        containment found = at.index == NONE
                                ? figure_encloses(q->work->scratch, shape, point) ? INSIDE : OUTSIDE
                            : bounds_solid(shape->body, at.index)
                                ? ON_BOUNDARY
                                : region_classify(&shape->faces[at.index], &at.at, q->tolerance);
        if (found > best) {
            best = found;
            *on_face = at;
            *body_index = i;
        }
    }
    return best == INSIDE        ? IK_RELATION_INSIDE
           : best == ON_BOUNDARY ? IK_RELATION_ON_BOUNDARY
                                 : IK_RELATION_OUTSIDE;
}

static curve_span_array cut_at_faces(const query *q, const element *path)
{
    const figure *target = &q->figures[1]->whole;
    arena *scratch = q->work->scratch;
    box3 near = box3_grown(path->box, q->tolerance);
    real_array cuts = {0};
    FOR_EACH_OVERLAP (i, &target->face_tree, &near) {
        add_face_cuts(scratch, path, target, i, q->tolerance, &cuts);
        real_array on_patch = {0};
        add_contact_cuts(scratch, path, &target->faces[i].patch, q->tolerance, &on_patch);
        for (const double *t = on_patch.items; t < on_patch.items + on_patch.count; t++)
            if (region_locate(&target->faces[i], curve_point(path->curve, *t), 2 * q->tolerance,
                              &(spot){0}) != OUTSIDE)
                PUSH(scratch, cuts, *t);
    }
    return spans_between(scratch, path, cuts, q->tolerance);
}

static void classify_wire(query *q, uint32_t index)
{
    curve_span_array pieces = cut_at_faces(q, &q->figures[0]->whole.edges[index]);
    figure_place ignored;
    for (uint32_t i = 0; i < pieces.count;) {
        uint64_t body_index = 0;
        curve_span run = pieces.items[i];
        ik_relation relation = classify_point(q, span_point(run, TESTED_FRACTION), &ignored, &body_index);
        while (++i < pieces.count && classify_point(q, span_point(pieces.items[i], TESTED_FRACTION), &ignored,
                                                    &(uint64_t){0}) == relation)
            run.to = pieces.items[i].to;
        figure_place places[2] = {
            place_on_edge(q->figures[0], index, lerp(run.from, run.to, TESTED_FRACTION)), NO_PLACE};
        add_curve_answer(q, relation, run, places)->facts.bodies[1] = body_index;
    }
}

void classify_figure(query *q)
{
    const body *subject = &q->figures[0]->body;
    for (uint32_t i = 0; i < subject->vertices.count; i++) {
        if (!subject->vertices.items[i].attributes)
            continue;
        figure_place places[2] = {{0, i, {.point = subject->vertices.items[i].point}}};
        uint64_t body_index = 0;
        ik_relation relation = classify_point(q, places[0].at.point, &places[1], &body_index);
        add_answer(q, relation, places)->facts.bodies[1] = body_index;
    }
    for (uint32_t i = 0; i < subject->edges.count; i++)
        if (subject->edges.items[i].coedge == NONE)
            classify_wire(q, i);
}
