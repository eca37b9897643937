/* A user's program, built as C and as C++: converts IGES to STL. */
#include <igeskit/heal.h>
#include <igeskit/import.h>
#include <igeskit/stl.h>
#include <igeskit/tessellate.h>

int main(int argc, char **argv)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    bool is_done = argc == 3 && ik_document_read_file(NULL, argv[1], NULL, &document) == IK_OK &&
                   ik_model_import(NULL, document, NULL, &model) == IK_OK &&
                   ik_model_heal(NULL, model, NULL, NULL) == IK_OK &&
                   ik_model_tessellate(NULL, model, NULL, &mesh) == IK_OK &&
                   ik_mesh_write_stl(NULL, mesh, argv[2], NULL) == IK_OK;
    ik_mesh_destroy(mesh);
    ik_model_destroy(model);
    ik_document_destroy(document);
    return is_done ? 0 : 1;
}
