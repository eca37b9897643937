/* CSG trees, evaluated on exact faces. */
#include "kernel/boolean/operands.h"
#include "kernel/query/extrema.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/append.h"

static body select_piece(workshop *shop, const body *all, vec3 point, flaw *found)
{
    placed_body_array pieces = {0};
    add_lumps(shop, &(placed_body){.body = finish_body(&shop->work, all, false, found)}, &pieces);
    body marker = {0}, best = {0};
    body_add_point(&shop->store, &marker, point, NEW(&shop->store, attributes));
    figure target = figure_make(&shop->work, &marker);
    double least = INFINITY;
    for (const placed_body *placed = pieces.items; placed < pieces.items + pieces.count; placed++) {
        figure piece = figure_make(&shop->work, &placed->body);
        double distance =
            figure_encloses(shop->work.scratch, &piece, point)
                ? 0
                : figure_nearest(shop->work.scratch, (const figure *[]){&piece, &target}, INFINITY).distance;
        best = distance < least ? placed->body : best;
        least = lesser(distance, least);
    }
    return best;
}

static part_body run_tree(workshop *shop, const csg_tree *tree, const part_body *known)
{
    static const ik_boolean_operation OPERATIONS[] = {[CSG_UNION] = IK_BOOLEAN_UNION,
                                                      [CSG_INTERSECT] = IK_BOOLEAN_INTERSECT,
                                                      [CSG_SUBTRACT] = IK_BOOLEAN_SUBTRACT};
    ARRAY(body) stack = {0};
    part_body result = {.is_known = true};
    for (const csg_step *step = tree->items; step < tree->items + tree->count && !result.flaw.what; step++) {
        body top = {0};
        if (step->kind == CSG_OPERAND) {
            top = known[step->part].body;
            result.flaw = known[step->part].flaw;
        } else if (step->kind == CSG_PLACE) {
            body_append(&shop->work, &top, &stack.items[--stack.count], &step->placement);
        } else if (step->kind == CSG_SELECT) {
            top = select_piece(shop, &stack.items[--stack.count], step->point, &result.flaw);
        } else {
            stack.count -= 2;
            top = workshop_combine(shop, OPERATIONS[step->kind], &stack.items[stack.count],
                                   &stack.items[stack.count + 1], &result.flaw);
        }
        PUSH(&shop->store, stack, top);
    }
    if (!result.flaw.what)
        result.body = LAST(stack);
    return result;
}

static body leaf_body(workshop *shop, const body *source)
{
    body leaf = body_with_regions(&shop->work, source, NULL);
    return shop->keeps_ids ? leaf : body_as_source(&shop->store, &leaf, shop->operand);
}

const part_body *evaluate_part(workshop *shop, const ik_model *model, uint32_t index, part_body *known)
{
    /* Operands come before their trees, so a stack of the parts still wanted needs no recursion. */
    index_array wanted = {0};
    PUSH(&shop->store, wanted, index);
    while (wanted.count) {
        uint32_t at = LAST(wanted), before = wanted.count;
        const part *source = &model->parts.items[at];
        for (const csg_step *step = source->tree.items;
             !known[at].is_known && step < source->tree.items + source->tree.count; step++)
            if (step->kind == CSG_OPERAND && !known[step->part].is_known)
                PUSH(&shop->store, wanted, step->part);
        if (wanted.count > before)
            continue;
        wanted.count--;
        if (!known[at].is_known && source->tree.count)
            known[at] = run_tree(shop, &source->tree, known);
        else if (!known[at].is_known)
            known[at].body = leaf_body(shop, &source->body);
        known[at].is_known = true;
    }
    return &known[index];
}
