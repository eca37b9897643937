/* Keeps the triangles of a closed body from crossing. Where they do, its faces are meshed more finely, since
 * chords cut through thin walls. What that leaves is cut along the crossing, and the outside kept. */
#pragma once

#include "igeskit/units.h"
#include "kernel/mesh/crossings.h"
#include "kernel/topology/body.h"

box3 shape_box(const mesh_shape *shape);
/* Whether floats would lose digits of it that it would keep at the origin. */
bool is_far_from_origin(box3 box);

/* In scratch. */
float_vector *rounded_points(arena *scratch, const mesh_shape *shape, const transform *map);

/* Tests a closed shape in floats, moved to the origin if it is far, and records the outcome in it. */
crossings check_shape(job *work, mesh_shape *shape, bool may_be_crumpled);

/* Appends to `mesh` a closed body with its crossings resolved, so that it has none in floats of `unit`; it
 * may fall into pieces. They are placed by the identity. If that fails it gives false, and appends nothing.
 * `crossing` is null, or the triangles that are known to cross in those floats. */
bool add_resolved_body(job *work, ik_mesh *mesh, const mesh_body *member, ik_unit unit,
                       const index_array *crossing);

/* Resolves each body of a part's mesh that check_shape found flawed, or warns. The bodies go to work->keep,
 * which is the memory of `owner`. `crossings_of` has the triangles that it found, by body. */
void resolve_flawed_bodies(job *work, ik_mesh *owner, const body *solid, const index_array *crossings_of,
                           ik_mesh *part_faces);
