/* Faces and bodies from curves and surfaces. Nothing is mended: input that does not fit together is an error
 * that names the place. No result refers to what it was made from. */
#ifndef IGESKIT_BUILDER_H
#define IGESKIT_BUILDER_H

#include "igeskit/model.h"
#include "igeskit/nurbs.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_loop_space {
    IK_LOOPS_IN_SPACE = 1,
    IK_LOOPS_IN_PARAMETERS = 2 /* x is u and y is v */
} ik_loop_space;

/* A trimmed face. `curves` lists the loops one after another, and `loop_sizes` says how many curves each has.
 * A loop inside another is a hole, and with no loop the face is all of the surface's range. Loops that cross,
 * or that bound several faces, are an error. Order and direction do not matter, except on a closed surface:
 * there the face lies left of each loop, seen against the normal. */
IK_API ik_status ik_model_make_trimmed_face(const ik_context *context, const ik_surface *surface,
                                            ik_loop_space space, const ik_curve *const *curves,
                                            const size_t *loop_sizes, size_t loop_count, ik_model **model);

/* Vertices, edges and faces are numbered from 1 in the order of these tables, and those numbers become their
 * ids (body.h), though an edge may then run the other way. An edge that no face uses is a wire, and a vertex
 * that no edge uses is a point. */
typedef struct ik_body_tables {
    size_t size;
    size_t vertex_count;
    const double *points; /* x, y, z of each vertex */
    size_t edge_count;
    const uint32_t *edge_vertices; /* where each edge starts and ends */
    const ik_curve *const
        *curves; /* for each edge, from start to end; it or an entry may be null, for a line */
    size_t face_count;
    /* For each face. It or an entry may be null, for the plane that the first loop runs counter-clockwise in.
     */
    const ik_surface *const *surfaces;
    const uint32_t *loop_counts; /* for each face; null gives each one loop, and 0 all of its surface */
    const uint32_t *loop_sizes;  /* for each loop */
    /* The edges of each loop in order, negative where it runs against one. Seams and poles may be left out.
     * On a closed surface the face lies left of each loop, seen against the surface's normal. */
    const int32_t *loop_edges;
    /* How far curves may lie from their vertices and surfaces; 0 is a millionth of the body's size. */
    double tolerance;
} ik_body_tables;

IK_API void ik_body_tables_init(ik_body_tables *tables, size_t size);

/* Any number of faces may share an edge, and free edges that coincide are sewn. What closed shells enclose is
 * solid, and its faces are turned outward. Shells that overlap are separate solids until a boolean unites
 * them. Tables that do not fit are IK_ERROR_ARGUMENT, and geometry that does not is IK_ERROR_GEOMETRY. */
IK_API ik_status ik_model_make_body(const ik_context *context, const ik_body_tables *tables,
                                    ik_model **model);

#ifdef __cplusplus
}
#endif
#endif
