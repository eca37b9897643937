/* Each boolean is a job of its own, so that a long chain holds only its latest result. */
#include "kernel/tessellate/mesh_trees.h"

#include <stdlib.h>

#include "igeskit/combine.h"
#include "kernel/base/context.h"
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/uncross.h"

/* A point on a body's surface, even at a sharp corner, sees more of a turn of it than this. */
#define LEAST_WINDING 1e-3

typedef struct evaluation {
    const ik_context *context;
    part_mesh *parts;
    ik_mesh **stack;
    uint32_t depth;
} evaluation;

static void share_bodies(job *work, ik_mesh *view, void *data)
{
    (void)work;
    const ik_mesh *source = data;
    for (uint32_t i = 0; i < source->bodies.count; i++)
        PUSH(&view->memory, view->bodies, source->bodies.items[i]);
}

static ik_status push_operand(evaluation *e, part_mesh *operand)
{
    ik_mesh **top = &e->stack[e->depth++];
    if (!operand->tree || operand->uses > 1)
        return mesh_build(e->context, share_bodies, operand->tree ? operand->tree : &operand->faces, top);
    *top = operand->tree;
    operand->tree = NULL;
    return IK_OK;
}

static box3 box_of(const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_get_facts(mesh, &facts);
    return (box3){v3(facts.low[0], facts.low[1], facts.low[2]),
                  v3(facts.high[0], facts.high[1], facts.high[2])};
}

static ik_status combine_top(evaluation *e, csg_step_kind kind)
{
    ik_mesh **pair = &e->stack[--e->depth - 1], *result = NULL;
    ik_combine_options options = {.size = sizeof options,
                                  .tolerance = COINCIDENT_FRACTION * lesser(box3_diagonal(box_of(pair[0])),
                                                                            box3_diagonal(box_of(pair[1])))};
    ik_operation operation = kind == CSG_UNION       ? IK_UNION
                             : kind == CSG_INTERSECT ? IK_INTERSECT
                                                     : IK_SUBTRACT;
    ik_status status =
        ik_mesh_combine(e->context, operation, (const ik_mesh *const *)pair, 2, &options, &result);
    ik_mesh_destroy(pair[0]);
    ik_mesh_destroy(pair[1]);
    pair[0] = result;
    pair[1] = NULL;
    return status;
}

/* The winding number, by solid angles (Van Oosterom and Strackee); or outside, minus the distance to a
 * corner. */
static double closeness(const mesh_body *member, vec3 point)
{
    double winding = 0, nearest = INFINITY;
    for (uint32_t i = 0; i < member->shape->triangle_count; i++) {
        vec3 to[3];
        for (int k = 0; k < 3; k++) {
            to[k] = v3_sub(transform_point(&member->placement,
                                           member->shape->points[member->shape->triangles[i].corners[k]]),
                           point);
            nearest = lesser(nearest, v3_length(to[k]));
            to[k] = v3_unit(to[k]);
        }
        double volume = v3_dot(to[0], v3_cross(to[1], to[2]));
        if (fabs(volume) > ROUNDING_FRACTION)
            winding += atan2(volume, 1 + v3_dot(to[0], to[1]) + v3_dot(to[1], to[2]) + v3_dot(to[2], to[0])) /
                       FULL_TURN;
    }
    return fabs(winding) > LEAST_WINDING ? fabs(winding) : -nearest;
}

static void select_body(ik_mesh *mesh, vec3 point)
{
    double best = -INFINITY;
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        double nearness = closeness(&mesh->bodies.items[i], point);
        if (nearness > best)
            mesh->bodies.items[0] = mesh->bodies.items[i];
        best = greater(best, nearness);
    }
    mesh->bodies.count = mesh->bodies.count > 0;
}

