/* A piece is a set of faces that hang together or whose edges lie next to each other. Its size sets its
 * default tolerances, so that nothing far away can change them. */
#pragma once

#include "kernel/topology/body.h"

/* An edge looks for neighbours up to this fraction of its face's size away. */
#define NEIGHBOUR_FRACTION 0.05

/* In scratch: sets of faces. With `by_free_edges` only those count as lying next to each other, which suits a
 * body that is sewn. Edges within `reach` always do. `boxes` are the faces' rough ones. */
disjoint_sets body_pieces(job *work, const body *solid, const box3 *boxes, bool by_free_edges, double reach);

/* Of the free edges whose middles lie within `width` of a free edge of another face. */
double body_crack_length(job *work, const body *solid, double width);

/* Those faces alone, with no wires or points, in work->keep. */
body body_of_faces(job *work, const body *solid, index_array faces);

typedef ARRAY(body) body_array;

/* A body for each piece, without regions, in work->keep. None if there are fewer than two. */
body_array split_into_pieces(job *work, const body *solid, double reach);
/* One body of them again, with the wires and points of the original. Faces come in the order of their ids. */
body join_pieces(job *work, body_array pieces, const body *original);
