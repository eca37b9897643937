/* Read, heal, mesh. */
#include <math.h>

#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/tessellate.h"
#include "tests/fuzz/harness.h"

/* Coarse, since more inputs find more than finer meshes do. */
static const ik_tessellate_options MESHING = {.size = sizeof MESHING, .relative = 0.01, .angle = 35};

static void check_mesh(const ik_mesh *mesh)
{
    for (size_t i = 0; i < ik_mesh_body_count(mesh); i++) {
        ik_mesh_body body = {.size = sizeof body};
        require(ik_mesh_get_body(mesh, i, &body) == IK_OK, "each body can be read");
        for (size_t k = 0; k < 3 * body.triangle_count; k++)
            require(body.triangles[k] < body.point_count, "a corner is a point of its body");
        for (size_t k = 0; k < 3 * body.point_count; k++)
            require(isfinite(body.points[k]), "a mesh's points are finite");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const ik_import_options importing = {.size = sizeof importing, .include_wires = true};
    const ik_heal_options healing = {.size = sizeof healing, .defer_solids = true};
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    if (succeeded(ik_document_read_memory(fuzz_context(), bytes, size, NULL, &document)) &&
        succeeded(ik_model_import(fuzz_context(), document, &importing, &model)) &&
        succeeded(ik_model_heal(fuzz_context(), model, &healing, NULL)) &&
        succeeded(ik_model_tessellate(fuzz_context(), model, &MESHING, &mesh)))
        check_mesh(mesh);
    ik_mesh_destroy(mesh);
    ik_model_destroy(model);
    ik_document_destroy(document);
    return 0;
}
