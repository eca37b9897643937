/* Where two surfaces meet. */
#pragma once

#include "kernel/query/march.h"

typedef struct meeting_curve {
    const curve *curve; /* may reach beyond the patches */
    double error;       /* how far it lies from them */
    bool is_tangent;
} meeting_curve;

typedef struct meeting_point {
    vec3 point;
    bool is_branch; /* curves cross there; otherwise the surfaces only touch */
} meeting_point;

typedef struct surface_meeting {
    ARRAY(meeting_curve) curves;
    ARRAY(meeting_point) points;
    bool is_coincident; /* over some area */
} surface_meeting;

typedef struct meeting_request {
    const element *patches[2];
    double tolerance, accuracy; /* as for a marcher */
    const vec3 *hints;          /* points on or near both, such as where their edges cross them */
    uint32_t hint_count;
    bool wants_tangents; /* curves and points where they touch and do not cross */
} meeting_request;

surface_meeting intersect_surfaces(arena *memory, const meeting_request *request);

/* closed_forms.c: false, with nothing added, if the pair has none. */
bool intersect_in_closed_form(arena *memory, const meeting_request *request, surface_meeting *found);

/* tangency.c */

/* Two surfaces near a place where their normals are parallel: how the second lies above the first. */
typedef struct tangency {
    track_sample at;
    double gap;           /* along the first one's normal */
    double curvatures[2]; /* of the gap; the greater in size first */
    vec3 directions[2];
} tangency;

tangency measure_tangency(const element *const patches[2], const track_sample *at);
/* Moves towards parallel normals, but never along a direction in which nothing changes. */
bool find_tangency(const marcher *m, track_sample start, tangency *found);
/* Whether the lesser curvature is too small to part the surfaces over `length`. */
bool is_tangent_curve(const marcher *m, const tangency *contact, double length);
sample_settler settle_on_tangent_curve;
