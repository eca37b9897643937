#include "kernel/base/sink.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/job.h"

bool store_append(byte_store *store, const void *bytes, size_t length)
{
    if (length >= store->capacity - store->length) {
        size_t capacity = store->length + store->length / 2 + length + 1;
        char *grown = capacity > length ? realloc(store->bytes, capacity) : NULL;
        if (!grown)
            return false;
        store->bytes = grown;
        store->capacity = capacity;
    }
    memcpy(store->bytes + store->length, bytes, length);
    store->length += length;
    store->bytes[store->length] = '\0';
    return true;
}

/* The name lies behind the sink, in the same block. */
static ik_status create(const ik_context *context, ik_sink wanted, ik_sink **sink)
{
    if (!sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a place for the sink is needed");
    const char *name = wanted.name ? wanted.name : "output";
    size_t size = strlen(name) + 1;
    ik_sink *made = malloc(sizeof *made + size);
    if (!made)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    *made = wanted;
    made->name = memcpy(made + 1, name, size);
    *sink = made;
    return IK_OK;
}

ik_status ik_sink_create_memory(const ik_context *context, const char *name, ik_sink **sink)
{
    return create(context, (ik_sink){.kind = SINK_MEMORY, .name = name}, sink);
}

ik_status ik_sink_create_callback(const ik_context *context, const char *name, ik_sink_handler *handler,
                                  void *user_data, ik_sink **sink)
{
    if (!handler)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a handler is needed");
    return create(context, (ik_sink){SINK_CALLBACK, name, .handler = handler, .user_data = user_data}, sink);
}

ik_status ik_sink_create_file(const ik_context *context, const char *path, ik_sink **sink)
{
    if (!path)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a path is needed");
    return create(context, (ik_sink){.kind = SINK_FILE, .name = path}, sink);
}

void ik_sink_destroy(ik_sink *sink)
{
    if (sink)
        free(sink->held.bytes);
    free(sink);
}

const char *ik_sink_bytes(const ik_sink *sink, size_t *length)
{
    if (length)
        *length = sink ? sink->held.length : 0;
    return sink && sink->held.bytes ? sink->held.bytes : "";
}
