/* A rolling-ball blend between two faces that need share no edge. They may cross, stop short of each other,
 * or lie in different parts. docs/blending-surfaces.md has the rules.
 *
 * A result is checked before it is given out. If it is not sound the call gives IK_ERROR_GEOMETRY, and the
 * handler is told the place. */
#ifndef IGESKIT_BLEND_BETWEEN_H
#define IGESKIT_BLEND_BETWEEN_H

#include "igeskit/blend.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The side of a face on which the ball lies. */
typedef enum ik_ball_side {
    IK_BALL_AUTOMATIC = 0,
    IK_BALL_IN_FRONT = 1, /* where the face's normal (ik_face) points */
    IK_BALL_BEHIND = 2
} ik_ball_side;

/* Where each end of the blend is cut. Its two rails seldom leave their faces at the same section. */
typedef enum ik_blend_ends {
    IK_ENDS_NEARER = 0,   /* square, where the first rail leaves its face */
    IK_ENDS_FARTHER = 1,  /* square, where the last one does */
    IK_ENDS_BEVELLED = 2, /* on the slant, from the one place to the other */
    IK_ENDS_UNTRIMMED = 3 /* it runs on for one radius past both faces */
} ik_blend_ends;

typedef enum ik_blend_arc {
    IK_ARC_PLAIN = 0,
    IK_ARC_MIRRORED = 1,     /* in its chord: a bead, which is not tangent to the faces */
    IK_ARC_COMPLEMENTARY = 2 /* the rest of the circle */
} ik_blend_arc;

typedef struct ik_between_options {
    size_t size;
    /* One radius, or several that stand evenly from end to end; all are above 0. The first is at the end that
     * is lower in the coordinate in which the ends differ most. A closed blend returns to the first. */
    const double *radii;
    size_t radius_count;
    ik_blend_section section; /* G2 and G3 need the plain arc */
    ik_blend_arc arc;
    ik_blend_ends ends;
    /* The faces stay whole, and the blend is a part of its own. Otherwise they are trimmed or extended to it,
     * and the three are sewn in the first face's part. A face of a solid cannot be trimmed. */
    bool keeps_faces;
    /* Of the blends that these sides allow, the one whose ball passes nearest to `near_point` is made. With
     * none, it is the one that keeps `kept_points`, and then the most of the two faces. */
    ik_ball_side sides[2];
    const double *near_point;     /* x, y, z in model space, or null */
    const double *kept_points[2]; /* one on each face; each may be null */
    double tolerance;             /* as in ik_blend_options */
} ik_between_options;

typedef struct ik_between_result {
    size_t size;
    ik_id face;            /* the blend */
    ik_ball_side sides[2]; /* that were taken, by the normals that the faces had */
    double centre[3];      /* of the ball half way along */
    bool is_closed;
    bool is_extended[2]; /* the face stopped short of its rail */
    double deviation;    /* the farthest that the blend was found from the true one */
    double worst_angle;  /* degrees between the blend and the faces, along the rails */
    double largest_size; /* after a failure: the largest radius that was found to work, or 0 */
} ik_between_result;

IK_API void ik_between_options_init(ik_between_options *options, size_t size);

/* The result keeps the model's ids, and does not refer to it. `facts` may be null; the caller sets its size.
 */
IK_API ik_status ik_model_blend_between(const ik_context *context, const ik_model *model, ik_id first_face,
                                        ik_id second_face, const ik_between_options *options,
                                        ik_model **result, ik_between_result *facts);

#ifdef __cplusplus
}
#endif
#endif
