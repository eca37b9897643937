/* The STL reader, and the check and the writer on what it gives. */
#include <math.h>

#include "igeskit/repair.h"
#include "igeskit/stl.h"
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    ik_mesh *mesh = NULL;
    ik_stl_facts file = {.size = sizeof file};
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_defects defects = {.size = sizeof defects};
    if (!succeeded(ik_mesh_read_stl_memory(fuzz_context(), bytes, size, IK_UNIT_NONE, &mesh, &file)))
        return 0;
    require(ik_mesh_get_facts(mesh, &facts) == IK_OK && isfinite(facts.area), "a mesh has an area");
    succeeded(ik_mesh_find_defects(fuzz_context(), mesh, &defects));
    succeeded(ik_mesh_write_stl(fuzz_context(), mesh, "/dev/null", NULL));
    ik_mesh_destroy(mesh);
    return 0;
}
