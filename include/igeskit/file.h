/* Writing a file of one's own the way that the library writes its files. */
#ifndef IGESKIT_FILE_H
#define IGESKIT_FILE_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The file appears whole or not at all. A link is followed. A device, a pipe, or an open file such as
 * /dev/stdout is written directly, and "-" is standard output. */
IK_API ik_status ik_write_file(const ik_context *context, const char *path, const void *bytes, size_t length);

/* Whether writing there writes to standard output: "-", /dev/stdout, /dev/fd/1 or a link to one. */
IK_API bool ik_path_is_standard_output(const char *path);

#ifdef __cplusplus
}
#endif
#endif
