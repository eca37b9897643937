/* A matrix of IGES may not scale, so the scale goes into the lengths, and the rest into a matrix on each
 * entity that stands in the model by itself. */
#include "iges/edit/movers.h"
#include "iges/edit/rescale.h"
#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/placement.h"
#include "igeskit/edit.h"

typedef struct motion {
    ik_document *document;
    transform map;
} motion;

static void move_vertices(iges_entity *list, const transform *map)
{
    for (uint32_t at = 2; at + 2 <= list->own_count; at += 3) {
        vec3 point = transform_point(map, entity_vec3(list, at));
        /* Adding zero turns -0 into 0. */
        for (uint32_t i = 0; i < 3; i++)
            list->values[at + i - 1] = real_value(point.at[i] + 0.0);
    }
}

/* The normal of a mirrored surface points to what was its other side. */
static void turn_faces(const ik_document *document, iges_entity *shell)
{
    for (uint32_t at = 2; at + 1 <= shell->own_count; at += 2) {
        const iges_entity *member = entity_pointer(document, shell, at);
        if (member && !member->matrix)
            shell->values[at] = integer_value(!entity_integer(shell, at + 1));
    }
}

static void move_topology(job *work, ik_document *document, iges_entity *entity, const transform *map)
{
    if (entity->type == 502) {
        move_vertices(entity, map);
    } else if (entity->type == 514 && transform_determinant(map) < 0) {
        entity_spell_out_defaults(work, document, entity);
        turn_faces(document, entity);
    }
}

static void place_movers(job *work, ik_document *document, const transform *map)
{
    const motion_kind *motions = plan_motion(work, document);
    uint32_t count = document->entities.count;
    /* Entities that shared a matrix, or had none, share the new one: by the old one's index plus one. */
    int32_t *successors = NEW_ZEROED(work->scratch, int32_t, count + 1);
    bool *is_replaced = NEW_ZEROED(work->scratch, bool, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        iges_entity *entity = &document->entities.items[i];
        if (motions[i] == MOTION_IN_PARTS)
            move_topology(work, document, entity, map);
        if (motions[i] != MOTION_BY_MATRIX)
            continue;
        uint32_t slot = ((uint32_t)entity->matrix + 1) / 2;
        bool can_share = slot <= count && v3_length(instance_position(entity)) == 0;
        if (can_share && successors[slot]) {
            entity->matrix = successors[slot];
        } else if (entity_move(work, document, entity->number, map)) {
            successors[slot] = can_share ? document->entities.items[i].matrix : successors[slot];
            is_replaced[slot] = true;
        } else {
            job_report(work, IK_SEVERITY_ERROR, "bad-matrix", entity_place(entity),
                       "its matrix is faulty; it is not moved");
        }
    }
    remove_if_unused(document, is_replaced + 1, count);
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
