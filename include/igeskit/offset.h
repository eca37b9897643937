/* Offsets of the exact faces of a model: growing or shrinking it, hollowing its solids, and giving its sheets
 * a wall. Heal the model first.
 *
 * The distance may be large: holes close, necks part, faces vanish and cavities appear. Each part is offset
 * on its own, and its wires and points stay as they are. A result is checked before it is given out. If it is
 * not sound the call gives IK_ERROR_GEOMETRY, and the handler is told the place. `options` may be null, and
 * no result refers to its input. */
#ifndef IGESKIT_OFFSET_H
#define IGESKIT_OFFSET_H

#include "igeskit/body.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The front of a sheet is the side that its mesh would face. */
typedef enum ik_wall_side { IK_WALL_FRONT, IK_WALL_BACK, IK_WALL_BOTH /* half on each */ } ik_wall_side;

typedef struct ik_face_distance {
    ik_id face;
    double distance;
} ik_face_distance;

typedef struct ik_offset_options {
    size_t size;
    /* Faces with a distance or thickness of their own. Where two such faces meet, the corner is sharp; where
     * they are tangent, there is a step. */
    const ik_face_distance *faces;
    size_t face_count;
    ik_wall_side side;  /* for ik_model_thicken */
    bool sharp_corners; /* faces that part are extended until they meet, instead of joined by a rounding */
} ik_offset_options;

IK_API void ik_offset_options_init(ik_offset_options *options, size_t size);

/* Moves the faces of solids outward, and those of sheets to their front, or the other way if the distance is
 * negative. A distance may be 0, but no two may differ in sign. IK_ERROR_EMPTY if nothing is left. */
IK_API ik_status ik_model_offset(const ik_context *context, const ik_model *model, double distance,
                                 const ik_offset_options *options, ik_model **result);

/* Hollows every solid, so that its outside stays and its walls have the thickness. The listed faces are left
 * open. A part that is too thin to hold a cavity stays solid, with a warning; IK_ERROR_GEOMETRY if all do. */
IK_API ik_status ik_model_shell(const ik_context *context, const ik_model *model, double thickness,
                                const ik_id *open_faces, size_t open_face_count,
                                const ik_offset_options *options, ik_model **result);

/* Makes a solid wall of every sheet, with sides along the normals at its free edges. Solids stay as they are;
 * IK_ERROR_EMPTY if there is no sheet. */
IK_API ik_status ik_model_thicken(const ik_context *context, const ik_model *model, double thickness,
                                  const ik_offset_options *options, ik_model **result);

#ifdef __cplusplus
}
#endif
#endif
