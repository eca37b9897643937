/* Limits on what an input may ask for. They stand well above real use; docs/limits.md has the defaults. */
#ifndef IGESKIT_LIMITS_H
#define IGESKIT_LIMITS_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* 0 takes the default. Past one of these a call gives IK_ERROR_LIMIT, except that past `max_nesting` or
 * `max_degree` only that entity is lost. The diagnostic names the limit, as in "max-instances". */
typedef struct ik_limits {
    size_t size;
    uint64_t max_size;      /* bytes of one input, as it is stored */
    uint64_t max_unpacked;  /* bytes that gzip input inflates to */
    uint64_t max_nesting;   /* levels of subfigures and of groups; 1000 at most */
    uint64_t max_instances; /* placed parts, with nesting multiplied out; a billion at most */
    uint64_t max_degree;    /* of a spline; 64 at most */
    uint64_t max_triangles; /* of a model's mesh, all instances counted; also the points of a wireframe */
} ik_limits;

IK_API void ik_limits_init(ik_limits *limits, size_t size);

/* They hold for every later call with this context. Null restores the defaults. */
IK_API ik_status ik_context_set_limits(ik_context *context, const ik_limits *limits);

#ifdef __cplusplus
}
#endif
#endif
