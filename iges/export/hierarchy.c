/* The hierarchy flag (IGES 5.3, 2.2.4.4.9.4). With 00 an entity's colour and level replace those of all that
 * it holds, even where it has none. With 01 they apply to nothing below it. */
#include "iges/export/emitter.h"

enum { DEFERS = 1, HAS_COLOUR = 1, HAS_LEVEL = 2 };

typedef struct holder {
    const uint8_t *marks; /* by entity: what it, or anything below it, has */
    uint8_t below;
} holder;

static void add_member(void *data, const iges_reference *reference)
{
    holder *self = data;
    if (reference->role & ROLES_OF_PLACED)
        self->below |= self->marks[reference->target / 2];
}

static bool holds_shapes(int32_t type)
{
    return type == 186 || type == 514 || type == 308 || type == 402 || type == 408;
}

/* Members come before what holds them, so one pass does. */
void set_hierarchy_flags(const emitter *out)
{
    ik_document *document = out->document;
    uint8_t *marks = NEW_ZEROED(out->work->scratch, uint8_t, document->entities.count);
    for (uint32_t i = 0; i < document->entities.count; i++) {
        iges_entity *entity = &document->entities.items[i];
        holder found = {marks, 0};
        if (holds_shapes(entity->type))
            entity_for_each_reference(document, entity, add_member, &found);
        marks[i] =
            (uint8_t)(found.below | (entity->color ? HAS_COLOUR : 0) | (entity->level ? HAS_LEVEL : 0));
        /* A colour that is to be handed down counts for more than the levels below. The standard fixes the
         * flag of an edge list. */
        if (found.below & HAS_COLOUR || (found.below & HAS_LEVEL && !entity->color) || entity->type == 504)
            entity->hierarchy = DEFERS;
    }
}
