/* Following a curve that is known only by a condition on one surface or two. */
#pragma once

#include "kernel/query/element.h"

typedef struct track_sample {
    vec3 point, tangent;
    vec2 uv[2];
    double steepness; /* how fast the condition fails beside the curve, 0..1; 0 where it has no direction */
} track_sample;

typedef ARRAY(track_sample) track_sample_array;

typedef struct marcher marcher;

/* Moves a sample onto the curve, in the plane through `aim` that is normal to `across`, or by the shortest
 * way if that is zero. The tangent comes out turned the same way all along a branch, or else as it went in.
 */
typedef bool sample_settler(const marcher *m, track_sample *at, vec3 aim, vec3 across);

typedef struct track {
    track_sample_array samples;
    const curve *curve; /* a line, a circle or a cubic spline; null if the track has no length */
    double *parameters; /* of the samples, on a spline */
    double error;       /* the worst that was seen */
} track;

struct marcher {
    arena *memory;
    const element *patches[2]; /* the second may be null */
    sample_settler *settle;
    const void *condition;    /* what `settle` needs besides the patches */
    double tolerance;         /* what is this near is the same */
    double accuracy;          /* of the curves */
    track_sample_array stops; /* branch points and poles, where curves end */
    ARRAY(track) tracks;
    bool is_hasty; /* spends less on stretches that will not become accurate, as where a face is nearly edge
                      on */
};

/* Adds the poles of the patches that the curves may run into. */
void add_pole_stops(marcher *m);
bool is_within_bounds(const marcher *m, const track_sample *at);
/* Adds the track through a settled sample, unless it is known. */
void follow_track(marcher *m, track_sample seed);

/* track_curve.c: adds samples until the curve through them is accurate, and makes it. */
void fit_track(const marcher *m, track *path);
double distance_to_track(const track *path, vec3 point);
