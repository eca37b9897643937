/* The body of a mesh's patches and of the flats that are left. */
#pragma once

#include "kernel/construct/facets/patches.h"

typedef struct curved_body {
    body body;         /* it has no faces if no sound one was found */
    double deviation;  /* from the mesh */
    uint32_t given_up; /* patches that made no sound face, and are flats again */
} curved_body;

curved_body build_curved_body(patch_map *all);
