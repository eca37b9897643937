/* A corner is a vertex at which ribbons end, or several that covered edges join. */
#pragma once

#include "kernel/edit/blend/meeting.h"

/* Left and right are here as seen when leaving the corner. */
enum { LEFT, RIGHT };

/* One ribbon's end, and the sector that lies to its left, up to the next ribbon. */
typedef struct ribbon_end {
    ribbon *band;
    int end;
    uint32_t half;      /* its edge, leaving the corner */
    index_array spokes; /* the edges that stay in the sector, in order, each leaving the corner */
    uint32_t sharp_spokes;
    bool has_crossing;     /* its left rail crosses the next one's right */
    rail_spot spots[2];    /* where its rails are to be cut */
    uint32_t junctions[2]; /* there */
    double least_setback;
} ribbon_end;

typedef struct blend_corner {
    ARRAY(ribbon_end) ends;
    vec3 point;
    bool is_open; /* at the edge of a sheet, where the last sector does not lead back to the first end */
} blend_corner;

static inline ribbon_end *end_after(const blend_corner *at, const ribbon_end *tip)
{
    return &at->ends.items[(uint32_t)(tip - at->ends.items + 1) % at->ends.count];
}

static inline ribbon_end *end_before(const blend_corner *at, const ribbon_end *tip)
{
    return &at->ends.items[((uint32_t)(tip - at->ends.items) + at->ends.count - 1) % at->ends.count];
}

/* The ribbon's own number for a side. */
static inline int rail_side(const ribbon_end *tip, int hand)
{
    return hand ^ tip->end;
}

/* How far from the corner a place lies, along the ribbon; and the way back. */
static inline double setback_of(const ribbon_end *tip, double place)
{
    return tip->end ? tip->band->guide.length - place : place;
}

/* rail_crossings.c */

/* Where the left rail of one end crosses the right rail of another. */
bool find_rail_crossing(blender *b, ribbon_end *first, ribbon_end *second);
/* Where a rail leaves its face at the corner, which may be over the extension of `spoke`; null if it does
 * not. */
overrun *find_rail_exit(blender *b, ribbon_end *tip, int hand, uint32_t spoke);

/* corners.c: cuts a rail at its spot, and adds a junction there unless it has one. */
void cut_at_spot(blender *b, ribbon_end *tip, int hand);
void cut_at_crossing(blender *b, ribbon_end *first, ribbon_end *second);

typedef enum corner_outcome { NOT_THIS_KIND, CORNER_MADE, CORNER_FAILED } corner_outcome;

/* Each changes nothing unless the corner is of its kind. */
typedef corner_outcome corner_maker(blender *b, blend_corner *at);

corner_maker make_capped_end;      /* capped_end.c */
corner_maker make_mitre;           /* mitre.c */
corner_maker make_touching_corner; /* touching_corner.c */
corner_maker make_rolling_corner;  /* rolling_corner.c */
corner_maker make_patched_corner;  /* patched_corner.c: takes any */

/* corner_surface.c */

typedef struct border_sample {
    vec3 point, normal; /* outward */
    bool is_tangent;    /* the patch must have that normal */
} border_sample;

typedef struct patch_request {
    ARRAY(border_sample) border; /* once round, with the patch on the left; a point comes twice at a kink */
    vec3 outward;                /* the area vector of the border */
    vec3 centre;
    double radius; /* with `centre`, of the ball that the corner's fillets roughly share; or 0 */
    double gap;
    uint32_t side_samples;
} patch_request;

typedef struct corner_patch {
    const surface *surface; /* null if none fits */
    box2 bounds;
    vec2 middle;
    vec3 outward;            /* there */
    double error, angle;     /* the worst along the border */
    vec3 farthest, steepest; /* where they are */
    bool is_spline;
    bool wants_more_cells; /* than the samples of its border can hold in place */
} corner_patch;

corner_patch find_corner_patch(blender *b, const patch_request *request);

/* corner_spline.c */

/* Where a border's sample lies in (u,v), and the derivatives that the patch should have there. */
typedef struct flat_sample {
    vec2 uv;
    vec3 by[2];
} flat_sample;

/* How near to its border a patch should come. */
double patch_aim(const blender *b, const patch_request *request);
corner_patch fit_corner_patch(const blender *b, const patch_request *request, flat_sample *flat);
