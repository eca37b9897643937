/* The topology of a model: parts, regions, shells, faces, loops, edges and vertices. Heal the model first, or
 * its faces have no neighbours.
 *
 * Faces, edges and vertices have ids. Each kind is numbered from 1 through the whole model, with gaps. An id
 * outlasts healing, moving, copying and meshing, and a boolean keeps those of its first operand. Of things
 * that merge, the lowest id stays; of the pieces of one that is split, one keeps it. Parts, regions, shells
 * and loops have only indices, from 0, which hold for one ik_topology.
 *
 * Geometry is in the space of its part, which its placements take to model space. */
#ifndef IGESKIT_BODY_H
#define IGESKIT_BODY_H

#include "igeskit/model.h"
#include "igeskit/nurbs.h"

#ifdef __cplusplus
extern "C" {
#endif

/* 0 is none. */
typedef uint32_t ik_id;

typedef enum ik_topology_kind {
    IK_TOPOLOGY_VERTEX = 1,
    IK_TOPOLOGY_EDGE = 2,
    IK_TOPOLOGY_FACE = 3
} ik_topology_kind;

/* It never changes, so any number of threads may read one. The arrays and names that it gives live as long.
 */
typedef struct ik_topology ik_topology;

/* It does not refer to the model. A CSG tree that was not evaluated is told to the handler, and left out. */
IK_API ik_status ik_topology_create(const ik_context *context, const ik_model *model, ik_topology **topology);
IK_API void ik_topology_destroy(ik_topology *topology);

typedef struct ik_part {
    size_t size;
    const char *name;         /* empty where there is none */
    const double *placements; /* each is three rows of R1 R2 R3 T */
    size_t placement_count;
    size_t first_region, region_count; /* the first is the space round the part */
    const ik_id *faces, *edges, *vertices;
    size_t face_count, edge_count, vertex_count;
} ik_part;

/* A connected piece of space that the faces of one part leave. */
typedef struct ik_region {
    size_t size;
    size_t part;
    bool is_solid;
    const size_t *shells; /* the outer one first, if it has one */
    size_t shell_count;
} ik_region;

/* One side of a face. This struct will not grow. */
typedef struct ik_face_use {
    ik_id face;
    bool is_back; /* the side behind the face's normal */
} ik_face_use;

/* Connected sides of faces, which look into one region. */
typedef struct ik_shell {
    size_t size;
    size_t region;
    bool is_outer;  /* it encloses its region */
    bool is_closed; /* no face has both its sides in it */
    const ik_face_use *uses;
    size_t use_count;
} ik_shell;

typedef struct ik_face {
    size_t size;
    size_t part;
    int32_t entity, level; /* its DE number and level, or 0 */
    const char *name;      /* its name or label, or empty */
    bool has_color;
    double color[3];      /* 0..1 */
    ik_surface_type type; /* how its surface is held */
    /* The plane, cylinder, cone, sphere or torus that it is, or IK_SURFACE_OTHER. Any flat face is a plane,
     * and a turned or extruded line or circle is what it makes. A curved NURBS needs IK_STEP_SIMPLIFY first.
     */
    ik_surface_type shape;
    /* A point of a plane or of a cylinder's axis, a cone's apex, or a centre; and the face's normal on a
     * plane, or else the unit axis, along which a cone widens. What the shape lacks is 0. */
    double origin[3], axis[3];
    double radius, tube_radius, half_angle;
    /* The face's normal points out of its solid. It is the opposite of its surface's where `is_reversed`. */
    bool is_reversed;
    double point[3], normal[3];    /* somewhere well inside the face */
    double low[2], high[2];        /* of u and v on its surface; angles are radians */
    size_t shells[2];              /* of its front and its back */
    size_t first_loop, loop_count; /* the outer one first */
    const ik_id *neighbours;       /* the other faces on its edges, each once, rising */
    size_t neighbour_count;
} ik_face;

/* The use of an edge by a face. This struct will not grow. */
typedef struct ik_coedge {
    ik_id edge, face;
    bool is_reversed; /* the loop runs against the edge */
} ik_coedge;

/* It runs with its face on the left, seen against the face's normal. */
typedef struct ik_face_loop {
    size_t size;
    ik_id face;
    bool is_outer;
    const ik_coedge *coedges;
    size_t coedge_count;
} ik_face_loop;

typedef enum ik_convexity {
    IK_CONVEXITY_NONE = 0,    /* the edge has not exactly two uses */
    IK_CONVEXITY_SMOOTH = 1,  /* its faces are tangent to within 1.7 degrees, as at a seam */
    IK_CONVEXITY_CONVEX = 2,  /* a ridge, seen from outside, wherever it is not smooth */
    IK_CONVEXITY_CONCAVE = 3, /* a valley */
    IK_CONVEXITY_MIXED = 4    /* a ridge in some places and a valley in others */
} ik_convexity;

/* One with no use is a wire, and one that a single face uses twice is a seam. */
typedef struct ik_edge {
    size_t size;
    size_t part;
    ik_id vertices[2];   /* where it starts and ends */
    bool is_pole;        /* a side of a face that is one point in space; it has no curve */
    ik_curve_type type;  /* how its curve is held */
    ik_curve_type shape; /* IK_CURVE_LINE or IK_CURVE_CIRCLE where it is one, or else IK_CURVE_OTHER */
    /* A line's start and unit direction; or a circle's centre, and the axis that it runs round right-handed.
     */
    double origin[3], axis[3], radius;
    double length;
    double middle[3]; /* a point of it, about half way */
    double tolerance; /* how far from it its faces may end */
    ik_convexity convexity;
    double angle; /* the greatest, in degrees, between its faces' normals; negative where that is concave */
    const ik_coedge *uses; /* in radial order: right-handed about the edge */
    size_t use_count;
} ik_edge;

typedef struct ik_vertex {
    size_t size;
    size_t part;
    double point[3];
    double tolerance;   /* how far from it its edges may end */
    const ik_id *edges; /* each once, poles left out; in their order round it, where its faces are manifold */
    size_t edge_count;
} ik_vertex;

IK_API size_t ik_topology_part_count(const ik_topology *topology);
/* For all these the caller sets `size`. An index or id that names nothing is IK_ERROR_ARGUMENT. */
IK_API ik_status ik_topology_get_part(const ik_topology *topology, size_t index, ik_part *part);
IK_API ik_status ik_topology_get_region(const ik_topology *topology, size_t index, ik_region *region);
IK_API ik_status ik_topology_get_shell(const ik_topology *topology, size_t index, ik_shell *shell);
IK_API ik_status ik_topology_get_face(const ik_topology *topology, ik_id id, ik_face *face);
IK_API ik_status ik_topology_get_loop(const ik_topology *topology, size_t index, ik_face_loop *loop);
IK_API ik_status ik_topology_get_edge(const ik_topology *topology, ik_id id, ik_edge *edge);
IK_API ik_status ik_topology_get_vertex(const ik_topology *topology, ik_id id, ik_vertex *vertex);

/* Copies, which the caller destroys. The surface's range may reach beyond its face; the curve runs as its
 * edge does. */
IK_API ik_status ik_topology_copy_surface(const ik_context *context, const ik_topology *topology, ik_id face,
                                          ik_surface **surface);
IK_API ik_status ik_topology_copy_curve(const ik_context *context, const ik_topology *topology, ik_id edge,
                                        ik_curve **curve);

typedef struct ik_nearest {
    size_t size;
    ik_id id;
    size_t part, placement;
    double point[3], distance; /* in model space */
} ik_nearest;

/* The face, edge or vertex that is nearest to a point in model space; IK_ERROR_EMPTY if the model has none.
 * The caller sets nearest->size. */
IK_API ik_status ik_topology_find_nearest(const ik_context *context, const ik_topology *topology,
                                          ik_topology_kind kind, const double point[3], ik_nearest *nearest);

/* Something that a face, edge or vertex was made from. This struct will not grow. */
typedef struct ik_source {
    /* 1 and 2 are the operands of the boolean that made the model, and each model that ik_model_add added has
     * the next number. 0 is the model itself, before healing merged or split it or its CSG trees were
     * evaluated. */
    uint32_t operand;
    ik_topology_kind kind;
    ik_id id;
} ik_source;

/* Its history, in the order of operand, kind and id. An edge where two faces crossed has those as its
 * sources, and a new vertex has the edges and faces that met there. What was read or constructed has none. */
IK_API ik_status ik_topology_get_sources(const ik_topology *topology, ik_topology_kind kind, ik_id id,
                                         const ik_source **sources, size_t *count);

#ifdef __cplusplus
}
#endif
#endif
