#pragma once

#include "kernel/mesh/mesh.h"

/* The sides of its triangles that no other runs back along. */
uint32_t count_unpaired_sides(job *work, const mesh_shape *shape);
