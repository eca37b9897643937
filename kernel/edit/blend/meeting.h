/* Where a ribbon meets a face, another ribbon or a curve. */
#pragma once

#include "kernel/edit/blend/blender.h"

/* A point of a curve that runs between two faces; the first is on its left. */
typedef struct waypoint {
    uint32_t junction;
    vec3 point;
    uint32_t faces[2];
    vec2 uv[2];
    double places[2]; /* where a face is a stretch */
} waypoint;

/* Where a curve passes through a face. */
typedef struct piercing {
    double t;
    vec3 point;
    uint32_t face;
    vec2 uv;
    double place;
} piercing;

/* The first place along the span at which it passes through the ribbon, between its rails. */
bool pierce_ribbon(blender *b, const ribbon *band, curve_span span, piercing *found);

/* The same through the surface of an old face, near `seed`. */
bool pierce_surface(blender *b, uint32_t face_index, vec2 seed, curve_span span, piercing *found);

void set_on_rail(blender *b, waypoint *at, int side, const ribbon *band, const rail_spot *rail);
void set_on_piercing(waypoint *at, int side, const piercing *found);
void set_on_half_edge(const blender *b, waypoint *at, int side, uint32_t half);

/* Moves a waypoint that has its second face onto that and the ribbon, in the plane that is normal to `along`.
 */
bool settle_on_ribbon(blender *b, const ribbon *band, waypoint *at, vec3 along);

/* Adds the links along which the faces meet between two waypoints, and cuts the joints on the way. `via` lies
 * near the middle of the way, or is null. */
bool join_waypoints(blender *b, uint32_t owner, const waypoint *from, const waypoint *to, const vec3 *via);

/* Adds links straight across a ribbon, which is on their left, from one rail to the other. They follow the
 * last link that there was; the caller gives them the face on their right. */
void join_rails(blender *b, const ribbon *band, const rail_spot ends[2], const uint32_t junctions[2]);
