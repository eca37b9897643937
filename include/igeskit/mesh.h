/* A mesh: bodies of indexed triangles. A body is a solid with its cavities, or a connected open sheet. */
#ifndef IGESKIT_MESH_H
#define IGESKIT_MESH_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_mesh ik_mesh;

/* A view of one placed body; its arrays live as long as the mesh, and instances of one part share them. */
typedef struct ik_mesh_body {
    size_t size;
    const double *points;      /* x, y, z of each, before `placement` */
    const uint32_t *triangles; /* three points each, counter-clockwise from outside before `placement` */
    const int32_t *entities;   /* for each triangle, the DE number of its face, or 0 */
    size_t point_count, triangle_count;
    double placement[12]; /* to model space: three rows of R1 R2 R3 T; a mirror reverses the triangles */
    const char *name;     /* empty where there is none */
    bool is_closed;
    /* A colour is 0xFFRRGGBB in sRGB, or 0 for none. `color` is for the triangles that have none. */
    uint32_t color;
    const uint32_t *colors; /* for each triangle; may be null */
    const float *normals;   /* x, y, z of the true normal at each corner of each triangle; may be null */
    /* Ids as in body.h, or 0; each array may be null. For each triangle its face; and for each point the edge
     * that it lies inside or the vertex that it is, where IK_MESH_POINT_IDS asked for them. Mesh repair,
     * booleans and decimation keep the faces' ids only. */
    const uint32_t *face_ids, *edge_ids, *vertex_ids;
    /* Named sets of triangles, such as the solids of a text STL: for each triangle, its place in
     * `patch_names`. Both may be null. Bodies may share the names, so some may have no triangle here. */
    const uint32_t *patches;
    const char *const *patch_names;
    size_t patch_count;
} ik_mesh_body;

/* Of all placed bodies, in model space. */
typedef struct ik_mesh_facts {
    size_t size;
    uint64_t bodies, closed_bodies, triangles;
    uint64_t open_edges; /* sides of triangles with no neighbour */
    double area, volume; /* volume: of the closed bodies */
    double low[3], high[3];
} ik_mesh_facts;

/* Copies x, y, z of each point and three point numbers for each triangle. Equal points are joined. */
IK_API ik_status ik_mesh_create(const ik_context *context, const double *points, size_t point_count,
                                const uint32_t *triangles, size_t triangle_count, ik_mesh **mesh);
/* Moves every body by three rows of R1 R2 R3 T, which must not be singular. */
IK_API ik_status ik_mesh_transform(const ik_context *context, ik_mesh *mesh, const double rows[12]);
/* Moves the bodies of `other` to `mesh`, and leaves it empty. */
IK_API ik_status ik_mesh_merge(const ik_context *context, ik_mesh *mesh, ik_mesh *other);

/* The same surface with no side longer than `max_edge`, even once it is rounded to 32-bit floats. Neighbours
 * get the same new points, so what is closed stays closed. Each instance gets triangles of its own. */
IK_API ik_status ik_mesh_divide_edges(const ik_context *context, const ik_mesh *mesh, double max_edge,
                                      ik_mesh **result);

IK_API size_t ik_mesh_body_count(const ik_mesh *mesh);
/* For these three, the caller sets `size`. */
IK_API ik_status ik_mesh_get_body(const ik_mesh *mesh, size_t index, ik_mesh_body *body);
IK_API ik_status ik_mesh_get_facts(const ik_mesh *mesh, ik_mesh_facts *facts);
IK_API ik_status ik_mesh_get_body_facts(const ik_mesh *mesh, size_t index, ik_mesh_facts *facts);
IK_API void ik_mesh_destroy(ik_mesh *mesh);

#ifdef __cplusplus
}
#endif
#endif
