#include "igeskit/heal.h"
#include "tools/cli/picture_options.h"
#include "tools/info/views.h"

/* The faces are sewn, so that the picture has no cracks and CSG operands are closed. */
static bool draw_document(viewer *view, ik_scene **scene)
{
    ik_context *context = view->run->context;
    ik_heal_options sewing = {.size = sizeof sewing, .defer_solids = true};
    ik_model *model = build_viewed_model(view);
    bool is_drawn = model && ik_model_heal(context, model, &sewing, NULL) == IK_OK &&
                    ik_scene_from_model(context, model, NULL, scene) == IK_OK;
    ik_model_destroy(model);
    return is_drawn;
}

bool show_picture(viewer *view, const ik_mesh *mesh)
{
    ik_context *context = view->run->context;
    ik_scene *scene = NULL;
    bool is_written =
        (mesh ? ik_scene_from_mesh(context, mesh, NULL, &scene) == IK_OK : draw_document(view, &scene)) &&
        ik_scenes_write_png(context, &scene, 1, picture_path(), chosen_picture()) == IK_OK;
    ik_scene_destroy(scene);
    return is_written;
}
