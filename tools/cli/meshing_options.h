/* The options that say how faces become triangles. */
#pragma once

#include "igeskit/tessellate.h"
#include "tools/cli/conversion.h"

/* --chord, --relative, --angle and --max-edge; and those that mean nothing for a wireframe. */
extern option_group sampling_options, triangle_options;

/* Also fills in what --for leaves to its purpose. */
void check_meshing_usage(void);
const ik_tessellate_options *chosen_tessellation(void);
/* 0 without --for. */
ik_mesh_purpose chosen_purpose(void);

/* Whether an even mesh or an aspect limit was asked for; and whether patches were. */
bool shapes_triangles(void);
bool names_patches(void);
/* The same, but not if it is only --for that asks. */
bool insists_on_patches(void);
/* The name of an option that was given and has no meaning for a mesh as input, or null. */
const char *option_needing_faces(void);
/* A usage error if faces were chosen by an expression: "--NAME `reason`". */
void refuse_face_choices(const char *reason);
/* Looks up the expressions in task->document. False if one matches nothing, which it reports. */
bool find_chosen_faces(conversion *task);
