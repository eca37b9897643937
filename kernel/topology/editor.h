/* The only way that topology changes: a few operators on a working copy of a body, each of which takes a
 * valid body to a valid body. Indices stay as they are until editor_finish leaves out what was removed. */
#pragma once

#include "kernel/math/disjoint_sets.h"
#include "kernel/topology/body.h"

typedef struct editor {
    job *work;
    body body;
    disjoint_sets vertices; /* merged so far */
} editor;

/* The copy lives in scratch. Shells and regions are not carried over. */
editor editor_begin(job *work, const body *original);
/* Puts each vertex at the mean of the ends that meet there. The result lives in `keep`. */
body editor_finish(editor *edit);

static inline uint32_t editor_vertex(editor *edit, uint32_t edge_index, int end)
{
    return sets_find(&edit->vertices, edit->body.edges.items[edge_index].vertices[end]);
}

/* Gives the uses of `other` to `kept`; the two lie up to `gap` apart. A ring of more than two is put in
 * radial order by editor_finish. */
void editor_join_edges(editor *edit, uint32_t kept, uint32_t other, bool opposite, double gap);
/* Splits an edge at a parameter of its curve, and gives the new edge, which is the later part. */
uint32_t editor_split_edge(editor *edit, uint32_t edge_index, double t);
/* Moves an edge to another curve, which runs the same way and lies near it. */
void editor_move_edge(editor *edit, uint32_t edge_index, curve_span span);
/* Makes one edge, along `span`, of the edge of `use` and that of the coedge after it. Both have the same
 * faces, and no third edge ends between them. */
void editor_merge_edges(editor *edit, uint32_t use, curve_span span);
/* Shrinks an edge to a point: its vertices merge, and each of its uses becomes degenerate. */
void editor_collapse_edge(editor *edit, uint32_t edge_index);
/* The faces that shared its edges keep them. */
void editor_remove_face(editor *edit, uint32_t face_index);

static inline bool editor_has_face(const editor *edit, uint32_t face_index)
{
    return edit->body.faces.items[face_index].surface != NULL;
}
