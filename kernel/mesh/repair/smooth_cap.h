#pragma once

#include "kernel/mesh/repair/span.h"

/* As span_ring, but a wide cap gets inner points, and is relaxed like a soap film. */
void span_ring_smoothly(arena *memory, soup *mesh, rim ring, uint32_t origin);
