/* Models made of loose faces in the kernel's own terms, with no file in between. Each step checks validity.
 */
#pragma once

#include "igeskit/heal.h"
#include "igeskit/measure.h"
#include "igeskit/tessellate.h"
#include "kernel/faces/build_faces.h"
#include "kernel/topology/model.h"

/* Geometry goes to work->keep. The face that was added last takes the loops. */
loose_face *loose_add_face(job *work, loose_body *faces, const surface *support);
loose_loop *loose_add_loop(job *work, loose_body *faces);
void loose_add_parameter_loop(job *work, loose_body *faces, curve_span span);
void loose_add_edge(job *work, loose_loop *boundary, curve_span span);
void loose_add_polygon(job *work, loose_loop *boundary, const vec3 *corners, uint32_t count);
/* A flat face with curves in space only. */
void loose_add_flat(job *work, loose_body *faces, const vec3 *corners, uint32_t count);
/* An untrimmed bilinear patch; the corners go round it. */
void loose_add_patch(job *work, loose_body *faces, const vec3 corners[4]);
/* Six flat faces, in the order x low, x high, y low and so on. */
void loose_add_box(job *work, loose_body *faces, vec3 low, vec3 high);
/* A wall and two caps, along z from `base`. */
void loose_add_cylinder(job *work, loose_body *faces, vec3 base, double radius, double height);
/* Replaces the geometry of a face by a moved copy. */
void loose_move_face(job *work, loose_face *loose, const transform *map);

/* Counter-clockwise about z, from the angle `start`. */
curve_span circle_about_z(job *work, vec3 centre, double radius, double start);
const transform *world_frame(void);

/* One part, placed once. Each lasts until the test ends. */
ik_model *model_of(job *work, loose_body *faces);
ik_heal_result heal(job *work, ik_model *model, const ik_heal_options *options);
ik_mesh *mesh_of(const ik_model *model, ik_tessellate_options options);
/* Checks too that the open edges are as many as the mesh says, by counting the sides of its triangles. */
ik_mesh_facts checked_facts(job *work, const ik_mesh *mesh);
ik_measures exact_measures(const ik_model *model);
/* Builds, heals and meshes finely. */
ik_mesh_facts healed_facts(job *work, loose_body *faces, const ik_heal_options *options);

static inline body *only_body(ik_model *model)
{
    return &model->parts.items[0].body;
}
