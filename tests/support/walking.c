#include "tests/support/walking.h"

enum { MOST_KEPT_VIEWS = 1024 };

const ik_topology *topology_of(const ik_model *model)
{
    /* What can still be reached is no leak. */
    static ik_topology *volatile kept[MOST_KEPT_VIEWS];
    static size_t count;
    ik_topology *topology = NULL;
    ck_assert_msg(ik_topology_create(test_context(), model, &topology) == IK_OK, "%s", diagnostics_text());
    return kept[count++ % MOST_KEPT_VIEWS] = topology;
}

#define GETTER(name, type, key_type, key, function)                                                          \
    type name(const ik_topology *topology, key_type key)                                                     \
    {                                                                                                        \
        type facts = {.size = sizeof facts};                                                                 \
        ck_assert_int_eq(function(topology, key, &facts), IK_OK);                                            \
        return facts;                                                                                        \
    }

GETTER(part_at, ik_part, size_t, index, ik_topology_get_part)
GETTER(face_by_id, ik_face, ik_id, id, ik_topology_get_face)
GETTER(edge_by_id, ik_edge, ik_id, id, ik_topology_get_edge)
GETTER(vertex_by_id, ik_vertex, ik_id, id, ik_topology_get_vertex)
GETTER(loop_at, ik_face_loop, size_t, index, ik_topology_get_loop)

ik_nearest nearest_to(const ik_topology *topology, ik_topology_kind kind, vec3 point)
{
    ik_nearest nearest = {.size = sizeof nearest};
    ck_assert_int_eq(ik_topology_find_nearest(test_context(), topology, kind, point.at, &nearest), IK_OK);
    return nearest;
}
