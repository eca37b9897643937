/* Choosing entities by an expression such as `type=144 and (level=3 or label=Blade*) and not blanked`.
 * docs/inspecting.md has the language. */
#ifndef IGESKIT_SELECT_H
#define IGESKIT_SELECT_H

#include "igeskit/document.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_selection ik_selection;

/* A faulty expression gives IK_ERROR_ARGUMENT. One selection serves any number of documents. */
IK_API ik_status ik_selection_create(const ik_context *context, const char *expression,
                                     ik_selection **selection);
IK_API void ik_selection_destroy(ik_selection *selection);

typedef void ik_entity_visitor(int32_t entity, void *user_data);

/* Visits the entities that match, in the order of the file. */
IK_API ik_status ik_document_find(const ik_context *context, const ik_document *document,
                                  const ik_selection *selection, ik_entity_visitor *visit, void *user_data);

/* Visits the faces and other shapes that match or lie in a group, solid or definition that does, and the
 * instances that match; in the order of the file. A face also matches by the name or number of its surface.
 */
IK_API ik_status ik_document_find_within(const ik_context *context, const ik_document *document,
                                         const ik_selection *selection, ik_entity_visitor *visit,
                                         void *user_data);

/* Removes all but the entities that match, all that they depend on, and the groups, subfigures and instances
 * that place them. Gives IK_ERROR_EMPTY, and changes nothing, when none matches. */
IK_API ik_status ik_document_keep(const ik_context *context, ik_document *document,
                                  const ik_selection *selection);

#ifdef __cplusplus
}
#endif
#endif
