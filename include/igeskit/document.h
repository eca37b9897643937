/* A document is an IGES file: its header and entities, with nothing lost and no geometry built.
 * An entity is named by its DE number, which stays the same for as long as the document lives. */
#ifndef IGESKIT_DOCUMENT_H
#define IGESKIT_DOCUMENT_H

#include "igeskit/core.h"
#include "igeskit/sink.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_document ik_document;

typedef struct ik_read_options {
    size_t size;
    ik_unit unit;         /* overrides the header's unit */
    const char *encoding; /* of text that is not UTF-8, as iconv names it; null means Windows-1252 */
    /* For files that release 0.1.0 turned or mirrored: an instance's matrix is applied to its position too.
     * The document is rewritten to mean that by the standard. docs/upgrading.md has more. */
    bool legacy_instances;
} ik_read_options;

IK_API void ik_read_options_init(ik_read_options *options, size_t size);

/* Both read the fixed and the compressed ASCII form, plain or in gzip; `options` may be null. Damage that
 * costs only some entities is told to the handler as an error, and the call succeeds. The path "-" is
 * standard input. The document keeps no pointer into `bytes`. */
IK_API ik_status ik_document_read_file(const ik_context *context, const char *path,
                                       const ik_read_options *options, ik_document **document);
IK_API ik_status ik_document_read_memory(const ik_context *context, const void *bytes, size_t length,
                                         const ik_read_options *options, ik_document **document);

/* An empty document whose lengths are in `unit`. */
IK_API ik_status ik_document_create(const ik_context *context, ik_unit unit, ik_document **document);
IK_API void ik_document_destroy(ik_document *document);

/* Writes IGES 5.3, whole or not at all; "-" is standard output. The time stamp is SOURCE_DATE_EPOCH where
 * that is set. Entities are renumbered in the file if some were removed. */
IK_API ik_status ik_document_write_file(const ik_context *context, const ik_document *document,
                                        const char *path);
IK_API ik_status ik_document_write_to(const ik_context *context, const ik_document *document, ik_sink *sink);

#ifdef __cplusplus
}
#endif
#endif
