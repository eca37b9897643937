/* Booleans on closed meshes. They are exact: shared planes, edges and vertices, and identical operands, are
 * ordinary cases, and the result is closed. Triangles that nothing touches are kept as they are. */
#ifndef IGESKIT_COMBINE_H
#define IGESKIT_COMBINE_H

#include "igeskit/mesh.h"
#include "igeskit/operations.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_combine_options {
    size_t size;
    /* Faces of two operands that lie this near are flush, so rounding in the input leaves no skin over a hole
     * and no crack in a joint. 0 takes the coordinates as exact. It has no effect on IK_XOR. */
    double tolerance;
    /* Rounds the result to 32-bit floats, as mesh files do, and mends what that makes cross. Solids that
     * touch along an edge are parted by a few float steps. */
    bool single_precision;
    ik_unit unit; /* that those floats are in; IK_UNIT_NONE means millimetres */
    /* The fraction of itself by which a coordinate may be off. If above 0, `tolerance` narrows at each pair
     * of faces to what that explains there, so a large or distant body does not coarsen a small one. */
    double relative_tolerance;
} ik_combine_options;

IK_API void ik_combine_options_init(ik_combine_options *options, size_t size);

/* An operand is all that its bodies enclose; they may overlap. One that is open is IK_ERROR_FORMAT. The
 * result may have no bodies, and does not refer to the operands. `options` may be null. */
IK_API ik_status ik_mesh_combine(const ik_context *context, ik_operation operation,
                                 const ik_mesh *const *operands, size_t count,
                                 const ik_combine_options *options, ik_mesh **result);
#ifdef IK_DETAIL_CHECK_OPERATION
#define ik_mesh_combine(context, operation, ...)                                                             \
    ik_mesh_combine(context,                                                                                 \
                    (IK_DETAIL_CHECK_OPERATION(operation, ik_operation, ik_boolean_operation, "IK_BOOLEAN_", \
                                               meshes_take_IK_UNION_and_the_like),                           \
                     operation),                                                                             \
                    __VA_ARGS__)
#endif

/* Keeps what lies behind the plane, on the side that `normal` points away from, and caps the cut. */
IK_API ik_status ik_mesh_slice(const ik_context *context, const ik_mesh *mesh, const double point[3],
                               const double normal[3], const ik_combine_options *options, ik_mesh **result);

#ifdef __cplusplus
}
#endif
#endif
