/* Pointing entities elsewhere. */
#pragma once

#include "iges/document.h"

/* Gives the number that a pointer should now hold, or 0. */
typedef int32_t pointer_map(void *data, int32_t target);

/* Changes the entity's directory fields and its values in place. It may be a copy of one in `document`. */
void entity_map_pointers(const ik_document *document, iges_entity *entity, pointer_map *map, void *data);

void document_clear_dangling_pointers(ik_document *document);
