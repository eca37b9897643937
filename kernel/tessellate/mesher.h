/* Meshing a body. Each edge is sampled once, and every face on it takes those same points by number, so the
 * mesh is closed wherever the B-rep is. A face that needs a finer edge asks for it; all faces on that edge
 * are then meshed again. */
#pragma once

#include "igeskit/tessellate.h"
#include "kernel/mesh/mesh.h"
#include "kernel/tessellate/chart.h"

typedef struct edge_point {
    double t;
    double share; /* of the edge's length, roughly */
    vec3 point;
} edge_point;

/* Both ends are included. A degenerate edge has none. */
typedef ARRAY(edge_point) edge_points;

/* A point of the body's mesh: an inner point of an edge, or else a vertex, or else the face's own. */
typedef struct point_name {
    uint32_t edge, index;
} point_name;

#define FACE_POINT ((point_name){NONE, NONE})

static inline bool is_same_point(point_name a, point_name b)
{
    return a.index == b.index && a.edge == b.edge && a.index != NONE;
}

/* A wish for a point at a share of the way along one segment of an edge. */
typedef struct split_request {
    uint32_t edge, segment;
    double share;
} split_request;

typedef struct face_mesh {
    mesh_limits limits;
    chart chart;
    vec3 *points;
    float_vector *normals; /* of the surface, at each point; null unless they were asked for */
    point_name *names;
    triangle *triangles; /* counter-clockwise about the surface's normal */
    uint32_t point_count, triangle_count;
    uint32_t misses; /* triangles that are over a limit */
    bool is_tangled; /* its boundary crosses itself by more than the gaps explain */
    ARRAY(split_request) requests;
    uint32_t untangling_rounds, refining_rounds; /* in which it has asked */
    bool is_current;
} face_mesh;

typedef struct body_mesh {
    const body *body;
    double scale; /* the largest at which it is placed */
    face_mesh *faces;
    edge_points *edges;
    bool has_normals;
} body_mesh;

/* mesh_bodies.c: fills in `faces` and `edges` of each, in work->keep. */
void mesh_bodies(job *work, body_mesh *meshes, uint32_t count, const ik_tessellate_options *options);

/* sample_edges.c: gives the segments that the edge needs, and makes its points if they are at most `most`. */
double sample_edge(job *work, body_mesh *mesh, uint32_t edge_index, double most);
edge_point edge_point_between(const body_mesh *mesh, uint32_t edge_index, uint32_t segment, double share);
/* No segment of the edge is made shorter than this. */
double shortest_segment(const body_mesh *mesh, uint32_t edge_index);

/* mesh_face.c: gives triangles, or requests if `may_request`. */
void mesh_face(job *work, const body_mesh *mesh, uint32_t face_index, bool may_request);
