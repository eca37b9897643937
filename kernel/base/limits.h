/* The limits in force: the context's, with the defaults filled in. */
#pragma once

#include "igeskit/limits.h"
#include "kernel/base/job.h"

/* What stacks, fixed arrays and 32-bit indices allow. */
enum { HIGHEST_NESTING_LIMIT = 1000, HIGHEST_INSTANCE_LIMIT = 1000000000, HIGHEST_DEGREE_LIMIT = 64 };

/* `max_unpacked` stays 0 where it is not set, since its default depends on the file. */
ik_limits context_limits(const ik_context *context);
uint64_t unpacked_limit(const ik_context *context, size_t packed_bytes);

static inline ik_limits job_limits(const job *work)
{
    return context_limits(job_context(work));
}
