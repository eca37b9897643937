/* Trimming one face to its rail. */
#pragma once

#include "kernel/edit/between/between.h"

/* One rail on its face. */
typedef struct rail_cut {
    loose_blender *b;
    const course *path;
    int side;
    ik_id face_id; /* of all its pieces */
    place_range range;
    curve_span span;
    double near;
} rail_cut;

/* A straight line in (u,v), as a line, conic or spline where it is one. */
curve_span line_on_surface(arena *keep, const surface *support, vec2 from, vec2 to);
/* Gives the middle of a coedge, and its place if it runs along the rail; or else NaN. */
double place_on_rail(const rail_cut *rail, const body *solid, uint32_t use, vec3 *middle);
void fill_hole_round_rail(const rail_cut *rail, body *solid);
bool trim_to_rail(const rail_cut *rail, body *solid);
