/* A matrix of IGES may not scale, so the scale goes into the lengths, and the rest into a matrix on each
 * entity that stands in the model by itself. */
#include "iges/edit/rescale.h"
#include "iges/fields.h"
#include "iges/graph.h"
#include "igeskit/edit.h"

typedef struct motion {
    ik_document *document;
    transform map;
} motion;

enum { SINGLE_PARENT_FORM = 9 };

/* The standard gives an associativity no matrix, so its members move in its stead. */
static bool passes_motion_on(const iges_entity *entity)
{
    return !entity->matrix &&
           (entity_is_group(entity) || (entity->type == 402 && entity->form == SINGLE_PARENT_FORM));
}

static bool can_move(const iges_entity *entity)
{
    entity_kind kind = entity_row(entity)->kind;
    if (entity->type == 308 || entity->type == 320 || entity->type == 312)
        return false;
    if (entity->type == 402)
        return entity->matrix != 0;
    return (kind != KIND_OTHER && kind != KIND_STRUCTURE && kind != KIND_ATTRIBUTE &&
            kind != KIND_ANALYSIS) ||
           entity_is_container(entity) || entity->type == 416;
}

static bool *find_movers(job *work, const ik_document *document)
{
    uint32_t count = document->entities.count;
    link_table children = find_children(work->scratch, document);
    bool *is_carried = NEW_ZEROED(work->scratch, bool, count), *moves = NEW_ARRAY(work->scratch, bool, count);
    for (uint32_t i = 0; i < count; i++)
        if (!passes_motion_on(&document->entities.items[i]))
            FOR_EACH_LINK (link, children, i)
                is_carried[link->entity] |= (link->role & ROLES_OF_PLACED) != 0;
    mark_reached(work->scratch, &children, count, ROLES_OF_PLACED, is_carried);
    for (uint32_t i = 0; i < count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        moves[i] = !is_carried[i] && can_move(entity);
        if (entity->type == 134 || (entity_is_opaque(entity) && entity->type != 402))
            job_report(work, IK_SEVERITY_WARNING, "not-moved", entity_place(entity),
                       "a matrix does not place an entity of this type; it stays where it is");
    }
    return moves;
}

/* Some readers follow only the first link of a chain, so the old chain is multiplied out. */
static void place_movers(job *work, ik_document *document, const transform *map)
{
    uint32_t count = document->entities.count;
    const bool *moves = find_movers(work, document);
    /* By the old matrix's index plus one. */
    int32_t *successors = NEW_ZEROED(work->scratch, int32_t, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        transform placement;
        if (!moves[i])
            continue;
        const iges_entity *entity = &document->entities.items[i];
        if (!entity_transform(document, entity, &placement)) {
            job_report(work, IK_SEVERITY_ERROR, "bad-matrix", entity_place(entity),
                       "its matrix is faulty; it is not moved");
            continue;
        }
        int32_t *successor = &successors[(entity->matrix + 1) / 2];
        transform whole = transform_compose(map, &placement);
        if (!*successor)
            *successor = document_append_matrix(work, document, &whole);
        document->entities.items[i].matrix = *successor;
    }
    document_update_roles(document);
    for (uint32_t i = 0; i < count; i++)
        if (successors[i + 1] && !document->entities.items[i].roles)
            entity_remove(&document->entities.items[i]);
    document_update_roles(document);
}

static void move_document(job *work, void *data)
{
    /* Of a rotation's axes: what rounding leaves of their length. */
    const double ROUNDING = 1e-14;
    const motion *self = data;
    iges_header *header = &self->document->header;
    double length = v3_length(self->map.x), factor = fabs(length - 1) < ROUNDING ? 1 : length;
    rescale_entities(work, self->document, 0, (ratio){factor, 1});
    header->fields[HEADER_RESOLUTION] =
        scale_value(work, header->fields[HEADER_RESOLUTION], (ratio){factor, 1});
    /* 0 stands for not known. */
    header->fields[HEADER_LARGEST_COORDINATE] = real_value(0);

    transform rigid;
    for (int i = 0; i < 3; i++) {
        rigid.x.at[i] = self->map.x.at[i] / factor;
        rigid.y.at[i] = self->map.y.at[i] / factor;
        rigid.z.at[i] = self->map.z.at[i] / factor;
        rigid.origin.at[i] = self->map.origin.at[i] / header->millimetres;
    }
    if (!transform_is_identity(&rigid))
        place_movers(work, self->document, &rigid);
}

ik_status ik_document_transform(const ik_context *context, ik_document *document, const double matrix[12])
{
    if (!document || !matrix)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the document or the matrix is null");
    motion self = {document, transform_of_rows(matrix)};
    if (!isnormal(transform_determinant(&self.map)) || !v3_is_finite(self.map.origin) ||
        !transform_is_similarity(&self.map))
        return context_fail(
            context, IK_ERROR_ARGUMENT, "bad-argument",
            "entities can be moved, rotated, mirrored and scaled evenly, but not stretched or flattened");
    return transform_is_identity(&self.map) ? IK_OK
                                            : job_run(context, &document->memory, move_document, &self);
}
