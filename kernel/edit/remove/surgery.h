/* Carries out the plans of wounds that do not touch each other. The input body is never changed, so a wound
 * that meets a setback can be left out and the rest tried again. */
#pragma once

#include "kernel/edit/remove/wound.h"
#include "kernel/topology/editor.h"

/* A node is a vertex of the body or, numbered after those, a corner of a wound. */
typedef struct new_edge {
    curve_span span;
    uint32_t faces[2]; /* on its left and right */
    uint32_t nodes[2];
    uint32_t wound;
    identity identity;
} new_edge;

/* One face's use of an edge, as seen from outside. */
typedef struct border {
    curve_span span;
    uint32_t nodes[2];
    uint32_t line,
        side; /* an edge of the body or, numbered after those, a new one; and which of its two uses */
    identity identity;
} border;

typedef ARRAY(border) border_array;

/* Faces that touch a wound and become one. */
typedef struct graft {
    index_array faces; /* the largest first */
    index_array wounds;
    bool only_loses_holes; /* so it keeps its surface and its other loops as they are */
    border_array borders;
    body built;
} graft;

typedef struct surgery {
    job *work;
    patient subject;
    wound *const *wounds;
    uint32_t wound_count;
    bool has_setback;
    disjoint_sets nodes;
    ARRAY(new_edge) edges;
    bool *is_spoke; /* by edge */
    ARRAY(graft) grafts;
    uint32_t *graft_of; /* by face; NONE for one that does not change */
    body result;
    index_array origins; /* by face of the result: the face that it was, or the first of its graft */
    uint32_t first_changed;
} surgery;

/* surgery.c: gives the result, with its regions, unless it gives wounds a setback. */
bool operate(surgery *s);
void blame_wound(surgery *s, uint32_t index, setback trouble);
/* The nearest wound of the graft, or of all if that is null. */
void blame_nearest(surgery *s, const graft *place, setback trouble);

/* Its steps, in order. */

/* new_edges.c: strings the rays together. */
void make_new_edges(surgery *s);
/* grafts.c */
void build_grafts(surgery *s);
/* attach.c: puts the grafts in the place of the old faces. */
void attach_grafts(surgery *s);
/* inspect.c: looks for crossings round each wound. */
void inspect_result(surgery *s);
/* inspect_meshes.c: crossings that the input had do not count. */
void inspect_freeform_grafts(surgery *s);
