/* Finds the entities that a motion of the whole model must reach, so that everything moves once. */
#include "iges/edit/movers.h"

#include "iges/fields.h"
#include "iges/graph.h"

/* The standard allows a matrix on a solid, and on none of its topology (4.49, 4.143). */
static bool is_bare_topology(const iges_entity *entity)
{
    int32_t type = entity->type;
    return !entity->is_broken &&
           (type == 508 || (!entity->matrix && (type == 502 || type == 504 || type == 510 || type == 514)));
}

/* Nor does it give an associativity a matrix, so its members move in its stead. */
static bool passes_motion_on(const iges_entity *entity)
{
    return is_bare_topology(entity) ||
           (!entity->matrix && (entity_is_group(entity) || entity_is_single_parent(entity)));
}

static bool can_move(const iges_entity *entity)
{
    entity_kind kind = entity_row(entity)->kind;
    if (entity_is_definition(entity) || entity->type == 312)
        return false;
    if (entity->type == 402)
        return entity->matrix != 0;
    return (kind != KIND_OTHER && kind != KIND_STRUCTURE && kind != KIND_ATTRIBUTE &&
            kind != KIND_ANALYSIS) ||
           entity_is_container(entity) || (entity->type == 416 && entity->form != LOGICAL_REFERENCE_FORM);
}

/* Those that another entity's matrix moves, or that lie in a surface's (u, v). */
static const bool *find_carried(job *work, const ik_document *document)
{
    uint32_t count = document->entities.count;
    link_table children = find_children(work->scratch, document);
    bool *is_carried = NEW_ZEROED(work->scratch, bool, count);
    for (uint32_t i = 0; i < count; i++) {
        unsigned roles =
            passes_motion_on(&document->entities.items[i]) ? ROLE_PARAMETER_CURVE : ROLES_OF_PLACED;
        FOR_EACH_LINK (link, children, i)
            is_carried[link->entity] |= (link->role & roles) != 0;
    }
    mark_reached(work->scratch, &children, count, ROLES_OF_PLACED, is_carried);
    return is_carried;
}

typedef struct unsharing {
    job *work;
    ik_document *document;
    const bool *is_carried;
    int32_t *copies; /* by entity; these two cover the first `count` */
    uint32_t count;
    iges_value *values; /* of the parent at hand */
} unsharing;

/* An edge's curve may also be the profile of a surface, whose matrix would then move it a second time. */
static void unshare_part(void *data, const iges_reference *reference)
{
    unsharing *self = data;
    uint32_t index = (uint32_t)reference->target / 2;
    if (reference->role != ROLE_PART || !document_entity(self->document, reference->target) ||
        index >= self->count || !self->is_carried[index])
        return;
    if (!self->copies[index])
        self->copies[index] = document_append_copy(self->work, self->document, reference->target);
    self->values[reference->parameter - 1] = integer_value(self->copies[index]);
}

const motion_kind *plan_motion(job *work, ik_document *document)
{
    /* Copies may be added under a walk, and must not change its pointers. */
    document_make_room(work, document, 0);
    uint32_t count = document->entities.count;
    unsharing self = {
        work, document, find_carried(work, document), NEW_ZEROED(work->scratch, int32_t, count), count, NULL};
    ARRAY(motion_kind) motions = {0};
    for (uint32_t i = 0; i < document->entities.count; i++) {
        iges_entity entity = document->entities.items[i];
        bool moves = (i >= count || !self.is_carried[i]) && can_move(&entity);
        PUSH(work->scratch, motions,
             !moves                      ? MOTION_NONE
             : is_bare_topology(&entity) ? MOTION_IN_PARTS
                                         : MOTION_BY_MATRIX);
        self.values = entity.values;
        if (LAST(motions) == MOTION_IN_PARTS)
            entity_for_each_reference(document, &entity, unshare_part, &self);
        if (entity.type == 134 || (entity_is_opaque(&entity) && entity.type != 402))
            job_report(work, IK_SEVERITY_WARNING, "not-moved", entity_place(&entity),
                       "a matrix does not place an entity of this type; it stays where it is");
    }
    return motions.items;
}
