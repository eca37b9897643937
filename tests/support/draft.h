/* Handwritten IGES files, built up an entity at a time, and the models that they give. There is one draft at
 * a time. Each function that adds or marks an entity gives its DE number. */
#pragma once

#include "igeskit/import.h"
#include "igeskit/measure.h"
#include "igeskit/shapes.h"
#include "tests/support/handwritten.h"

/* Empties the draft. A test begins with an empty one in millimetres. */
void draft_begin(int unit_flag, double model_scale);

/* The record without its semicolon, as in "110,0,0,0,%g,0,0". */
__attribute__((format(printf, 1, 2))) int add(const char *format, ...);
/* The number that the next entity will get. */
int next_entity(void);

int with_form(int form, int entity);
int with_matrix(int matrix, int entity);
/* The eight digits of the status field, as in 1000000 for blanked. */
int with_status(int status, int entity);
int with_color(int color, int entity);
int with_level(int level, int entity);
/* Through a name property. */
int with_name(const char *name, int entity);

int add_line(vec3 from, vec3 to);
/* Whole, about the z direction. */
int add_circle(vec3 centre, double radius);
/* A 128 with (u, v) in 0..1, which runs along `u_side` and `v_side`. */
int add_patch(vec3 corner, vec3 u_side, vec3 v_side);
/* Six patches that face outward, in a group. */
int add_box(vec3 low, vec3 size);
int add_translation(vec3 shift);
/* A 190, 192, 194, 196 or 198 of form 1 about z, with u from x. `sizes` are its radii and angle, each
 * followed by a comma. */
int add_analytic(int type, vec3 origin, const char *sizes);

/* Writes the draft to a temporary file, and gives the path. */
const char *draft_file(const char *name);

/* These read a file, or the draft where `path` is null, and must succeed. What they give lasts until the next
 * call of the same function. */
const ik_document *read_document(const char *path);
/* With wires, and healed. */
const ik_model *read_model(const char *path);
const ik_measurement *read_measurement(const char *path);
const ik_shape_list *read_shapes(const char *path);

/* The total of read_measurement. */
ik_measures measure_file(const char *path);
unsigned count_entities(const ik_document *document, int type);

#define ASSERT_BOX(measures, wanted_low, wanted_high, tolerance)                                             \
    (ASSERT_POINT(point_of((measures).low), wanted_low, tolerance),                                          \
     ASSERT_POINT(point_of((measures).high), wanted_high, tolerance))
