/* The order of the repairs, and the check on them.
 *
 * A repair is measured against its input. If any count of defects has risen, or the outside has drawn back,
 * it is thrown away and a more careful one is tried. The last resort is the input itself. */
#pragma once

#include "kernel/mesh/repair/repairer.h"

/* The input, welded. */
typedef struct given_mesh {
    soup mesh;
    uint32_t origin_count;
    ik_mesh_defects defects;
    bool is_sorted_by_place;
} given_mesh;

/* Both set the defects that are left. The first is a single try, with no check. */
repairer repair_once(job *work, const given_mesh *given, const ik_repair_options *options, repair_care care,
                     ik_mesh_defects *left);
repairer repair_with_care(job *work, const given_mesh *given, const ik_repair_options *asked,
                          ik_mesh_defects *left);
