/* Statuses, diagnostics and the context that every call takes.
 *
 * Conventions of the whole API:
 * - Lengths are millimetres and angles degrees, unless a function says otherwise.
 * - A struct that begins with `size` may grow at its end. Fill one with its `_init` function, which takes
 *   the size that the caller was compiled with.
 * - A call that fails has told the context's handler why, and has set no result.
 * - The library keeps no global state. One context, or one object that a call changes, serves one thread
 *   at a time. */
#ifndef IGESKIT_CORE_H
#define IGESKIT_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define IK_API __attribute__((visibility("default")))
#else
#define IK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_status {
    IK_OK = 0,
    IK_ERROR_ARGUMENT = 1, /* a null pointer, or an option out of range */
    IK_ERROR_MEMORY = 2,
    IK_ERROR_IO = 3,
    IK_ERROR_FORMAT = 4,   /* the input is not what it should be */
    IK_ERROR_EMPTY = 5,    /* the input holds nothing that the call could work on */
    IK_ERROR_LIMIT = 6,    /* the work would be unreasonably large */
    IK_ERROR_GEOMETRY = 7, /* the shapes gave no sound result */
    IK_ERROR_CANCELLED = 8 /* by the progress handler */
} ik_status;

typedef enum ik_severity {
    IK_SEVERITY_NOTE = 0,    /* routine work, worth knowing */
    IK_SEVERITY_WARNING = 1, /* something was wrong and was worked around */
    IK_SEVERITY_ERROR = 2    /* something is missing from the result */
} ik_severity;

/* Valid only during the handler's call. */
typedef struct ik_diagnostic {
    size_t size;
    ik_severity severity;
    const char *code;    /* names the kind of event and never changes, as in "dangling-pointer" */
    const char *message; /* "what is wrong; what was done"; may quote the file's own bytes */
    int32_t entity;      /* DE number, or 0 */
    int32_t entity_type; /* IGES type of that entity */
    int64_t line;        /* line of the file, or 0 */
} ik_diagnostic;

/* Runs on the calling thread, in an order that does not depend on the number of threads. */
typedef void ik_diagnostic_handler(const ik_diagnostic *diagnostic, void *user_data);

/* A call works in passes over its entities, faces or triangles, and does not know how many it will need.
 * Valid only during the handler's call. */
typedef struct ik_progress {
    size_t size;
    uint64_t pass;        /* from 1; 0 before the first */
    uint64_t done, total; /* of this pass */
    /* A process that ends now may leave a temporary file, which cancelling removes. The handler is called
     * before this becomes true, and once more when it has become false, too late to cancel. */
    bool has_temporary_file;
} ik_progress;

/* Runs on the calling thread, often, so it must be quick. False cancels the call: it gives
 * IK_ERROR_CANCELLED, and no output is written. */
typedef bool ik_progress_handler(const ik_progress *progress, void *user_data);

typedef struct ik_context ik_context;

/* A null context is allowed wherever one is taken: all cores, no handler. A context keeps its threads,
 * asleep, from call to call until it is destroyed; with a null one each call starts its own. */
IK_API ik_status ik_context_create(ik_context **context);
IK_API void ik_context_destroy(ik_context *context);
/* 0 means all the cores that the process may use, within its control group's quota. No result depends on it.
 */
IK_API void ik_context_set_threads(ik_context *context, unsigned threads);
/* How many a call would use; never 0. */
IK_API unsigned ik_context_get_threads(const ik_context *context);
IK_API void ik_context_set_handler(ik_context *context, ik_diagnostic_handler *handler, void *user_data);
IK_API void ik_context_set_progress(ik_context *context, ik_progress_handler *handler, void *user_data);

/* The latest error of a call that took this context, with its entity or line, whether or not there is a
 * handler. After a call that failed, it is the reason. A call that succeeds does not clear it. The text is
 * the context's, and the next error replaces it. It is empty before the first error, and for a null context.
 */
IK_API const char *ik_context_last_error(const ik_context *context);

IK_API const char *ik_status_text(ik_status status);
/* "MAJOR.MINOR.PATCH" */
IK_API const char *ik_version(void);

#ifdef __cplusplus
}
#endif
#endif
