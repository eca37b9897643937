/* Imprinting two bodies on each other, from the lowest dimension up: nodes where they meet, segments of their
 * edges between nodes, sections where faces cross, and the faces split along those.
 *
 * Each meeting is decided once, as a node or a segment that both bodies share. Later steps go by that and not
 * by distance, so a gap at an edge cannot make two faces disagree about what happens there. */
#pragma once

#include "kernel/boolean/assemble.h"
#include "kernel/query/figure.h"

enum { FIRST_OPERAND = 1, SECOND_OPERAND = 2, BOTH_OPERANDS = 3 };

typedef struct node {
    vec3 point;
    double tolerance;
    index_array faces; /* on which it lies */
    unsigned operands;
    const attributes *loose; /* of a wire or a lone vertex that it lies on */
} node;

/* A node on an edge, at a parameter of its curve. */
typedef struct cut {
    double t;
    uint32_t node;
} cut;

typedef ARRAY(cut) cut_array;

typedef struct segment {
    curve_span span;
    uint32_t nodes[2];
    double tolerance;
    uint32_t edge;     /* that it is part of; NONE for a section */
    uint32_t faces[2]; /* of a section, by operand */
    uint32_t master;   /* the segment that stands for all that coincide; NONE if it is shrunk to a point */
    bool opposes_master;
    unsigned operands;
} segment;

/* What is this near is the same: `base`, and `slack` times the things' own tolerances. */
typedef struct closeness {
    double base, slack;
} closeness;

typedef struct imprinter {
    job *work;
    closeness near;
    const body *both; /* the first operand, then the second */
    const figure *whole;
    figure operands[2];
    ARRAY(node) nodes; /* the vertices come first */
    disjoint_sets same_nodes;
    cut_array *cuts; /* by edge, with its ends */
    ARRAY(segment) segments;
    uint32_t *first_segments;    /* by edge, and one more */
    index_array *face_nodes;     /* by face */
    index_array *inner_segments; /* by face: masters that lie in it */
    /* Where a section crosses an edge along which the faces are tangent, which nothing before it can tell.
     * Those of an earlier try are made nodes. */
    ARRAY(vec3) missed_nodes;
} imprinter;

/* 0 or 1, for a vertex, edge or face by its dimension. */
static inline int operand_of(const imprinter *im, int dimension, uint32_t index)
{
    return index >= im->operands[0].end.at[dimension];
}

static inline double reach_of(const imprinter *im, double tolerances)
{
    return im->near.base + im->near.slack * tolerances;
}

/* The steps, in order. */

/* nodes.c */
void find_nodes(imprinter *im);
uint32_t add_node(imprinter *im, vec3 point, double tolerance);
/* segments.c */
void find_segments(imprinter *im);
/* Whether the segment, which is a master, is part of the face's boundary or lies in it. */
bool face_has_segment(const imprinter *im, uint32_t face_index, uint32_t master);
/* The masters on the face's boundary that both operands share, then those in it; the sections come last. */
index_array shared_segments(const imprinter *im, uint32_t face_index);
/* sections.c */
void find_sections(imprinter *im);

/* The faces of both, split. Vertices are nodes and edges are segments, by number; degenerate edges follow.
 * So it is an editor's body, in scratch, and its rings are not in radial order. */
typedef struct split_body {
    body body;
    index_array origins; /* by face */
} split_body;

/* split_faces.c */
split_body split_faces(imprinter *im);

/* check_imprint.c */
void check_crossings(imprinter *im, flaw *found);
void check_sections(const imprinter *im, const split_body *split, flaw *found);
flaw flaw_at_section(const imprinter *im, uint32_t index, const char *what);

/* How a face lies in the other operand. */
typedef struct face_position {
    bool is_solid[2]; /* on each of its sides */
    bool is_on_face;
} face_position;

/* classify.c */
face_position *classify_faces(const imprinter *im, const split_body *split, flaw *found);
