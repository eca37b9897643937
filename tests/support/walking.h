/* The public view of a model's topology. Every call must succeed, and a view lasts as long as the test. */
#pragma once

#include "igeskit/body.h"
#include "tests/support/solids.h"

const ik_topology *topology_of(const ik_model *model);
ik_part part_at(const ik_topology *topology, size_t index);
ik_face face_by_id(const ik_topology *topology, ik_id id);
ik_edge edge_by_id(const ik_topology *topology, ik_id id);
ik_vertex vertex_by_id(const ik_topology *topology, ik_id id);
ik_face_loop loop_at(const ik_topology *topology, size_t index);
ik_nearest nearest_to(const ik_topology *topology, ik_topology_kind kind, vec3 point);

#define FACE_NEAR(topology, x, y, z) nearest_to(topology, IK_TOPOLOGY_FACE, v3(x, y, z)).id
#define EDGE_NEAR(topology, x, y, z) nearest_to(topology, IK_TOPOLOGY_EDGE, v3(x, y, z)).id
#define VERTEX_NEAR(topology, x, y, z) nearest_to(topology, IK_TOPOLOGY_VERTEX, v3(x, y, z)).id
