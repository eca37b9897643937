/* Boolean trees (180) and selected components (182). Each entity below one becomes a part, once however often
 * it is used, and after the parts of its operands. Trees can be thousands deep, so the walk has its own
 * stack. */
#include "iges/import/plan.h"

typedef enum csg_progress { CSG_UNSEEN, CSG_OPEN, CSG_BUILT, CSG_FAILED } csg_progress;

struct csg_node {
    csg_progress progress;
    uint32_t part;
    const import_fault *fault;
};

typedef struct open_node {
    const iges_entity *entity;
    size_t next; /* operand to look at */
} open_node;

/* By the standard's operation codes, from 1. */
static const csg_step_kind OPERATIONS[] = {CSG_UNION, CSG_INTERSECT, CSG_SUBTRACT};

static bool has_operands(int32_t type)
{
    return type == 180 || type == 182 || type == 184 || type == 430;
}

static size_t term_count(const iges_entity *entity)
{
    if (entity->is_broken || !has_operands(entity->type))
        return 0;
    return entity->type == 180 || entity->type == 184 ? (size_t)entity_integer(entity, 1) : 1;
}

/* The DE number of an operand, or minus the code of an operation. */
static int32_t term_at(const iges_entity *entity, size_t index)
{
    int32_t term = entity_integer(entity, entity->type == 180 || entity->type == 184 ? 2 + index : 1);
    return entity->type == 180 && term > INT32_MIN ? -term : term;
}

/* `map` takes the file's unit to millimetres, and a part is in millimetres already. */
static void add_placement(const import_plan *plan, csg_tree *tree, const transform *map)
{
    double unit = plan->document->header.millimetres;
    transform placement = *map;
    for (int i = 0; i < 3; i++) {
        placement.x.at[i] /= unit;
        placement.y.at[i] /= unit;
        placement.z.at[i] /= unit;
    }
    if (!transform_is_identity(&placement))
        PUSH(plan->work->keep, *tree, (csg_step){CSG_PLACE, .placement = placement});
}

static bool add_operand(csg_walk *w, const iges_entity *entity, size_t index, csg_tree *tree)
{
    const iges_entity *operand = document_entity(w->in->document, term_at(entity, index));
    if (!operand)
        return reader_fail(w->in, entity, "missing-part", "its operand, DE %d, is not in the file",
                           term_at(entity, index));
    const csg_node *node = &w->nodes[entity_index(operand)];
    if (node->progress == CSG_OPEN)
        return reader_fail(w->in, entity, "cyclic-pointer", "it is built from itself");
    if (node->progress == CSG_FAILED) {
        w->in->fault = *node->fault;
        return false;
    }
    PUSH(w->plan->work->keep, *tree, (csg_step){CSG_OPERAND, .part = node->part});
    return true;
}

/* The items of an assembly that is an operand are united. */
static bool place_item(csg_walk *w, const iges_entity *entity, size_t index, csg_tree *tree)
{
    iges_entity placed = *entity;
    placed.matrix = entity_integer(entity, 2 + term_count(entity) + index);
    transform unit = transform_scaling(w->in->document->header.millimetres), map;
    if (!reader_locate(w->in, &placed, &unit, &map)) {
        w->in->fault.culprit = entity;
        return false;
    }
    add_placement(w->plan, tree, &map);
    if (index)
        PUSH(w->plan->work->keep, *tree, (csg_step){.kind = CSG_UNION});
    return true;
}

static bool read_steps(csg_walk *w, const iges_entity *entity, csg_tree *tree)
{
    size_t depth = 0;
    for (size_t i = 0; i < term_count(entity); i++) {
        int32_t term = term_at(entity, i);
        if (term >= 0 || entity->type != 180) {
            if (!add_operand(w, entity, i, tree) || (entity->type == 184 && !place_item(w, entity, i, tree)))
                return false;
            depth += entity->type != 184 || !i;
        } else if (term < -(int32_t)COUNT_OF(OPERATIONS) || depth-- < 2) {
            return reader_fail(w->in, entity, "bad-tree", "term %zu is no operation, or lacks an operand",
                               i + 1);
        } else {
            PUSH(w->plan->work->keep, *tree, (csg_step){.kind = OPERATIONS[-term - 1]});
        }
    }
    if (entity->type == 182)
        PUSH(w->plan->work->keep, *tree,
             (csg_step){CSG_SELECT,
                        .point = v3_scale(entity_vec3(entity, 2), w->in->document->header.millimetres)});
    return depth == 1 || reader_fail(w->in, entity, "bad-tree", "its terms leave %zu solids, not one", depth);
}

static bool build_node(csg_walk *w, const iges_entity *entity, uint32_t *index)
{
    job *work = w->plan->work;
    transform unit = transform_scaling(w->in->document->header.millimetres), map;
    if (!reader_locate(w->in, entity, &unit, &map))
        return false;
    part this_part = {.attributes = read_attributes(work->keep, w->in->document, entity),
                      .is_declared_solid = true};
    if (has_operands(entity->type)) {
        if (!read_steps(w, entity, &this_part.tree))
            return false;
        add_placement(w->plan, &this_part.tree, &map);
    } else if (is_primitive_type(entity->type)) {
        if (!read_primitive(w->in, entity, &map, &this_part.attributes, &this_part.body))
            return false;
    } else if (entity->type != 186) {
        return reader_fail(w->in, entity, "wrong-type", "it is no solid");
    }
    *index = PUSH(work->keep, w->plan->model->parts, this_part);
    if (entity->type == 186)
        w->plan_brep(w->data, entity, COPY_ARRAY(work->scratch, transform, &map, 1), *index);
    return true;
}

static const csg_node *build_nodes(csg_walk *w, const iges_entity *root)
{
    arena *scratch = w->plan->work->scratch;
    if (!w->nodes)
        w->nodes = NEW_ZEROED(scratch, csg_node, w->in->document->entities.count);
    ARRAY(open_node) open = {0};
    if (w->nodes[entity_index(root)].progress == CSG_UNSEEN)
        PUSH(scratch, open, (open_node){root, 0});
    while (open.count) {
        const iges_entity *entity = LAST(open).entity;
        csg_node *node = &w->nodes[entity_index(entity)];
        node->progress = CSG_OPEN;
        if (LAST(open).next < term_count(entity)) {
            const iges_entity *operand = document_entity(w->in->document, term_at(entity, LAST(open).next++));
            if (operand && w->nodes[entity_index(operand)].progress == CSG_UNSEEN)
                PUSH(scratch, open, (open_node){operand, 0});
            continue;
        }
        node->progress = build_node(w, entity, &node->part) ? CSG_BUILT : CSG_FAILED;
        if (node->progress == CSG_FAILED)
            node->fault = COPY_ARRAY(scratch, import_fault, &w->in->fault, 1);
        open.count--;
    }
    return &w->nodes[entity_index(root)];
}

bool read_csg_tree(csg_walk *w, const iges_entity *entity, const transform *outer, csg_tree *tree)
{
    const csg_node *root = build_nodes(w, entity);
    if (root->progress == CSG_FAILED) {
        w->in->fault = *root->fault;
        return false;
    }
    PUSH(w->plan->work->keep, *tree, (csg_step){CSG_OPERAND, .part = root->part});
    add_placement(w->plan, tree, outer);
    return true;
}
