/* Shells, regions and outward orientation, from the exact faces. */
#pragma once

#include "kernel/topology/body.h"

/* What a mesh says of a face, and how wrong that can be. It only spares exact work that it makes needless. */
typedef struct face_estimate {
    box3 bound; /* holds the exact face */
    vec3 apex, area_vector;
    double area;
    double volume, volume_error; /* of the cone from `apex`; the error is that in any closed sum of them */
} face_estimate;

/* Gives the body with its own faces, shells and regions, in work->keep; the other arrays are shared. One that
 * has regions already keeps them. Regions are solid and void in turn from the outside in, but a shell that
 * crosses another or lies on it is a body of its own, as parts of an assembly are. `estimates` is by face, or
 * null. */
body body_with_regions(job *work, const body *solid, const face_estimate *estimates);

/* For faces that meet only along their edges, as those of a boolean do. Every region is left void and no face
 * is turned; sheets too are given the region that they lie in. */
body body_with_imprinted_regions(job *work, const body *solid);
