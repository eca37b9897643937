/* Where a body passes through itself. That shows in one of three ways: two edges meet, an edge pierces a
 * face, or two faces meet in a closed curve. Each is sought on the exact geometry, so that a sliver of a
 * crossing is found as surely as a wide one, which a mesh cannot do. */
#pragma once

#include "kernel/query/figure.h"

typedef struct crossing_search {
    const figure *shape;
    double tolerance;
    const uint32_t
        *solids; /* by face: only faces with one label must keep clear of each other; null is all */
    const bool *is_new_edge, *is_new_face; /* one of the two that cross must be new; null is all */
    const box3 *zone;                      /* crossings outside it do not count; null is everywhere */
    bool forbids_touching;                 /* edges may meet only in a vertex that both end at */
} crossing_search;

typedef struct body_crossing {
    const char *what; /* null if there is none */
    uint32_t faces[2];
    vec3 point;
} body_crossing;

static inline bool is_in_zone(const crossing_search *search, box3 box)
{
    return !search->zone || box3_overlap(*search->zone, box);
}

/* With other edges, and with the faces that it does not bound. */
body_crossing crossing_of_edge(arena *scratch, const crossing_search *search, uint32_t edge_index);
/* loop_crossings.c */
body_crossing crossing_of_loops(arena *scratch, const crossing_search *search, uint32_t face_index);
/* Of its loops, and with the faces before it that share no vertex with it. */
body_crossing crossing_of_face(arena *scratch, const crossing_search *search, uint32_t face_index);
/* Of two parts of faces, which may be one face. */
body_crossing crossing_of_patches(arena *scratch, const crossing_search *search, const uint32_t faces[2],
                                  const element *const patches[2]);
bool faces_share_vertex(const body *solid, uint32_t first, uint32_t second);

/* The first of any edge, in a figure of the whole body. */
body_crossing find_edge_crossing(job *work, const crossing_search *search);
/* The same, or else the first of any face. */
body_crossing find_body_crossing(job *work, const crossing_search *search);
