#include "tests/fuzz/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/context.h"

enum { MOST_UNPACKED = 1 << 20, MOST_INSTANCES = 100, MOST_TRIANGLES = 50000 };

static bool has_told_error;

void require(bool condition, const char *promise)
{
    if (!condition) {
        fprintf(stderr, "broken promise: %s\n", promise);
        abort();
    }
}

static void listen(const ik_diagnostic *diagnostic, void *unused)
{
    (void)unused;
    require(strlen(diagnostic->code) > 0 && strlen(diagnostic->message) > 0, "a diagnostic has words");
    has_told_error |= diagnostic->severity == IK_SEVERITY_ERROR;
}

const ik_context *fuzz_context(void)
{
    static const ik_context context = {.threads = 1,
                                       .handler = listen,
                                       .limits = {.max_unpacked = MOST_UNPACKED,
                                                  .max_instances = MOST_INSTANCES,
                                                  .max_triangles = MOST_TRIANGLES}};
    has_told_error = false;
    return &context;
}

bool succeeded(ik_status status)
{
    require(status == IK_OK || has_told_error, "a call that fails says why");
    require(status != IK_ERROR_MEMORY, "a small input needs little memory");
    return status == IK_OK;
}