static ik_status take_step(evaluation *e, const csg_step *step)
{
    if (step->kind == CSG_OPERAND)
        return push_operand(e, &e->parts[step->part]);
    ik_mesh *top = e->stack[e->depth - 1];
    if (step->kind == CSG_SELECT)
        select_body(top, step->point);
    else if (step->kind != CSG_PLACE)
        return combine_top(e, step->kind);
    for (uint32_t i = 0; step->kind == CSG_PLACE && i < top->bodies.count; i++)
        top->bodies.items[i].placement = transform_compose(&step->placement, &top->bodies.items[i].placement);
    return IK_OK;
}

/* Booleans leave slivers that would cross once the mesh is written in floats. One that is far away keeps
 * its digits, since it may yet be moved to the origin. */
static ik_status settle_result(const ik_context *context, ik_mesh **mesh)
{
    ik_mesh *settled = NULL;
    ik_combine_options options = {.size = sizeof options,
                                  .single_precision = !is_far_from_origin(box_of(*mesh))};
    ik_status status =
        ik_mesh_combine(context, IK_UNION, (const ik_mesh *const *)mesh, 1, &options, &settled);
    if (status == IK_OK) {
        ik_mesh_destroy(*mesh);
        *mesh = settled;
    }
    return status;
}

static ik_status evaluate(const ik_context *context, const csg_tree *tree, part_mesh *parts, ik_mesh **result)
{
    evaluation e = {context, parts, calloc(tree->count, sizeof *e.stack), 0};
    if (!e.stack)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = IK_OK;
    for (uint32_t i = 0; i < tree->count && status == IK_OK; i++)
        status = take_step(&e, &tree->items[i]);
    *result = e.stack[0];
    for (uint32_t i = 1; i < e.depth; i++)
        ik_mesh_destroy(e.stack[i]);
    free(e.stack);
    return status;
}

static bool is_solid(const ik_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        if (mesh->bodies.items[i].shape->open_edges)
            return false;
    return mesh->bodies.count > 0;
}

static void report_part(const ik_context *context, const part *this_part, ik_severity severity,
                        const char *code, const char *message)
{
    place at = this_part->attributes.source;
    context_deliver(context, &(ik_diagnostic){sizeof(ik_diagnostic), severity, code, message, at.entity,
                                              at.entity_type, at.line});
}

static void count_uses(const ik_model *model, part_mesh *parts)
{
    for (uint32_t i = 0; i < model->instances.count; i++)
        parts[model->instances.items[i].part].is_placed = true;
    for (uint32_t i = model->parts.count; i--;) {
        const csg_tree *tree = &model->parts.items[i].tree;
        for (uint32_t k = 0; (parts[i].is_placed || parts[i].uses) && k < tree->count; k++)
            if (tree->items[k].kind == CSG_OPERAND)
                parts[tree->items[k].part].uses++;
    }
}

ik_status mesh_trees(const ik_context *context, const ik_model *model, part_mesh *parts)
{
    ik_status status = IK_OK;
    count_uses(model, parts);
    for (uint32_t i = 0; i < model->parts.count && status == IK_OK; i++) {
        const part *source = &model->parts.items[i];
        part_mesh *meshed = &parts[i];
        for (uint32_t k = 0; k < source->tree.count; k++)
            meshed->is_lost |=
                source->tree.items[k].kind == CSG_OPERAND && parts[source->tree.items[k].part].is_lost;
        if (!source->tree.count && meshed->uses && (meshed->is_lost = !is_solid(&meshed->faces)))
            report_part(context, source, IK_SEVERITY_ERROR, "open-operand",
                        "the solid is not closed; the boolean trees that use it are left out");
        if (!source->tree.count || meshed->is_lost || !(meshed->is_placed || meshed->uses))
            continue;
        status = evaluate(context, &source->tree, parts, &meshed->tree);
        if (status == IK_OK && meshed->is_placed)
            status = settle_result(context, &meshed->tree);
        if (status == IK_OK && meshed->is_placed && !meshed->tree->bodies.count)
            report_part(context, source, IK_SEVERITY_WARNING, "empty-tree", "its operations leave nothing");
    }
    return status;
}
