/* From a model to a document. */
#ifndef IGESKIT_EXPORT_H
#define IGESKIT_EXPORT_H

#include "igeskit/document.h"
#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_face_form {
    IK_FORM_AS_READ = 0, /* B-rep for what was read as a solid, and trimmed for the rest */
    IK_FORM_BREP = 1,    /* 186 for each solid and 514 for each open sheet; heal the model first */
    IK_FORM_TRIMMED = 2, /* 144 */
    IK_FORM_BOUNDED = 3  /* 143 */
} ik_face_form;

typedef struct ik_export_options {
    size_t size;
    ik_face_form form;
    ik_unit unit;     /* IK_UNIT_NONE keeps the unit of the input */
    bool nurbs;       /* every curve as 126 and every surface as 128 */
    bool flatten;     /* a copy in model space for each instance, and no subfigures */
    double tolerance; /* of what has to be fitted; 0 is a millionth of each part's size */
    /* Gives its Start section, product, author and organisation; may be null. */
    const ik_document *original;
    /* In B-rep form, a planar face whose edges are all straight gets no parameter curves, which halves a
     * faceted model. */
    bool bare_polygons;
} ik_export_options;

IK_API void ik_export_options_init(ik_export_options *options, size_t size);

/* Every boundary gets both its 3D and its parameter curves. Assemblies, names, colours and levels are kept.
 * `options` may be null. The document does not refer to the model. */
IK_API ik_status ik_model_export(const ik_context *context, const ik_model *model,
                                 const ik_export_options *options, ik_document **document);

#ifdef __cplusplus
}
#endif
#endif
