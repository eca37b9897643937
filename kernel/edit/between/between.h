/* A blend between two loose faces, in model space.
 *
 * The ball's centre runs where the two offset surfaces meet; such a curve is a spine, and a place is a length
 * along it. Each rail is on its face over some range of places. A course is one spine with one such range for
 * each face, and the two overlap. The sleeve is the surface over a course, and the blend is a face on that.
 */
#pragma once

#include "igeskit/blend_between.h"
#include "kernel/boolean/assemble.h"
#include "kernel/edit/blend/section.h"
#include "kernel/query/face_region.h"

/* One of the two faces. */
typedef struct ground {
    const body *body; /* its whole part */
    uint32_t face;
    element patch;       /* see extended_face */
    box2 reach;          /* in (u,v): where a rail is sought */
    face_region outline; /* without the holes, which a blend bridges */
    double size;
} ground;

typedef struct place_range {
    double ends[2];
    bool is_whole;     /* all of a closed spine */
    bool is_halted[2]; /* the ball can go no farther, though the rail is still on its face */
} place_range;

typedef struct station {
    cross_section at;
    bool is_solved;
} station;

typedef struct course {
    footing sides[2];   /* each normal points to the ball */
    const curve *spine; /* at an even pace */
    double length;
    bool is_closed;
    ARRAY(station) stations; /* evenly from end to end, at the radius of the spine */
    const face_region *outlines[2];
    uint32_t grown_sides[2]; /* the coedge that must move out to reach the rail, or NONE */
    place_range on_face[2];
    real_array law; /* radii by rising place; empty for that of the spine */
    place_range law_range;
} course;

typedef struct loose_blender {
    job *work;
    const ik_between_options *asked;
    ground grounds[2];
    double radius;    /* of the spines */
    double size;      /* of the two faces together */
    double tolerance; /* of splines */
    flaw flaw;
    ik_between_result facts;
} loose_blender;

/* Records the first failure, and gives false. */
static inline bool between_fails(loose_blender *b, vec3 point, const char *what)
{
    if (!b->flaw.what)
        b->flaw = (flaw){what, .point = point};
    return false;
}

/* ground.c */
ground ground_make(arena *memory, const body *solid, uint32_t face_index, double reach);
face_region outer_region(arena *memory, const body *solid, uint32_t face_index);
/* The free coedge from which the face can grow to a rail that it stops short of, or NONE. */
uint32_t side_facing_rail(const ground *base, const course *path, int side);
/* The part with that face grown past the rail; the face is then the last. */
body grown_to_rail(job *work, const body *solid, uint32_t use, const ground *base, const course *path,
                   int side);

/* course.c */
/* False if the ball fits nowhere on the spine. `offsets` are the patches that meet in it. */
bool lay_stations(const loose_blender *b, course *path, const element offsets[2]);
bool course_section(const loose_blender *b, const course *path, double place, cross_section *found);
typedef ARRAY(place_range) place_range_array;
place_range_array ranges_on_face(const loose_blender *b, const course *path, int side);
/* Moves the two by whole turns of a closed spine so that they overlap most, and gives by how much. */
double align_ranges(const course *path, place_range ranges[2]);
/* The places that one rail of the blend covers, as the ends were asked for. */
place_range rail_range(const loose_blender *b, const course *path, int side);
/* The least range that holds both. */
place_range joined_ranges(const course *path, place_range first, place_range second);
/* Longer by `margin` at each end to which the ball can roll. */
place_range widened_range(const loose_blender *b, const course *path, place_range range, double margin);

/* The unit direction in which a face goes on under the blend. */
static inline vec3 way_under_blend(const cross_section *at, int side)
{
    vec3 across = v3_unit(v3_cross(at->normals[side], at->ahead));
    return v3_scale(across, v3_dot(across, at->normals[!side]) > 0 ? -1 : 1);
}

/* law.c */
double radius_by_law(const course *path, double place, double *slope);
/* Spreads the radii over the blend, whose ends move with them. */
bool apply_radius_law(loose_blender *b, course *path);

/* choose.c */
bool choose_course(loose_blender *b, course *chosen);

/* A surface on which each rail is a line of one parameter. */
typedef struct sleeve {
    const surface *surface;
    int axis;            /* that runs along the rails */
    double origin, pace; /* that parameter is (place - origin) * pace */
    double rails[2];     /* the other parameter */
} sleeve;

static inline vec2 sleeve_uv(const sleeve *tube, double place, double across)
{
    double along = (place - tube->origin) * tube->pace, other = lerp(tube->rails[0], tube->rails[1], across);
    return tube->axis ? v2(other, along) : v2(along, other);
}

/* sleeve.c: the surface, checked against the true blend. */
bool make_sleeve(loose_blender *b, const course *path, place_range range, sleeve *made);

/* join.c */
/* What the sleeve must cover: the blend, and the rails by which the faces are trimmed. */
place_range sleeve_range(const loose_blender *b, const course *path);
/* The blend alone. */
bool make_blend_face(loose_blender *b, const course *path, const sleeve *tube, body *made);
/* `both` holds the two faces. They are trimmed, and the blend is sewn to them. */
bool join_blend(loose_blender *b, const course *path, const sleeve *tube, const body *blend, body *both);
