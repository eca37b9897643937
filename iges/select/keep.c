/* Cuts a document down to a selection. What is chosen keeps all that it needs, and keeps its place: the
 * containers above it stay, with only what was chosen in them. A chosen part of something that goes, such as
 * the surface of a face, takes that thing's place. */
#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/placement.h"
#include "iges/select/selection.h"

typedef enum entity_mark {
    REACHED = 1 << 0, /* from a root, through nothing that is excluded */
    CHOSEN = 1 << 1,
    WHOLE = 1 << 2,  /* kept with all that is in it */
    ABOVE = 1 << 3,  /* on the way from a root to something chosen */
    PARTLY = 1 << 4, /* kept for the chosen in it */
    LIFTED = 1 << 5  /* passed in the search for chosen parts */
} entity_mark;

typedef struct cutter {
    job *work;
    ik_document *document;
    const ik_selection *selection;
    uint32_t count;
    link_table children;
    uint8_t *verdicts, *marks;
    index_array pending;
} cutter;

static iges_entity *entity_at(const cutter *self, uint32_t index)
{
    return &self->document->entities.items[index];
}

static void mark(cutter *self, uint32_t index, entity_mark bit)
{
    if (self->marks[index] & bit)
        return;
    self->marks[index] |= (uint8_t)bit;
    PUSH(self->work->scratch, self->pending, index);
}

/* Spreads a mark from the pending entities. It passes to an excluded one only in the `vital` roles. */
static void spread(cutter *self, const link_table *table, entity_mark bit, unsigned roles, unsigned vital)
{
    while (self->pending.count > 0) {
        uint32_t index = self->pending.items[--self->pending.count];
        FOR_EACH_LINK (link, *table, index)
            if (link->role & roles &&
                (link->role & vital || self->verdicts[link->entity] != VERDICT_EXCLUDED))
                mark(self, link->entity, bit);
    }
}

/* The more an entity belongs to another, the more plainly it has to be asked for. */
static verdict least_verdict(const iges_entity *entity)
{
    if (entity_is_container(entity))
        return VERDICT_ATTRIBUTE;
    if (entity->roles & (ROLE_MEMBER | ROLE_CONTENT) || !(entity->roles & ROLES_OF_NEEDED))
        return VERDICT_NOT_EXCLUDED;
    return entity->type == 510 ? VERDICT_ATTRIBUTE : VERDICT_IDENTITY;
}

static bool choose(cutter *self)
{
    for (uint32_t i = 0; i < self->count; i++) {
        const iges_entity *entity = entity_at(self, i);
        self->verdicts[i] = (uint8_t)(entity->is_removed ? VERDICT_EXCLUDED
                                                         : judge_entity(self->work->scratch, self->document,
                                                                        self->selection->root, entity));
        if (!(entity->roles & ROLES_OF_NEEDED) && self->verdicts[i] != VERDICT_EXCLUDED)
            mark(self, i, REACHED);
    }
    /* A parameter curve means nothing without its surface, so it is never chosen alone. */
    spread(self, &self->children, REACHED, ROLES_OF_NEEDED & ~(unsigned)ROLE_PARAMETER_CURVE, 0);
    bool has_any = false;
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->marks[i] & REACHED && self->verdicts[i] >= least_verdict(entity_at(self, i))) {
            self->marks[i] |= CHOSEN;
            has_any = true;
        }
    }
    return has_any;
}

static void mark_all(cutter *self, entity_mark having, entity_mark bit)
{
    for (uint32_t i = 0; i < self->count; i++)
        if (self->marks[i] & having)
            mark(self, i, bit);
}

typedef struct lift {
    uint32_t index;
    transform outer; /* of the parents between it and the entity that goes */
} lift;

/* Frees the chosen parts of an entity that goes. Where a container lists it, it becomes a group of them. */
static void lift_parts(cutter *self, uint32_t index, const bool *is_held)
{
    ARRAY(lift) pending = {0};
    ARRAY(int32_t) parts = {0};
    iges_entity whole = *entity_at(self, index);
    PUSH(self->work->scratch, pending, (lift){index, transform_identity()});
    while (pending.count > 0) {
        lift next = pending.items[--pending.count];
        iges_entity *entity = entity_at(self, next.index);
        transform placement;
        if (self->marks[next.index] & CHOSEN) {
            PUSH(self->work->scratch, parts, entity->number);
            entity->subordinate = whole.roles & ROLES_OF_PLACED ? LOGICALLY_DEPENDENT : 0;
            entity->blanked = whole.blanked;
            if (!transform_is_identity(&next.outer))
                entity_move(self->work, self->document, entity->number, &next.outer);
        } else if (entity_transform(self->document, entity, &placement)) {
            FOR_EACH_LINK (link, self->children, next.index) {
                if (link->role == ROLE_PART && (self->marks[link->entity] & (ABOVE | LIFTED)) == ABOVE &&
                    !is_held[link->entity]) {
                    self->marks[link->entity] |= LIFTED;
                    PUSH(self->work->scratch, pending,
                         (lift){link->entity, transform_compose(&next.outer, &placement)});
                }
            }
        }
    }
    if (parts.count == 0 || !(whole.roles & ROLES_OF_PLACED))
        return;
    replace_with_group(self->work, self->document, whole.number, parts.items, parts.count);
    entity_at(self, index)->matrix = 0;
    self->marks[index] |= PARTLY;
}

