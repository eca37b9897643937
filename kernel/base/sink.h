#pragma once

#include "igeskit/sink.h"

/* From the C library, since it outlives the job. A zero follows the bytes. */
typedef struct byte_store {
    char *bytes;
    size_t length, capacity;
} byte_store;

/* False when out of memory. */
bool store_append(byte_store *store, const void *bytes, size_t length);

typedef enum sink_kind { SINK_FILE, SINK_MEMORY, SINK_CALLBACK } sink_kind;

struct ik_sink {
    sink_kind kind;
    const char *name; /* a file's path; never null */
    byte_store held;
    ik_sink_handler *handler;
    void *user_data;
};

/* A sink that lasts as long as the block; null for a null path. */
#define FILE_SINK(path) ((path) ? &(ik_sink){.kind = SINK_FILE, .name = (path)} : NULL)
