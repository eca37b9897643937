/* The shapes that a selection takes in. What it names passes its verdict on to all that it holds, down to
 * what has the opposite one; the rest go by their own. */
#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/select/selection.h"

typedef struct search {
    const ik_document *document;
    const ik_selection *selection;
    ik_entity_visitor *visit;
    void *user_data;
} search;

static bool is_instance(const iges_entity *entity)
{
    return entity_is_container(entity) && !entity_is_group(entity) && !entity_is_definition(entity) &&
           entity->type != 184;
}

/* Whether faces that lie in it are known by its number too. */
static bool holds_shapes(const iges_entity *entity)
{
    return entity_is_container(entity) || entity->type == 186 || entity->type == 514;
}

/* An instance passes nothing on, since its definition serves others too. */
static void pass_down(job *work, const ik_document *document, const link_table *children, uint8_t *verdicts,
                      bool excludes)
{
    index_array pending = {0};
    for (uint32_t i = 0; i < document->entities.count; i++)
        if (excludes ? verdicts[i] == VERDICT_EXCLUDED : verdicts[i] >= VERDICT_ATTRIBUTE)
            PUSH(work->scratch, pending, i);
    while (pending.count) {
        uint32_t index = pending.items[--pending.count];
        const iges_entity *parent = &document->entities.items[index];
        if (is_instance(parent) || !holds_shapes(parent))
            continue;
        FOR_EACH_LINK (link, *children, index) {
            uint8_t *own = &verdicts[link->entity];
            if (link->role & ROLES_OF_PLACED && (*own == VERDICT_NO || *own == VERDICT_NOT_EXCLUDED)) {
                *own = verdicts[index];
                PUSH(work->scratch, pending, link->entity);
            }
        }
    }
}

static bool has_named_surface(const ik_document *document, const iges_entity *entity, const uint8_t *verdicts)
{
    if (entity->type != 143 && entity->type != 144 && entity->type != 510)
        return false;
    const iges_entity *support = entity_pointer(document, entity, entity->type == 143 ? 2 : 1);
    return support && verdicts[entity_index(support)] == VERDICT_IDENTITY;
}

static void find_within(job *work, void *data)
{
    const search *self = data;
    const ik_document *document = self->document;
    const iges_entity *entities = document->entities.items;
    uint8_t *verdicts = NEW_ARRAY(work->scratch, uint8_t, document->entities.count);
    for (uint32_t i = 0; i < document->entities.count; i++)
        verdicts[i] = (uint8_t)(entities[i].is_removed ? VERDICT_NO
                                                       : judge_entity(work->scratch, document,
                                                                      self->selection->root, &entities[i]));
    link_table children = find_children(work->scratch, document);
    pass_down(work, document, &children, verdicts, true);
    pass_down(work, document, &children, verdicts, false);
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &entities[i];
        bool is_taken = is_instance(entity) ? verdicts[i] >= VERDICT_ATTRIBUTE
                                            : !holds_shapes(entity) && verdicts[i] >= VERDICT_NOT_EXCLUDED;
        if (!entity->is_removed &&
            (is_taken || (verdicts[i] == VERDICT_NO && has_named_surface(document, entity, verdicts))))
            self->visit(entity->number, self->user_data);
    }
}

ik_status ik_document_find_within(const ik_context *context, const ik_document *document,
                                  const ik_selection *selection, ik_entity_visitor *visit, void *user_data)
{
    if (!document || !selection || !visit)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the document, the selection or the visitor is null");
    return job_run(context, NULL, find_within, &(search){document, selection, visit, user_data});
}