static void keep_places(cutter *self)
{
    bool *is_held = NEW_ZEROED(self->work->scratch, bool, self->count);
    bool *is_placed = NEW_ZEROED(self->work->scratch, bool, self->count);
    for (uint32_t i = 0; i < self->count; i++) {
        FOR_EACH_LINK (link, self->children, i) {
            is_held[link->entity] |= self->marks[i] & WHOLE && link->role & ROLES_OF_PLACED;
            is_placed[link->entity] |=
                entity_is_container(entity_at(self, i)) && link->role & ROLES_OF_PLACED;
        }
    }
    for (uint32_t i = 0; i < self->count; i++) {
        if ((self->marks[i] & (REACHED | ABOVE | WHOLE)) != (REACHED | ABOVE))
            continue;
        if (entity_is_container(entity_at(self, i)))
            self->marks[i] |= PARTLY;
        else if (is_placed[i] || !(entity_at(self, i)->roles & ROLES_OF_PLACED))
            lift_parts(self, i, is_held);
    }
    /* What stays in part still needs its matrix, colour and name. */
    for (uint32_t i = 0; i < self->count; i++)
        FOR_EACH_LINK (link, self->children, i)
            if (self->marks[i] & PARTLY && link->role & (ROLE_ATTRIBUTE | ROLE_PROPERTY))
                mark(self, link->entity, WHOLE);
}

/* Closes up a list of pointers whose targets are gone. */
static void prune_list(const ik_document *document, iges_entity *entity, uint32_t count_at, uint32_t first,
                       uint32_t count)
{
    uint32_t kept = 0;
    for (uint32_t i = first; i < first + count; i++)
        if (entity_pointer(document, entity, i))
            entity->values[first - 1 + kept++] = entity->values[i - 1];
    if (kept == count)
        return;
    for (uint32_t i = first - 1 + count; i < entity->count + entity->has_comment; i++)
        entity->values[i - (count - kept)] = entity->values[i];
    entity->values[count_at - 1] = integer_value((int32_t)kept);
    entity->own_count -= first <= entity->own_count ? count - kept : 0;
    entity->count -= count - kept;
}

static void prune_lists(const ik_document *document, iges_entity *entity)
{
    trailing_lists lists = entity_trailing_lists(entity);
    uint32_t first = lists.first[ASSOCIATIVITY_LIST];
    prune_list(document, entity, first - 1, first, lists.count[ASSOCIATIVITY_LIST]);
    bool lists_visible = entity->type == 402 && (entity->form == 3 || entity->form == 4);
    uint32_t count_at = entity_is_group(entity)                      ? 1
                        : entity->type == 308 || entity->type == 320 ? 3
                        : lists_visible                              ? 2
                                                                     : 0;
    uint32_t count = (uint32_t)entity_integer(entity, count_at);
    if (count_at && !entity->is_broken && count_at + count <= entity->own_count)
        prune_list(document, entity, count_at, lists_visible ? entity->own_count - count + 1 : count_at + 1,
                   count);
}

static void cut_document(job *work, void *data)
{
    cutter *self = data;
    ik_document *document = self->document;
    self->work = work;
    self->count = document->entities.count;
    self->children = find_children(work->scratch, document);
    self->verdicts = NEW_ARRAY(work->scratch, uint8_t, self->count);
    self->marks = NEW_ZEROED(work->scratch, uint8_t, self->count);
    if (!choose(self))
        job_fail(work, IK_ERROR_EMPTY, "nothing-selected", NOWHERE, "no entity matches the selection");

    const unsigned vital = ROLES_OF_NEEDED & ~(unsigned)(ROLE_MEMBER | ROLE_CONTENT);
    mark_all(self, CHOSEN, WHOLE);
    spread(self, &self->children, WHOLE, ROLES_OF_NEEDED, vital);
    link_table parents = find_parents(work->scratch, &self->children, self->count);
    mark_all(self, CHOSEN, ABOVE);
    spread(self, &parents, ABOVE, ROLES_OF_PLACED, 0);
    keep_places(self);
    spread(self, &self->children, WHOLE, ROLES_OF_NEEDED, vital);

    for (uint32_t i = 0; i < self->count; i++)
        if (!(self->marks[i] & (WHOLE | PARTLY)))
            entity_remove(entity_at(self, i));
    for (uint32_t i = 0; i < self->count; i++)
        prune_lists(document, entity_at(self, i));
    document_update_roles(document);
}

ik_status ik_document_keep(const ik_context *context, ik_document *document, const ik_selection *selection)
{
    if (!document || !selection)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the document or the selection is null");
    return job_run(context, &document->memory, cut_document,
                   &(cutter){.document = document, .selection = selection});
}
