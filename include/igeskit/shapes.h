/* The points, curves, surfaces and trimmed surfaces of a document, each in model space and ready to evaluate.
 */
#ifndef IGESKIT_SHAPES_H
#define IGESKIT_SHAPES_H

#include "igeskit/import.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_shape_list ik_shape_list;

typedef enum ik_shape_kind {
    IK_SHAPE_POINT = 1,
    IK_SHAPE_CURVE = 2,
    IK_SHAPE_SURFACE = 3, /* all of it, within its range */
    IK_SHAPE_TRIMMED_SURFACE = 4
} ik_shape_kind;

/* An entity appears once for each place it stands in, and a creased surface once for each smooth piece. */
typedef struct ik_shape {
    size_t size;
    ik_shape_kind kind;
    int32_t entity, entity_type, level;
    const char *name; /* its name or label, or empty; lives as long as the list */
    bool has_color;
    double color[3];        /* 0..1 */
    double low[2], high[2]; /* of u and v; a curve has only u. Angles are radians */
    size_t boundary_count;  /* the pieces of a surface's loops, the outer loop's first */
} ik_shape;

/* A piece of a loop runs with the surface on its left in (u, v). */
typedef struct ik_boundary_point {
    size_t size;
    size_t loop; /* 0 is the outer one */
    double uv[2], point[3];
} ik_boundary_point;

/* Lists all that `options->accept` takes; curves and points are always included. `options` may be null, and
 * the list may be empty. It does not refer to the document. */
IK_API ik_status ik_document_list_shapes(const ik_context *context, const ik_document *document,
                                         const ik_import_options *options, ik_shape_list **list);
IK_API void ik_shape_list_destroy(ik_shape_list *list);

IK_API size_t ik_shape_count(const ik_shape_list *list);
/* The caller sets shape->size. */
IK_API ik_status ik_shape_get(const ik_shape_list *list, size_t index, ik_shape *shape);
/* The point and its derivatives by u and by v, any of which may be null. The parameters are held to the
 * range. */
IK_API ik_status ik_shape_evaluate(const ik_shape_list *list, size_t index, double u, double v,
                                   double point[3], double by_u[3], double by_v[3]);
/* At a fraction 0..1 of one piece's parameter. The caller sets result->size. */
IK_API ik_status ik_shape_evaluate_boundary(const ik_shape_list *list, size_t index, size_t piece,
                                            double fraction, ik_boundary_point *result);

#ifdef __cplusplus
}
#endif
#endif
