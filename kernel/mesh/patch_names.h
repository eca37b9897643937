/* One numbering for the names of several bodies' patches. A body with no patches is one, under its own name.
 */
#pragma once

#include "kernel/mesh/mesh.h"

typedef struct patch_table {
    ARRAY(const char *) names; /* distinct, in the order in which they first come */
    const uint32_t **numbers;  /* by body, and then by its own patch */
} patch_table;

/* The table refers to the bodies' text. */
patch_table number_patches(arena *memory, const mesh_body *bodies, size_t count);

static inline uint32_t patch_number(const patch_table *table, size_t body, const mesh_shape *shape,
                                    uint32_t index)
{
    return table->numbers[body][shape->patches ? shape->patches[index] : 0];
}

const char *const *copy_names(arena *memory, const char *const *names, uint32_t count);
