/* An opening is a cycle of free edges. A position on it is a length from its first vertex, and may go round
 * more than once. Its tolerances follow from the sheet that it lies in. */
#pragma once

#include "kernel/faces/build_faces.h"
#include "kernel/heal/repair.h"

typedef struct opening_sample {
    vec3 point;
    vec3 tangent, inward; /* of the rim and into the face beside it, half way to the next sample */
    double position, t;
    uint32_t side;
} opening_sample;

typedef struct opening_side {
    curve_span span; /* along the cycle */
    uint32_t coedge, first_sample;
    bool is_straight;
} opening_side;

typedef struct opening {
    ARRAY(opening_side) sides;
    ARRAY(opening_sample) samples;
    box3 box;
    vec3 centre, normal; /* the cycle runs counter-clockwise about the normal */
    double length, area;
    double sheet_size;
    double tolerance; /* how far the rim may lie from a plane that holds it */
    double reach;     /* and from any cap */
    /* The mean cosine between the way that faces leave the rim and the way into the opening: 1 round a flat
     * sheet, 0 on top of a box, and -1 round a hole in a smooth skin. */
    double covering;
} opening;

typedef ARRAY(opening) opening_array;

/* In scratch. `sheets` are those of body_sheets. */
opening_array find_openings(const repairer *r, const body *solid, disjoint_sets *sheets);

/* These two take any index, and count on round the cycle. */
static inline const opening_sample *opening_sample_at(const opening *hole, uint32_t index)
{
    return &hole->samples.items[index % hole->samples.count];
}

static inline uint32_t opening_first_sample(const opening *hole, uint32_t side)
{
    assert(hole->sides.count > 0);
    return hole->sides.items[side % hole->sides.count].first_sample +
           side / hole->sides.count * hole->samples.count;
}

static inline double opening_position(const opening *hole, uint32_t sample)
{
    uint32_t turns = sample / hole->samples.count;
    return opening_sample_at(hole, sample)->position + turns * hole->length;
}

/* The last sample at or before a position, which is not negative. */
uint32_t opening_sample_before(const opening *hole, double position);
vec3 opening_point(const opening *hole, double position);
/* The greatest distance from a plane of the samples from `first` to `last`. */
double opening_height(const opening *hole, uint32_t first, uint32_t last, vec3 origin, vec3 normal);
/* Adds the rim between two positions to a loop. One that is within the tolerance of a vertex is taken as
 * that. */
void add_rim_to_loop(arena *scratch, const opening *hole, double from, double to, loose_loop *boundary);
