/* The public view of a model's topology. All its answers are worked out when it is made. */
#pragma once

#include "igeskit/body.h"
#include "kernel/query/figure.h"
#include "kernel/topology/model.h"

/* A part, made ready for finding the nearest face or edge. */
typedef struct walked_part {
    body body; /* with regions */
    figure whole, faces, edges;
    ik_part facts;
    size_t first_shell, first_loop;
    body_counts first; /* of its rows */
} walked_part;

typedef struct walked_instance {
    uint32_t part, number;
    transform placement;
    /* Where the placement does not keep angles, distances need a moved copy of the part; otherwise null. */
    const walked_part *distorted;
} walked_instance;

/* What a vertex, an edge or a face has besides its facts. */
typedef struct walked_row {
    uint32_t part, index;
    const ik_source *sources;
    size_t source_count;
} walked_row;

struct ik_topology {
    arena memory;
    ARRAY(walked_part) parts;
    ARRAY(walked_instance) instances;
    ARRAY(ik_region) regions;
    ARRAY(ik_shell) shells;
    ARRAY(ik_face_loop) loops;
    ARRAY(walked_row) rows[TOPOLOGY_KINDS];
    ik_vertex *vertices; /* these three by row */
    ik_edge *edges;
    ik_face *faces;
    uint32_t *rows_by_id[TOPOLOGY_KINDS]; /* 1 + the row, or 0 */
    uint32_t last_ids[TOPOLOGY_KINDS];
};

static inline topology_kind kind_of_public(ik_topology_kind kind)
{
    return (topology_kind)(kind - IK_TOPOLOGY_VERTEX);
}

/* describe.c: fills in the facts of a part's vertices, edges, faces, loops, shells and regions. */
void describe_part(job *work, ik_topology *topology, uint32_t part_index);
