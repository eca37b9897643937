/* Giving the open surfaces of a mesh a thickness. */
#ifndef IGESKIT_MESH_WALLS_H
#define IGESKIT_MESH_WALLS_H

#include "igeskit/mesh.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_wall_options {
    size_t size;
    /* How far the wall may lie from the true offset; 0 is a 2000th of the sheets' diagonal. It is held
     * between a 500th and a 20th of the offset. */
    double chord;
    ik_unit unit; /* of the 32-bit floats that the result is for; IK_UNIT_NONE means millimetres */
} ik_wall_options;

typedef struct ik_wall_result {
    size_t size;
    double sheet_area;        /* that was given a wall */
    uint64_t remaining_flaws; /* triangles that cross or have no area */
    /* The part of that area which is crumpled on a scale below the thickness. Its wall is traced in a
     * lattice, is right to about a fifth of the thickness, and has round rims. */
    double traced_area;
    /* Of that wall, or 0. It is more than was asked where the lattice would be too large; that is reported as
     * an error, though the call succeeds. */
    double traced_thickness;
} ik_wall_result;

IK_API void ik_wall_options_init(ik_wall_options *options, size_t size);

/* Gives each shell that has a border a wall that reaches so far in front of it, where its triangles run
 * counter-clockwise, and so far behind; one of the two may be 0. Outer edges are round and rims are square.
 * The call also unites the walls and the closed shells. A sheet whose triangles disagree faces as most of its
 * area does. The result is closed, and its points are 32-bit floats. `options` and `result` may be null; the
 * caller sets result->size. */
IK_API ik_status ik_mesh_thicken(const ik_context *context, const ik_mesh *mesh, double front, double back,
                                 const ik_wall_options *options, ik_mesh **thickened, ik_wall_result *result);

#ifdef __cplusplus
}
#endif
#endif
