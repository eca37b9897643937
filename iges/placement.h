/* Where an entity stands. Instances and arrays (408, 412, 414, 420) have a position as well as a matrix, and
 * the matrix is not applied to it (IGES 5.3, 3.6.2): a point p of the base goes to matrix(p) + position. */
#pragma once

#include "iges/document.h"

static inline bool is_instance_type(int32_t type)
{
    return type == 408 || type == 412 || type == 414 || type == 420;
}

/* Zero for an entity of any other type. */
vec3 instance_position(const iges_entity *entity);
void instance_clear_position(iges_entity *entity);

/* entity_transform, and then the position. */
bool entity_placement(const ik_document *document, const iges_entity *entity, transform *map);

/* Moves an entity from where it stands, by a new matrix that takes in its old ones and its position. Readers
 * differ on chains and on positions, and all agree on that. False, and no change, if its matrix is faulty. */
bool entity_move(job *work, ik_document *document, int32_t number, const transform *map);

/* Release 0.1.0 applied an instance's matrix to its position. This rewrites the instances on which that makes
 * a difference so that they stand where it showed them, or else only notes that there are some. */
void settle_legacy_instances(job *work, ik_document *document, bool rewrites);
