/* From a large document to a mesh, without ever holding the whole model. */
#ifndef IGESKIT_SLICES_H
#define IGESKIT_SLICES_H

#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/tessellate.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_slice_options {
    size_t size;
    /* Each may be null. Solids are found while meshing, as with `defer_solids`. */
    const ik_import_options *importing;
    const ik_heal_options *healing;
    const ik_tessellate_options *meshing;
    /* The faces of a slice; bodies that lie close together stay in one, however many they have. With 0 the
     * library chooses, and declines a document that is too small to gain. */
    size_t faces_per_slice;
    bool skips_healing;
} ik_slice_options;

IK_API void ik_slice_options_init(ik_slice_options *options, size_t size);

/* Does the work of ik_model_import, ik_model_heal and ik_model_tessellate on a few bodies at a time. The
 * mesh, the facts of the imported model, the result of healing and the diagnostics are theirs, except that
 * the mesh's `face_ids` only tell its faces apart, and that each slice may spend on thin walls what a part
 * may. The diagnostics all come at the end.
 *
 * It declines where slices would save little or might change the result, and where one of those three calls
 * would fail. Then it gives IK_OK and a null mesh, has reported nothing, and the caller makes the three
 * calls. Later releases may decline less. `options`, `facts` and `healed` may be null; the caller sets the
 * sizes. */
IK_API ik_status ik_document_tessellate_in_slices(const ik_context *context, const ik_document *document,
                                                  const ik_slice_options *options, ik_mesh **mesh,
                                                  ik_model_facts *facts, ik_heal_result *healed);

#ifdef __cplusplus
}
#endif
#endif
