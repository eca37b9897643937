/* Meshing a body. Each edge is sampled once, and every face on it takes those same points by number, so the
 * mesh is closed wherever the B-rep is. A face that needs a finer edge asks for it; the other faces on that
 * edge are then meshed again. */
#pragma once

#include <stdatomic.h>

#include "igeskit/tessellate.h"
#include "kernel/mesh/mesh.h"
#include "kernel/tessellate/chart.h"

typedef struct edge_point {
    double t;
    double fraction; /* of the edge's length, roughly */
    vec3 point;
    uint32_t number;     /* below the edge's count; it lasts when points are added between */
    uint32_t generation; /* how often its segment was split for a face's triangles */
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

/* A wish for a point in one segment of an edge. */
typedef struct split_request {
    uint32_t edge, segment, coedge;
    uint32_t node; /* where the face has it already, or NONE */
    double along;  /* rises along the edge */
    edge_point point;
} split_request;

typedef ARRAY(split_request) request_array;

/* How often a face's limits were tightened because its triangles crossed. */
typedef struct tightening {
    uint32_t tries, local_tries; /* the latter with only a small part crossing */
    uint32_t first_local_crossings;
    uint32_t crossings, triangles;   /* before the last try */
    double asked_chord, asked_angle; /* before the first */
    uint32_t even_crossings;         /* in the try before */
    uint32_t narrowings;             /* of an even mesh's chord */
    bool was_riddled;                /* its piece, with crossings, before those */
} tightening;

typedef struct flawed_triangles {
    uint32_t count;
    vec3 place; /* of the first, in the model */
} flawed_triangles;

typedef struct face_mesh {
    mesh_limits limits;
    chart chart;
    vec3 *points;
    float_vector *normals; /* of the surface, at each point; null unless they were asked for */
    vec2 *parameters;      /* on the chart's surface; null unless they were asked for */
    point_name *names;
    point_name *origins; /* of an even mesh, whose `names` only number its points: what each lies on */
    triangle *triangles; /* counter-clockwise about the surface's normal */
    uint32_t point_count, triangle_count;
    uint32_t misses;  /* triangles that are over a limit */
    uint32_t excused; /* of those, the ones where the limit is not meant to hold */
    /* Those over the aspect limit: in a corner that is too sharp for it, and elsewhere. */
    flawed_triangles cornered, thin;
    bool is_tangled; /* its boundary crosses itself by more than the gaps explain */
    bool has_ears;   /* nodes had to be cut out of its boundary */
    request_array requests;
    uint32_t untangling_rounds, refining_rounds; /* in which it has asked */
    bool is_current;
    bool is_even; /* then it may have no triangle of its own, and its neighbours cover it */
    /* Its triangles that cross others, and whether one does so at an edge between the faces. Two bodies may
     * share the face. */
    atomic_uint crossings;
    atomic_bool has_hinged_crossing;
    atomic_bool is_pierced; /* some cross others away from its edges */
    tightening tightened;
} face_mesh;

typedef struct body_mesh {
    const body *body;
    double scale; /* the largest at which it is placed */
    face_mesh *faces;
    const face_mesh *guides; /* the first meshes, once `faces` are even */
    edge_points *edges;
    bool has_normals;
    bool has_parameters; /* then the triangles that have a side on a pole are kept too, unless: */
    bool omits_pole_triangles;
    uint32_t even_points;      /* the most in any piece of an even mesh; otherwise 0 */
    index_array *crossings_of; /* each body that it was shaped into: the triangles that cross */
    bool is_shaped;            /* no face has changed since its triangles were gathered */
} body_mesh;

/* mesh_bodies.c: fills in `faces` and `edges` of each, in work->keep. */
void mesh_bodies(job *work, body_mesh *meshes, uint32_t count, const ik_tessellate_options *options);
/* Meshes the faces that have crossings again, to tighter limits. False if there is none that may be. */
bool mesh_crossing_faces(job *work, body_mesh *meshes, uint32_t count, const ik_tessellate_options *options);

/* tighten.c: marks those faces as not current, unless they would have more triangles than that. */
void tighten_crossing_faces(body_mesh *mesh, double most_triangles);

/* estimates.c: as body_with_regions, but quicker. */
body meshed_body_with_regions(job *work, const body_mesh *mesh);

/* sample_edges.c: gives the segments that the edge needs, and makes its points if they are at most `most`. */
double sample_edge(job *work, body_mesh *mesh, uint32_t edge_index, double most);
edge_point edge_point_between(const body_mesh *mesh, uint32_t edge_index, const edge_point *a,
                              const edge_point *b, double fraction);
/* No segment of the edge is made shorter than this. */
double shortest_segment(const body_mesh *mesh, uint32_t edge_index);

/* grant_requests.c */
int compare_requests(const void *first, const void *second);
void grant_requests(job *work, body_mesh *mesh, request_array requests);

/* mesh_face.c: gives triangles, requests if `may_request`, or both. */
void mesh_face(job *work, const body_mesh *mesh, uint32_t face_index, bool may_request);
