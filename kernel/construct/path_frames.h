/* The rigid motion that carries a profile along a path without twisting it.
 *
 * Along each smooth piece, a leg, it follows the rotation-minimising frame. At a corner it turns by the least
 * angle. Round a closed path that leaves a twist, which is taken back evenly between the corners. */
#pragma once

#include "kernel/construct/chain.h"

/* Radians. A smaller kink beside a curved leg is taken as smooth. */
#define SLIGHT_KINK 1e-3

typedef struct leg {
    const curve *path; /* runs forward, and reaches beyond a corner */
    double from, to;
    real_array nodes;  /* parameters from the start of `path` to its end */
    transform *frames; /* at the nodes, with z along the tangent */
    double *lengths;   /* at the nodes, from `from` */
    transform base;    /* from the profile at the path's start to the frames' coordinates */
    double turns[2];   /* the angles of the corners at its ends, or 0 */
    /* Between these lengths, the fraction of the closing twist goes from the one value to the other. */
    double twist_lengths[2], twist_fractions[2];
} leg;

typedef struct path_frames {
    ARRAY(leg) legs;
    bool is_closed, has_corners, is_twisted;
    vec3 start, tangent, tilt_axis;
    double twist, tilt; /* the closing rotation: about the tangent, and a slight one across it */
} path_frames;

/* How far the profile reaches from the path, across it and along it. */
typedef struct profile_reach {
    double across, along;
} profile_reach;

path_frames path_frames_make(job *work, const chain *path, profile_reach reach);
/* From the profile at the path's start to where it is at a parameter of a leg. */
transform leg_motion(const path_frames *all, const leg *part, double t);

static inline curve_span leg_span(const leg *part)
{
    return (curve_span){part->path, part->from, part->to};
}

static inline bool leg_twists(const leg *part)
{
    return part->twist_fractions[1] > part->twist_fractions[0];
}
