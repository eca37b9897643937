/* Primitive models, and what booleans and queries make of them. Models last as long as the test. */
#pragma once

#include "igeskit/boolean.h"
#include "igeskit/construct.h"
#include "igeskit/measure.h"
#include "tests/support/suite.h"

/* Gives the model back, to be destroyed when the test ends. */
ik_model *kept_model(ik_model *model);

ik_model *block_between(vec3 low, vec3 high);
/* From the centre of the base, along the whole of `axis`. */
ik_model *cone_along(vec3 base, vec3 axis, double base_radius, double top_radius);
ik_model *sphere_at(vec3 centre, double radius);
ik_model *torus_at(vec3 centre, vec3 axis, double radius, double tube);
ik_model *wire_between(vec3 from, vec3 to);
/* A parallelogram. */
ik_model *sheet_from(vec3 corner, vec3 first_side, vec3 second_side);

static inline ik_model *cylinder_along(vec3 base, vec3 axis, double radius)
{
    return cone_along(base, axis, radius, radius);
}

/* Must succeed and be valid; null if the result is empty. */
ik_model *boolean_of(ik_boolean_operation operation, const ik_model *first, const ik_model *second);

typedef struct model_summary {
    double volume, area, wire_length;
    unsigned solids, sheets, faces;
} model_summary;

/* All zero for null. */
model_summary summarise_model(const ik_model *model);
