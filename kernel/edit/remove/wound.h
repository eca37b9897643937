/* How a wound is healed. A wound is a connected set of faces that go. Its rim is the coedges of the faces
 * that stay, and a spoke is an edge that stays and ends on the rim.
 *
 * Cuts across the wound's narrow faces divide it into gaps. Round a gap, carriers alternate with rays: the
 * curves between them that lead into it, each from a spoke or a cut. Two rays side by side cross in a new
 * vertex, from which a new ray leaves, or they run into each other and are one edge. Either way the gap has
 * fewer rays, until it is closed. Faces that then meet on one carrier become one face. */
#pragma once

#include "kernel/edit/remove/trail.h"

/* Why something could not be done, and where. */
typedef struct setback {
    const char *what; /* null if there is none */
    vec3 point;
} setback;

/* The ways to heal a wound, which differ in its cuts. */
typedef enum healing_way { WAY_UNCUT, WAY_CUT, WAY_CUT_ASIDE, HEALING_WAYS } healing_way;

typedef struct ray {
    trail trail;
    uint32_t faces[2]; /* on its left and right */
    /* What lies behind its origin; the other two are NONE. */
    uint32_t spoke;  /* the coedge that leaves the rim there */
    uint32_t twin;   /* the ray that leaves the cut the other way */
    uint32_t source; /* a new vertex */
    /* Where it ends; the other is NONE. */
    uint32_t corner;  /* a new vertex */
    uint32_t partner; /* the ray that it runs into */
    double length;    /* negative if it ends behind its origin */
} ray;

typedef struct face_pair {
    uint32_t faces[2];
} face_pair;

typedef ARRAY(vec3) point_array;

typedef struct wound {
    index_array faces, rim;
    box3 box;
    double width; /* of its widest face */
    double tolerance;
    double farthest;  /* that a new edge may lie from the rim */
    bool needs_edges; /* no gap may simply be covered, as a hole's can */
    bool allows_islands;
    healing_way way;
    /* The plan, in work->keep. */
    ARRAY(ray) rays;
    point_array corners;
    ARRAY(face_pair) merges;
    setback setback;
} wound;

/* A body, and what is known of it while wounds are planned. */
typedef struct patient {
    const body *solid;
    double size;
    const uint32_t *wound_of; /* by face; NONE for one that stays */
    const carrier *carriers;  /* by face; made for those that touch a wound */
} patient;

/* gaps.c */

/* Fills in its rim and measures from its faces, and a setback if the rim is not one of a solid. */
void survey_wound(arena *memory, const patient *subject, wound *cut);
/* Plans it in its way. False with a setback, or with no change if the way needs cuts and there are none. */
bool plan_wound(job *work, const patient *subject, wound *cut);

/* cuts.c */

/* A cut across a wound, from one coedge of its rim to another. */
typedef struct crosscut {
    uint32_t uses[2];
    bool is_on_one_carrier;
    heading middle; /* where the two carriers meet, the way that the first coedge runs */
    double width;
} crosscut;

typedef ARRAY(crosscut) crosscut_array;

/* At most one passes through each face. */
crosscut_array find_crosscuts(arena *scratch, const patient *subject, const wound *cut);

/* Where the carrier of a coedge of the rim meets that of another face. */
typedef struct anchor {
    uint32_t face;
    heading middle; /* the way that the coedge runs */
    double distance;
} anchor;

typedef ARRAY(anchor) anchor_array;

/* The nearest few among the faces. */
anchor_array find_anchors(arena *scratch, const patient *subject, const wound *cut, uint32_t rim,
                          index_array faces);

/* close_gap.c: ends the listed rays, which go round a gap, with the least length of new edges that it finds.
 */
bool close_gap(job *work, const patient *subject, wound *cut, index_array rays, double reach);

/* edge_curve.c: the curve on two carriers that passes near the points, and starts and ends at theirs. No
 * curve if it strays from them. */
curve_span curve_between(job *work, const carrier *const sides[2], point_array points, bool is_closed,
                         double tolerance);
