/* Where a curve meets another curve or a surface. */
#pragma once

#include "kernel/query/element.h"

typedef enum contact_kind { CONTACT_CROSSING, CONTACT_TANGENT, CONTACT_COINCIDENT } contact_kind;

typedef struct contact_place {
    double t;
    vec2 uv;    /* on the other element */
    vec3 point; /* on the curve */
} contact_place;

/* One stretch over which the curve stays within the tolerance. */
typedef struct contact {
    contact_kind kind;
    contact_place at;      /* the crossing, the point of tangency, or the middle */
    contact_place ends[2]; /* of the stretch */
} contact;

typedef ARRAY(contact) contact_array;

/* All of them, in the order of the curve's parameter. */
contact_array find_contacts(arena *memory, const element *path, const element *other, double tolerance);
/* Where the curve meets itself, but for the ends of a closed one; each `uv` is the later parameter. */
contact_array find_self_contacts(arena *memory, const element *path, double tolerance);
