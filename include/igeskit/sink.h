/* A sink is where a file's bytes go: to memory, to a function, or to a path. Each format has a function whose
 * name ends in `_to`, which takes a sink and gives every kind the same bytes. */
#ifndef IGESKIT_SINK_H
#define IGESKIT_SINK_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_sink ik_sink;

/* Takes the next piece of the file, which is never empty and is valid only during the call. It runs on the
 * calling thread. False ends the write with IK_ERROR_IO, and the handler is not called again. */
typedef bool ik_sink_handler(const void *bytes, size_t length, void *user_data);

/* `name` is copied. It stands for the file's name in messages, in an IGES header, and where an OBJ names its
 * materials; null means "output". */

/* Holds what the last write that succeeded gave it. */
IK_API ik_status ik_sink_create_memory(const ik_context *context, const char *name, ik_sink **sink);
/* A write that fails may have passed on some pieces already. */
IK_API ik_status ik_sink_create_callback(const ik_context *context, const char *name,
                                         ik_sink_handler *handler, void *user_data, ik_sink **sink);
/* Each write is as that of ik_write_file; nothing is opened before. */
IK_API ik_status ik_sink_create_file(const ik_context *context, const char *path, ik_sink **sink);
IK_API void ik_sink_destroy(ik_sink *sink);

/* What a memory sink holds, until it is written again or destroyed; other sinks hold nothing. Never null. A
 * zero follows the bytes, and is not counted. `length` may be null. */
IK_API const char *ik_sink_bytes(const ik_sink *sink, size_t *length);

#ifdef __cplusplus
}
#endif
#endif
