/* From a document to a model: builds the geometry of all that stands in model space. */
#ifndef IGESKIT_IMPORT_H
#define IGESKIT_IMPORT_H

#include "igeskit/document.h"
#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Is asked, on the calling thread, about each face, curve and point, by its DE number and type. */
typedef bool ik_entity_predicate(int32_t entity, int32_t type, void *user_data);

typedef struct ik_import_options {
    size_t size;
    bool include_blanked;
    bool include_wires;          /* curves and points that stand alone */
    ik_entity_predicate *accept; /* null takes all */
    void *user_data;
    /* Of IK_STEP_SPLINES, IK_STEP_LOOPS and IK_STEP_CREASES (heal.h). A face that cannot be built without a
     * skipped repair is lost. */
    uint32_t skipped_steps;
    uint32_t reserved;         /* ignored: it was padding, which older callers need not have cleared */
    bool include_construction; /* what the file marks as only an aid to modelling (use flag 06) */
} ik_import_options;

IK_API void ik_import_options_init(ik_import_options *options, size_t size);

/* An entity that cannot be built is told to the handler as an error, and the call succeeds with the rest.
 * With nothing to build it gives IK_ERROR_EMPTY, and says what the document does hold. `options` may be
 * null. The model does not refer to the document. */
IK_API ik_status ik_model_import(const ik_context *context, const ik_document *document,
                                 const ik_import_options *options, ik_model **model);

#ifdef __cplusplus
}
#endif
#endif
