#include "kernel/base/limits.h"

#include "kernel/base/context.h"

#define DEFAULT_SIZE ((uint64_t)4 << 30)

enum {
    DEFAULT_NESTING = 100,
    DEFAULT_INSTANCES = 1 << 20,
    DEFAULT_DEGREE = 32,
    DEFAULT_TRIANGLES = 200000000,
    /* Numbered cards and coordinates pack to a tenth or a thirtieth; only repetition packs much further. */
    UNPACKED_RATIO = 200,
    ALWAYS_UNPACKED_BYTES = 64 << 20
};

void ik_limits_init(ik_limits *limits, size_t size)
{
    init_sized_struct(limits, size);
}

ik_status ik_context_set_limits(ik_context *context, const ik_limits *limits)
{
    ik_limits chosen = {.size = sizeof chosen};
    if (!context)
        return IK_ERROR_ARGUMENT;
    if (limits)
        copy_sized_struct(&chosen, limits);
    if (chosen.max_nesting > HIGHEST_NESTING_LIMIT || chosen.max_instances > HIGHEST_INSTANCE_LIMIT ||
        chosen.max_degree > HIGHEST_DEGREE_LIMIT)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "max-nesting can be raised to %d, max-instances to %d and max-degree to %d",
                            HIGHEST_NESTING_LIMIT, HIGHEST_INSTANCE_LIMIT, HIGHEST_DEGREE_LIMIT);
    context->limits = chosen;
    return IK_OK;
}

static uint64_t or_default(uint64_t chosen, uint64_t usual)
{
    return chosen ? chosen : usual;
}

ik_limits context_limits(const ik_context *context)
{
    ik_limits limits = context ? context->limits : (ik_limits){0};
    limits.max_size = or_default(limits.max_size, DEFAULT_SIZE);
    limits.max_nesting = or_default(limits.max_nesting, DEFAULT_NESTING);
    limits.max_instances = or_default(limits.max_instances, DEFAULT_INSTANCES);
    limits.max_degree = or_default(limits.max_degree, DEFAULT_DEGREE);
    limits.max_triangles = or_default(limits.max_triangles, DEFAULT_TRIANGLES);
    return limits;
}

uint64_t unpacked_limit(const ik_context *context, size_t packed_bytes)
{
    uint64_t usual =
        packed_bytes < DEFAULT_SIZE / UNPACKED_RATIO ? UNPACKED_RATIO * (uint64_t)packed_bytes : DEFAULT_SIZE;
    return or_default(context_limits(context).max_unpacked,
                      usual > ALWAYS_UNPACKED_BYTES ? usual : ALWAYS_UNPACKED_BYTES);
}
