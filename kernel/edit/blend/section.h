/* One cross-section of a blend: where its rails are, and the curve between them. Side 0 is the left. */
#pragma once

#include "igeskit/blend.h"
#include "kernel/edit/blend/guide.h"
#include "kernel/geometry/nurbs.h"
#include "kernel/query/element.h"

/* What a size measures. */
typedef enum rail_rule { BY_RADIUS, BY_WIDTH, BY_DISTANCE } rail_rule;

/* What one rail runs on. */
typedef struct footing {
    const element *patch; /* see extended_face */
    double sign;          /* 1 if its normal points outward, or else -1 */
    curve_span cliff;     /* if it has a curve: an edge of the face, on which the rail runs instead */
    vec3 lean;            /* with a cliff, a direction near the normal there */
} footing;

typedef struct cross_section {
    double place;               /* along the guide */
    vec3 points[2], normals[2]; /* the latter outward */
    vec2 uv[2];
    vec3 ahead;           /* the guide's tangent */
    double radius, slope; /* of the ball, and how fast that grows along the guide */
} cross_section;

typedef struct section_request {
    guide_spot at;
    footing sides[2];
    double sense; /* 1 where the ball is outside, as in a valley; or else -1 */
    rail_rule rule;
    double sizes[2]; /* the second is only for BY_DISTANCE */
    double slope;
} section_request;

/* The ball that touches both sides, with the middle of its contacts in the guide's normal plane; or for a
 * chamfer the points in that plane at their distances. It starts from `found->uv`, which on a cliff are the
 * parameter of its curve and 0. */
bool solve_cross_section(const section_request *request, cross_section *found);

static inline vec3 section_middle(const cross_section *at)
{
    return v3_lerp(at->points[0], at->points[1], 0.5);
}
static inline double section_width(const cross_section *at)
{
    return v3_distance(at->points[0], at->points[1]);
}
/* Moves each point away from the other, by a fraction of the width. */
static inline void widen_section(cross_section *at, double fraction)
{
    vec3 across = v3_sub(at->points[1], at->points[0]);
    at->points[0] = v3_add_scaled(at->points[0], across, -fraction);
    at->points[1] = v3_add_scaled(at->points[1], across, fraction);
}
static inline vec3 section_centre(const cross_section *at, double sense)
{
    return v3_add_scaled(section_middle(at), v3_add(at->normals[0], at->normals[1]), sense * at->radius / 2);
}

/* profile.c */

enum { MOST_PROFILE_POINTS = 8 };

/* The form of the curve across, which is the same all along a face. Its parameter runs from 0 to 1. */
typedef struct profile {
    bool is_straight;
    ik_blend_section section;
    uint32_t arcs; /* of a circle: 1, or 2 where it may turn by over a third of a turn */
} profile;

knot_vector profile_basis(arena *memory, profile form);
void profile_points(profile form, const cross_section *at, const footing sides[2], double sense,
                    weighted_point points[MOST_PROFILE_POINTS]);
