/* Pictures of models and meshes, made with no display: PNG, and a web page on which the model turns. */
#ifndef IGESKIT_PICTURE_H
#define IGESKIT_PICTURE_H

#include "igeskit/mesh.h"
#include "igeskit/model.h"
#include "igeskit/sink.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What one picture shows. It refers to nothing that it was made from. */
typedef struct ik_scene ik_scene;

typedef struct ik_scene_options {
    size_t size;
    const char *title;     /* UTF-8; a PNG shows only its letters A to Z, and numbers; may be null */
    bool marks_free_edges; /* in red, on faces that are all grey */
} ik_scene_options;

IK_API void ik_scene_options_init(ik_scene_options *options, size_t size);

/* Faces in their colours, edges, curves and points. `options` may be null. */
IK_API ik_status ik_scene_from_model(const ik_context *context, const ik_model *model,
                                     const ik_scene_options *options, ik_scene **scene);
/* Triangles in their colours, and the edges that are sharp or open. */
IK_API ik_status ik_scene_from_mesh(const ik_context *context, const ik_mesh *mesh,
                                    const ik_scene_options *options, ik_scene **scene);
IK_API void ik_scene_destroy(ik_scene *scene);

/* A page lists the notes under their headings, and a click on one goes to its place. */
typedef struct ik_scene_note {
    size_t size;
    const char *heading, *text; /* UTF-8 */
    double point[3];            /* NaN where there is no place */
    double extent;              /* the length of what it is about, or 0 */
    uint32_t color;             /* of a dot at the point, as 0xFFRRGGBB; 0 for no dot */
} ik_scene_note;

IK_API ik_status ik_scene_add_note(const ik_context *context, ik_scene *scene, const ik_scene_note *note);

typedef struct ik_picture_options {
    size_t size;
    /* From the model toward the eye, with z up, or y up when looking along z. All zero looks straight at a
     * model that is flat along an axis, and at any other from (1, -1, 1). */
    double view[3];
    bool four_views;        /* PNG: from the top, the front and the right as well */
    uint32_t width, height; /* PNG: pixels for each scene, 16 to 8192; 0: 1024 by 768 */
    const char *title;      /* of a page; UTF-8; may be null */
} ik_picture_options;

IK_API void ik_picture_options_init(ik_picture_options *options, size_t size);

/* All take 1 to 8 scenes, and show them at one scale. They write whole or not at all; "-" is standard
 * output; `options` may be null. A PNG has the scenes side by side. A page is one file that loads nothing. */
IK_API ik_status ik_scenes_write_png(const ik_context *context, ik_scene *const *scenes, size_t count,
                                     const char *path, const ik_picture_options *options);
IK_API ik_status ik_scenes_write_png_to(const ik_context *context, ik_scene *const *scenes, size_t count,
                                        ik_sink *sink, const ik_picture_options *options);
IK_API ik_status ik_scenes_write_page(const ik_context *context, ik_scene *const *scenes, size_t count,
                                      const char *path, const ik_picture_options *options);
IK_API ik_status ik_scenes_write_page_to(const ik_context *context, ik_scene *const *scenes, size_t count,
                                         ik_sink *sink, const ik_picture_options *options);

#ifdef __cplusplus
}
#endif
#endif
