/* What the verbs offset, shell and thicken share. */
#pragma once

#include "igeskit/offset.h"
#include "tools/edit/choosing.h"

/* --corners; --thickness, --thickness-at and --thickness-of. */
extern option_group corner_options, thickness_options;
extern ik_offset_options chosen_offsets;
extern double chosen_thickness;

/* "X,Y,Z,D" and "ID,D": a face with a distance of its own. They have no target. */
const char *parse_distance_at(const char *text, void *target);
const char *parse_distance_of(const char *text, void *target);

void require_thickness(void);

/* chosen_offsets, with those faces of task->model after the `listed` ones, which get `distance`. The caller
 * frees `faces`. False after an error. */
bool choose_offset_options(conversion *task, id_list listed, double distance, ik_offset_options *options,
                           ik_face_distance **faces);
