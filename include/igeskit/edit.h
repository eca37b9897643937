/* Changes to a whole document that keep its entities as they are written, with no geometry rebuilt.
 * A document on which one of these fails for lack of memory is fit only to be destroyed. */
#ifndef IGESKIT_EDIT_H
#define IGESKIT_EDIT_H

#include "igeskit/document.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Rewrites every length in another unit, so that the model keeps its size. */
IK_API ik_status ik_document_convert_unit(const ik_context *context, ik_document *document, ik_unit unit);

/* Moves the model. `matrix` is three rows of R1 R2 R3 T, with T in millimetres; it may rotate, mirror and
 * scale evenly. */
IK_API ik_status ik_document_transform(const ik_context *context, ik_document *document,
                                       const double matrix[12]);

/* Appends a copy of the entities of `other`, in the unit of `document`, whose header stays. */
IK_API ik_status ik_document_merge(const ik_context *context, ik_document *document,
                                   const ik_document *other);

/* Replaces external references (416) to whole files and to named definitions with what they name; logical
 * references (form 2) stay. Only files inside `folder` are opened; a reference that cannot be followed is an
 * error for the handler, and stays. `options` may be null. */
IK_API ik_status ik_document_follow_references(const ik_context *context, ik_document *document,
                                               const char *folder, const ik_read_options *options);

#ifdef __cplusplus
}
#endif
#endif
