/* A model: parts, each a B-rep in millimetres, and placed instances of them. */
#pragma once

#include "kernel/topology/body.h"

typedef struct part {
    body body;
    attributes attributes;
    bool is_declared_solid; /* the input called it one solid, so a shell inside another is a cavity */
} part;

typedef struct instance {
    uint32_t part;
    transform placement; /* from the part to model space */
    attributes attributes;
} instance;

struct ik_model {
    arena memory;
    ARRAY(part) parts;
    ARRAY(instance) instances; /* every placed part, with nesting multiplied out */
    uint32_t lost_faces;       /* in the input, but not built */
};
