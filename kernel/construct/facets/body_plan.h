/* What curved_body.c knows of a body that it builds, and face_checks.c holds the result against. */
#pragma once

#include "kernel/construct/facets/patches.h"
#include "kernel/faces/build_faces.h"
#include "kernel/query/measure/mass_properties.h"

/* Faces are numbered as the flats and then the patches. */
typedef struct face_plan {
    fitted_shape shape;
    double tolerance, sag;
    bool is_reversed, is_used, is_faulty, has_curves;
    index_array loops;   /* a side of each, where a run starts */
    double bulge;        /* the most of any of its edges */
    double area, slack;  /* of its facets, and what the face's may differ by */
    vec3 centre, facing; /* of its facets' area; the sum of their area vectors */
    vec3 ring_axis;      /* the largest area vector of a loop */
    box3 box;
    moments built;
    vec3 fault_point; /* may be NO_POINT */
} face_plan;

/* What starts at a side. */
typedef struct planned_edge {
    loose_edge edge;
    uint32_t last_side;
    double bulge;
} planned_edge;

typedef struct body_plan {
    patch_map *all;
    const flat_map *map;
    uint32_t face_count;
    face_plan *faces;
    attributes *origins; /* by face, in work->keep; while building, `source.entity` is its number from 1 */
    uint32_t *face_of;   /* by triangle */
    uint8_t *rim_counts; /* by point: the sides of rims that leave it, counting those with no twin twice */
    vec3 *points;        /* the mesh's, each moved onto its faces */
    uint32_t *edge_of;   /* by side */
    ARRAY(planned_edge) edges;
    index_array first_sides, last_sides; /* of each step of the run at hand, from corner to corner */
    point_array run_points;
    double deviation;
} body_plan;

static inline uint32_t face_beyond(const body_plan *p, uint32_t side)
{
    return p->map->twins[side] == NONE ? NONE : p->face_of[p->map->twins[side] / 3];
}

static inline bool is_on_rim(const body_plan *p, uint32_t side)
{
    return p->face_of[side / 3] != NONE && face_beyond(p, side) != p->face_of[side / 3];
}

/* settle_points.c: fills in `points`, once the faces are planned. */
void settle_points(body_plan *p);

/* face_checks.c: each marks the faces that are faulty. */
void check_loops(body_plan *p, const loose_face *shape);
/* `repairs` are those that building needed. */
void check_body(body_plan *p, const body *solid, finding_array repairs);
