/* The only way that topology is made or changed: a few operators on a working copy of a body, each of which
 * takes a valid body to a valid body. Indices stay as they are until editor_finish leaves out what was
 * removed.
 *
 * Three things wait for editor_finish: radial order, the places of merged vertices, and turning an added edge
 * to run as its first coedge does. Each operator passes identities on (identity.h). */
#pragma once

#include "kernel/math/disjoint_sets.h"
#include "kernel/topology/body.h"

typedef struct editor {
    job *work;
    body body;
    disjoint_sets vertices; /* merged so far */
    uint32_t first_added_edge;
} editor;

/* The copy lives in scratch. Shells and regions are not carried over. `original` may be null, to build a
 * body.
 */
editor editor_begin(job *work, const body *original);
/* Puts each vertex at the mean of the ends that meet there. An edge with neither a face nor attributes is
 * left out, as is such a vertex with no edge. The result lives in `keep`. */
body editor_finish(editor *edit);

static inline uint32_t editor_vertex(editor *edit, uint32_t edge_index, int end)
{
    return sets_find(&edit->vertices, edit->body.edges.items[edge_index].vertices[end]);
}

static inline bool editor_has_face(const editor *edit, uint32_t face_index)
{
    return edit->body.faces.items[face_index].surface != NULL;
}

/* Adding: editor_add.c */

uint32_t editor_add_vertex(editor *edit, vertex point);
/* It has no uses yet, whatever `line.coedge` says. */
uint32_t editor_add_edge(editor *edit, edge line);

/* A coedge to be. A face's are listed loop by loop, the outer one first. */
typedef struct coedge_plan {
    trim trim;
    uint32_t edge;
    bool reversed;
    bool begins_loop;
} coedge_plan;

typedef ARRAY(coedge_plan) coedge_plan_array;

/* A face on edges that are there, whose tolerances grow to reach it. The loops and shells of `shape` are not
 * read. */
uint32_t editor_add_face(editor *edit, face shape, coedge_plan_array boundary);

/* Where the next loose face goes. */
typedef struct face_slot {
    uint32_t face, loop, coedge, edge, vertex;
} face_slot;

/* Room for faces that threads then add side by side, each with edges and vertices of its own. */
face_slot editor_reserve_faces(editor *edit, size_t faces, size_t loops, size_t coedges);
/* Only the trims and loops of `boundary` are read. Coedge i gets the edge `slot->edge + i`; the slot moves
 * on.
 */
void editor_add_loose_face(editor *edit, face_slot *slot, face shape, coedge_plan_array boundary);

/* Edges: editor_edges.c */

/* Gives the uses of `other` to `kept`; the two lie up to `gap` apart. */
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
/* Removes a wire, or a vertex that stands alone. */
void editor_remove_stray(editor *edit, topology_kind kind, uint32_t index);
/* Makes the edge of a coedge run as that does, along its curve. */
void editor_follow_coedge(editor *edit, uint32_t first);

/* Faces: editor_faces.c */

/* The faces that shared its edges keep them. */
void editor_remove_face(editor *edit, uint32_t face_index);
/* Adds an edge along `path`, which lies inside the face, from where the coedge `from` starts to where `to`
 * does. With NONE for both, the path is closed and meets no loop. Gives the new face, which has the same
 * identity; or NONE where the edge joins two loops and so divides nothing. */
uint32_t editor_split_face(editor *edit, uint32_t face_index, uint32_t from, uint32_t to, trim path);
/* Makes the first face of all of them, and removes the edges between them. They lie on one surface with the
 * same (u,v). False, and nothing changes, unless that leaves one outer loop. */
bool editor_merge_faces(editor *edit, index_array faces);
/* Moves a face to another surface that lies near it; its outside stays on the same side. False, and nothing
 * changes, where it has or would need a seam, a pole or a crease: build_faces makes those. */
bool editor_replace_surface(editor *edit, uint32_t face_index, const surface *support);
/* The same for a surface that agrees with the old one wherever that is defined. */
void editor_extend_surface(editor *edit, uint32_t face_index, const surface *extended);
