#include "kernel/boolean/boolean.h"

#include "kernel/boolean/imprint.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/append.h"
#include "kernel/topology/model.h"

/* Features about one tolerance apart are the same by one test and apart by the next, and the imprint is then
 * no plane graph. The result's checks find that. Another attempt moves the tolerance well clear of such a
 * distance, below or above, by these multiples of the base tolerance and of the operands' own gaps. */
static const closeness ATTEMPTS[] = {{1, 1}, {0.1, 0.1}, {8, 2}, {0.01, 0}, {50, 5}};

typedef struct chooser {
    imprinter *im;
    ik_boolean_operation operation;
    const split_body *split;
    choice chosen;
    bool *has_edge, *has_node; /* among what is chosen so far */
} chooser;

/* Whether a point is in the result, by whether it is in each operand. */
static bool is_in_result(ik_boolean_operation operation, const bool is_in[2])
{
    switch (operation) {
    case IK_BOOLEAN_INTERSECT:
        return is_in[0] && is_in[1];
    case IK_BOOLEAN_SUBTRACT:
        return is_in[0] && !is_in[1];
    case IK_BOOLEAN_XOR:
        return is_in[0] != is_in[1];
    case IK_BOOLEAN_IMPRINT:
    case IK_BOOLEAN_SLICE:
        return is_in[0];
    default:
        return is_in[0] || is_in[1];
    }
}

static bool is_in_result_of(const chooser *c, int operand, bool in_own, bool in_other)
{
    return is_in_result(c->operation, (bool[]){operand ? in_other : in_own, operand ? in_own : in_other});
}

static bool keeps_walls(ik_boolean_operation operation)
{
    return operation >= IK_BOOLEAN_MERGE;
}

static bool is_sheet(const body *solid, uint32_t index)
{
    return !is_solid_side(solid, &solid->faces.items[index], 0) &&
           !is_solid_side(solid, &solid->faces.items[index], 1);
}

static void choose_face(chooser *c, uint32_t index, face_position position)
{
    const body *both = c->im->both;
    uint32_t origin = c->split->origins.items[index];
    int operand = operand_of(c->im, 2, origin);
    if (operand == 1 && (position.is_on_face || c->operation == IK_BOOLEAN_IMPRINT))
        return;
    chosen_face picked = {.index = index};
    for (int k = 0; k < 2; k++)
        picked.is_solid[k] = is_in_result_of(c, operand, is_solid_side(both, &both->faces.items[origin], k),
                                             position.is_solid[k]);
    bool touches_solid = position.is_solid[0] || position.is_solid[1];
    bool is_kept =
        picked.is_solid[0] != picked.is_solid[1] || (picked.is_solid[0] && keeps_walls(c->operation));
    if (!picked.is_solid[0] && !picked.is_solid[1] &&
        (is_sheet(both, origin) || (position.is_on_face && !touches_solid)))
        is_kept = is_in_result_of(c, operand, true, position.is_on_face || touches_solid);
    if (!is_kept)
        return;
    FOR_EACH_COEDGE_OF_FACE (use, &c->split->body, index) {
        uint32_t line = c->split->body.coedges.items[use].edge;
        c->has_edge[line] = c->has_node[coedge_vertex(&c->split->body, use, 0)] = true;
        picked.is_touched |=
            line < c->im->segments.count && c->im->segments.items[line].operands == BOTH_OPERANDS;
    }
    PUSH(c->im->work->scratch, c->chosen.faces, picked);
}

/* For a wire or a point, which is part of any solid that it lies in. */
static bool keeps_loose(const chooser *c, int operand, bool touches, vec3 point)
{
    const figure *other = &c->im->operands[!operand];
    bool is_inside = touches || figure_encloses(c->im->work->scratch, other, point);
    if (keeps_walls(c->operation))
        return operand == 0 || c->operation == IK_BOOLEAN_MERGE || c->operation == IK_BOOLEAN_SEPARATE;
    if (c->operation == IK_BOOLEAN_UNION && is_inside)
        return touches && figure_face_at(other, point, 2 * c->im->near.base, &(spot){0}) == NONE;
    return is_in_result_of(c, operand, true, is_inside);
}

static void choose_wire(chooser *c, uint32_t index)
{
    const imprinter *im = c->im;
    const segment *this_segment = &im->segments.items[index];
    if (this_segment->master == NONE || c->has_edge[this_segment->master])
        return;
    const attributes *origin = NULL;
    if (this_segment->edge == NONE && c->operation == IK_BOOLEAN_INTERSECT &&
        is_sheet(im->both, this_segment->faces[0]) && is_sheet(im->both, this_segment->faces[1]))
        origin = im->both->faces.items[this_segment->faces[0]].attributes;
    if (this_segment->edge != NONE && edge_is_wire(&im->both->edges.items[this_segment->edge]) &&
        keeps_loose(c, operand_of(im, 1, this_segment->edge),
                    im->segments.items[this_segment->master].operands == BOTH_OPERANDS,
                    span_point(this_segment->span, TESTED_FRACTION)))
        origin = im->both->edges.items[this_segment->edge].attributes;
    if (!origin)
        return;
    c->has_edge[this_segment->master] = c->has_node[this_segment->nodes[0]] =
        c->has_node[this_segment->nodes[1]] = true;
    edge *last = c->chosen.wires.count ? &LAST(c->chosen.wires) : NULL;
    if (last && !keeps_walls(c->operation) && last->span.curve == this_segment->span.curve &&
        last->span.to == this_segment->span.from) {
        last->span.to = this_segment->span.to;
        last->vertices[1] = this_segment->nodes[1];
    } else {
        PUSH(im->work->scratch, c->chosen.wires,
             (edge){this_segment->span,
                    {this_segment->nodes[0], this_segment->nodes[1]},
                    NONE,
                    this_segment->tolerance,
                    origin,
                    c->split->body.edges.items[this_segment->master].identity});
    }
}

