#include "kernel/mesh/unpaired_sides.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

uint32_t count_unpaired_sides(job *work, const mesh_shape *shape)
{
    arena_mark mark = arena_save(work->scratch);
    key_table edges = {0};
    int32_t *balances = NEW_ZEROED(work->scratch, int32_t, 3 * (size_t)shape->triangle_count);
    uint32_t count = 0;
    for (const triangle *at = shape->triangles; at < shape->triangles + shape->triangle_count; at++) {
        for (int k = 0; k < 3; k++) {
            uint32_t from = at->corners[k], to = at->corners[(k + 1) % 3];
            int32_t *balance = &balances[key_table_add(work->scratch, &edges,
                                                       from < to ? pair_key(from, to) : pair_key(to, from))];
            count -= (uint32_t)abs(*balance);
            *balance += from < to ? 1 : -1;
            count += (uint32_t)abs(*balance);
        }
    }
    job_rewind_scratch(work, mark);
    return count;
}
