/* Splits a closed polygon in space into polygons that are flat, so that an opening where several flat faces
 * are missing is capped by those faces.
 *
 * A run is a stretch of the polygon that lies in one plane, and that the polygon leaves at an angle at both
 * ends. The largest run is cut off by the chord between its ends, and what remains is split again. */
#pragma once

#include "kernel/base/array.h"
#include "kernel/math/vector.h"

/* Each list holds indices of the polygon's points, in its direction. Two neighbours in a list that are not
 * neighbours in the polygon are the ends of a chord, which one other list has the other way. */
typedef struct planar_runs {
    ARRAY(index_array) caps; /* each is flat */
    index_array rest;        /* what no plane caps; empty if there is none */
    /* Where three caps meet off the polygon, as at a box's missing corner. Its index is the polygon's count.
     */
    vec3 apex;
    bool has_apex;
} planar_runs;

/* `tolerance` is how far a point may lie from its plane. `normals`, which may be null, are the unit normals
 * of the surface beside each side, the one from point i to the next. They face as the caps would, and keep a
 * cap from lying back on that surface. */
planar_runs find_planar_runs(arena *memory, const vec3 *points, const vec3 *normals, uint32_t count,
                             double tolerance);