/* A vertex that stood alone, or where a wire meets the other operand. */
static void choose_point(chooser *c, uint32_t index)
{
    imprinter *im = c->im;
    uint32_t root = sets_find(&im->same_nodes, index);
    const node *this_node = &im->nodes.items[root];
    bool touches = this_node->operands == BOTH_OPERANDS,
         is_alone = index < im->both->vertices.count && im->both->vertices.items[index].attributes;
    if (c->has_node[root] || !this_node->loose ||
        !(is_alone ? keeps_loose(c, operand_of(im, 0, index), touches, this_node->point)
                   : touches && c->operation == IK_BOOLEAN_INTERSECT))
        return;
    c->has_node[root] = true;
    PUSH(im->work->scratch, c->chosen.points,
         (vertex){this_node->point, this_node->tolerance, this_node->loose,
                  c->split->body.vertices.items[root].identity});
}

static body choose(imprinter *im, ik_boolean_operation operation, flaw *found)
{
    arena *scratch = im->work->scratch;
    split_body split = split_faces(im);
    check_sections(im, &split, found);
    const face_position *positions = classify_faces(im, &split, found);
    bool *is_cut = NEW_ZEROED(scratch, bool, split.body.edges.count);
    chooser c = {im,
                 operation,
                 &split,
                 {.joins_all = keeps_walls(operation), .is_cut = is_cut},
                 NEW_ZEROED(scratch, bool, split.body.edges.count),
                 NEW_ZEROED(scratch, bool, im->nodes.count)};
    for (uint32_t i = 0; i < split.body.faces.count; i++)
        choose_face(&c, i, positions[i]);
    for (uint32_t i = 0; i < im->segments.count; i++) {
        choose_wire(&c, i);
        is_cut[i] = operation == IK_BOOLEAN_SLICE && im->segments.items[i].operands == BOTH_OPERANDS;
    }
    for (uint32_t i = 0; i < im->nodes.count; i++)
        choose_point(&c, i);
    return assemble(im->work, &split.body, &c.chosen, found);
}

void check_validity(arena *scratch, const body *result, flaw *found)
{
    uint32_t use = NONE;
    found->what = body_fault_at(scratch, result, &use);
    if (found->what && use != NONE)
        *found = (flaw){found->what,
                        {face_source(result, coedge_face(result, use)),
                         face_source(result, coedge_face(result, result->coedges.items[use].radial))},
                        result->coedges.items[use].trim.samples[0].point};
}

static void imprint(imprinter *im, flaw *found)
{
    find_nodes(im);
    find_segments(im);
    find_sections(im);
    check_crossings(im, found);
}

body combine_bodies(job *work, ik_boolean_operation operation, const body *first, const body *second,
                    double tolerance, flaw *found)
{
    body both = {0}, result = {0};
    transform identity = transform_identity();
    body_append(work, &both, first, &identity);
    body_append(work, &both, second, &identity);
    figure whole = figure_make(work, &both);
    imprinter start = {.work = work,
                       .both = &both,
                       .whole = &whole,
                       .operands = {figure_part(work->keep, &whole, whole.first, counts_of(first)),
                                    figure_part(work->keep, &whole, counts_of(first), whole.end)}};
    tolerance = tolerance > 0 ? tolerance : default_tolerance(start.operands[0].box, start.operands[1].box);
    for (size_t i = 0; i < COUNT_OF(ATTEMPTS); i++) {
        imprinter im = start;
        flaw seen = {0};
        im.near = (closeness){ATTEMPTS[i].base * tolerance, ATTEMPTS[i].slack};
        imprinter again = im;
        imprint(&im, &seen);
        if (im.missed_nodes.count) {
            again.missed_nodes = im.missed_nodes;
            im = again;
            seen = (flaw){0};
            imprint(&im, &seen);
        }
        result = choose(&im, operation, &seen);
        if (!seen.what)
            check_validity(work->scratch, &result, &seen);
        if (!seen.what || i == 0)
            *found = seen;
        if (!seen.what && i > 0)
            job_report(work, IK_SEVERITY_NOTE, "boolean-retried", NOWHERE,
                       "the operands come within about the tolerance of each other; took %.3g mm as the "
                       "same, not %.3g mm",
                       im.near.base, tolerance);
        if (!seen.what)
            break;
    }
    return result;
}
