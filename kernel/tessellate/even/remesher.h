/* Even meshes. A copy of the guide is changed by splits, collapses, flips and moves until each side is about
 * as long as the sizes at its ends (Botsch and Kobbelt's scheme). Every point lies on a true surface or
 * curve, and no change alters the topology, so a closed mesh stays closed. Only a split may add to an error
 * that is over its limit. A triangle that stays thin, far from the surface or across another lowers the sizes
 * round it, and the work goes on there. */
#pragma once

#include "kernel/tessellate/even/guide.h"

/* A side is split above this many sizes, and collapsed below that. */
#define LONG_SIDE_RATIO 1.38
#define SHORT_SIDE_RATIO 0.64

/* Errors are found from a few points of each triangle, so they are held to these fractions of the limits. */
#define EVEN_CHORD_FRACTION 0.95
#define EVEN_ANGLE_FRACTION 0.98

/* Room for rounding to floats. */
#define ASPECT_MARGIN 0.995
#define FOLDED_THINNESS 1e6

/* The tip of a face is left out for the aspect limit where it is narrower than this many chords. */
#define ZIPPED_CHORDS 0.6

/* The size that a thin triangle of an even mesh asks for, in its heights. */
#define SIZE_PER_HEIGHT 1.8

/* For how many rounds a point is worked on after a change beside it. */
enum { WARM = 1, HOT = 2 };
enum { MOST_STAR_SIDES = 40 };

/* What is asked for at one place. */
typedef struct local_limits {
    double size, chord;
} local_limits;

/* In the part's own lengths; a limit that was not asked for is infinite. */
typedef struct even_limits {
    local_limits (*at)(const void *data, vec3 point, uint32_t face_index);
    const void *data;
    double diagonal;
    double angle; /* radians */
    double slope; /* of the size, over distance */
    double max_edge, min_edge, max_aspect;
    double finest_bend;    /* the angle asks for no smaller size */
    double finest_shape;   /* a triangle that is lower than this is not refined for its shape */
    double most_triangles; /* more fail the job */
    double likely_triangles;
    bool is_even; /* otherwise only the aspect counts, and the triangles are as few as may be */
    bool is_closed;
} even_limits;

/* The surface at a point, on one side of the hard edges through it. */
typedef struct wedge {
    vec3 normal;
    float leeway;   /* one less the cosine of the angle allowed; 0 where the normal says little */
    float gap;      /* from the point to the surface */
    uint32_t home;  /* in the guide */
    uint32_t plane; /* the guide's face, if that is flat; otherwise NONE */
} wedge;

typedef struct even_point {
    vec3 at;
    float size, chord;
    float demand;    /* the size that a bad triangle asked for */
    uint32_t side;   /* one that leaves it; NONE once it is collapsed */
    uint32_t vertex; /* in the body, or NONE */
    uint8_t heat;
    bool is_locked, is_original, is_queued;
    bool was_faulty; /* a triangle of it was over a limit */
} even_point;

typedef struct even_side {
    uint32_t point; /* NONE in a triangle that is gone */
    uint32_t wedge;
    uint32_t twin;    /* as in the guide */
    uint32_t segment; /* twice its number, and 1 if the side runs against it; or NONE */
} even_side;

/* The stretch of a chain that a side stands for. */
typedef struct chain_segment {
    double ends[2];
    uint32_t chain;
    bool is_hard;
    bool is_zipped; /* it stands for two chains, and for the tip of a face that lay between them */
} chain_segment;

/* A point of the shape that the mesh no longer has, and must stay near. */
typedef struct witness {
    vec3 at;
    uint32_t next; /* of the same triangle */
} witness;

typedef struct remesher {
    job *work;
    const guide *guide;
    even_limits limits;
    ARRAY(even_point) points;
    ARRAY(even_side) sides;
    ARRAY(wedge) wedges;
    ARRAY(chain_segment) segments;
    ARRAY(witness) witnesses;
    index_array first_witnesses; /* of each triangle */
    uint32_t *faces;             /* of the guide, under each triangle; once it is compact */
    index_array lowered;         /* points whose neighbours' sizes have yet to follow */
    index_array pending;         /* for one step's own use */
    float leeway, wide_leeway;
    bool is_late;        /* then only bad triangles are changed, and no side is made too long */
    double least_height; /* of any triangle, once they are known not to cross; otherwise 0 */
} remesher;

static inline even_point *side_start(const remesher *r, uint32_t h)
{
    return &r->points.items[r->sides.items[h].point];
}

static inline even_point *side_end(const remesher *r, uint32_t h)
{
    return side_start(r, side_after(h));
}

static inline double side_length2(const remesher *r, uint32_t h)
{
    return v3_distance2(side_start(r, h)->at, side_end(r, h)->at);
}

static inline chain_segment *segment_of(const remesher *r, uint32_t h)
{
    uint32_t segment = r->sides.items[h].segment;
    return segment == NONE ? NULL : &r->segments.items[segment / 2];
}

/* Where on its chain a side starts (0) or ends (1). */
static inline double *segment_end(const remesher *r, uint32_t h, uint32_t end)
{
    return &segment_of(r, h)->ends[(r->sides.items[h].segment ^ end) & 1];
}

static inline bool is_hard_side(const remesher *r, uint32_t h)
{
    return r->sides.items[h].segment != NONE && segment_of(r, h)->is_hard;
}

static inline bool is_triangle_warm(const remesher *r, uint32_t index)
{
    uint32_t h = 3 * index;
    return r->sides.items[h].point != NONE &&
           (side_start(r, h)->heat | side_start(r, h + 1)->heat | side_start(r, h + 2)->heat);
}

static inline void warm_point(even_point *point, uint8_t heat)
{
    point->heat = point->heat > heat ? point->heat : heat;
}

static inline double longest_allowed(const remesher *r, const even_point *a, const even_point *b)
{
    return lesser(LONG_SIDE_RATIO / 2 * ((double)a->size + b->size), r->limits.max_edge);
}

/* topology.c */

/* The sides that leave a point, in their order. At the rim of a sheet one more side comes in. */
typedef struct star {
    uint32_t sides[MOST_STAR_SIDES], count;
    uint32_t incoming; /* NONE unless it is open */
} star;

/* False if the point is locked, or has too many. */
bool find_star(const remesher *r, uint32_t point, star *found);
bool are_neighbours(const remesher *r, uint32_t first, uint32_t second);
void flip_side(remesher *r, uint32_t h);
/* Puts a point on a side and its twins, which get the wedges in the order of their ring. */
void split_side_at(remesher *r, uint32_t h, uint32_t point, const uint32_t *wedges, double length);
/* Whether it is not hard, and the two other sides of its triangle are, with triangles beyond them. */
bool is_across_tip(const remesher *r, uint32_t h);
/* Whether joining the ends of a side, of which one has that star, leaves the topology as it is. */
bool may_join(const remesher *r, uint32_t h, const star *round, uint32_t kept);
/* The wedge that a corner of the point that goes has after that. */
uint32_t wedge_after_join(const remesher *r, uint32_t h, uint32_t kept, uint32_t old);
void join_ends(remesher *r, uint32_t h, const star *round, uint32_t kept);

/* facets.c */

/* A triangle, which need not be in the mesh. */
typedef struct trial_facet {
    const even_point *points[3];
    const wedge *wedges[3];
} trial_facet;

static inline trial_facet facet_of(const remesher *r, uint32_t h)
{
    const even_side *a = &r->sides.items[h], *b = &r->sides.items[side_after(h)],
                    *c = &r->sides.items[side_before(h)];
    const even_point *points = r->points.items;
    const wedge *wedges = r->wedges.items;
    return (trial_facet){{&points[a->point], &points[b->point], &points[c->point]},
                         {&wedges[a->wedge], &wedges[b->wedge], &wedges[c->wedge]}};
}

/* Twice its area, along its normal. */
static inline vec3 facet_area(const trial_facet *f)
{
    return v3_cross(v3_sub(f->points[1]->at, f->points[0]->at), v3_sub(f->points[2]->at, f->points[0]->at));
}

static inline vec3 facet_middle(const trial_facet *f)
{
    return v3_scale(v3_add(f->points[0]->at, v3_add(f->points[1]->at, f->points[2]->at)), 1.0 / 3);
}

/* The squared sine of its least angle, as seen along the surface's normal; negative if it is folded over. */
double facet_shape(const trial_facet *f);
/* How far it is from being of a shape that is good enough: 0 if it is. */
double facet_thinness(const remesher *r, const trial_facet *f);

/* Errors over their limits. Both grow as the square of the size. */
typedef struct facet_excess {
    double chord, angle;
} facet_excess;

/* From the normals alone where they can be trusted, unless it is to be `measured`. */
facet_excess find_excess(const remesher *r, const trial_facet *f, bool is_measured);
/* Of a straight side against a stretch of a chain. */
double segment_excess(const remesher *r, uint32_t chain, const even_point *a, const even_point *b,
                      double middle);
wedge make_wedge(const remesher *r, const guide_foot *found, vec3 point);
/* Lets triangles tilt from it, as they must beside a zipped segment. */
static inline void loosen_wedge(const remesher *r, wedge *corner)
{
    corner->leeway = corner->leeway > 0 ? r->wide_leeway : 0;
}

/* One for both sides of a soft edge. */
wedge merge_wedges(const remesher *r, wedge a, wedge b);
/* For a side of the mesh on the chain of the spot. Limits the point there too. */
wedge wedge_beside(const remesher *r, const chain_spot *spot, uint32_t h, double slack, even_point *point);

/* changes.c */

/* Triangles that are to take the place of others. */
typedef struct change {
    uint32_t old[MOST_STAR_SIDES], old_count;
    trial_facet made[MOST_STAR_SIDES];
    uint32_t made_count;
    bool leaves_witness, ignores_angle;
    vec3 left;
} change;

/* Whether it adds no error that is over a limit. */
bool is_change_accurate(const remesher *r, const change *c);
/* After the change, hands the witnesses to the nearest of the triangles that are now in its place. */
void move_witnesses(remesher *r, const change *c, const uint32_t *triangles, uint32_t count);
double witness_excess(const remesher *r, uint32_t index);

/* sizes.c */
/* Lowers the size and sets the chord of a point that lies over `home`. */
void limit_point(const remesher *r, even_point *point, uint32_t home, double size);
/* False if it is that small already. */
bool demand_size(remesher *r, uint32_t point, double size);
void grade_sizes(remesher *r);

/* The operations give whether they were done. One that is `mending` serves a thin triangle: it may mesh
 * across soft edges and leave out vertices, and is done only if it makes the triangles less thin. */

/* flips.c */
/* The last takes the place of a split, where a corner beside the side lies on it already. */
typedef enum flip_reason { TO_IMPROVE, TO_MEND, TO_DIVIDE } flip_reason;

bool flip_if_better(remesher *r, uint32_t h, flip_reason reason);
void flip_warm_sides(remesher *r);
/* splits.c */
bool split_and_flip(remesher *r, uint32_t h, double fraction);
void split_long_sides(remesher *r);
/* collapses.c */
bool collapse_if_fit(remesher *r, uint32_t h, bool is_mending);
void collapse_short_sides(remesher *r);
/* moves.c */
bool move_if_better(remesher *r, uint32_t point, bool is_mending);
void move_warm_points(remesher *r);

/* mend.c: deals with the warm triangles that are thin or over a limit. */
void mend_thin_triangles(remesher *r);
void refine_bad_triangles(remesher *r, bool may_refine);
/* How many triangles cross others. The sizes round them are lowered, unless there are `most` or more. */
uint32_t refine_crossing_triangles(remesher *r, uint32_t most);

typedef enum facet_verdict { FACET_GOOD, FACET_EXCUSED, FACET_MISSED } facet_verdict;

facet_verdict judge_triangle(const remesher *r, uint32_t index);

/* ration.c: may raise the finest shape. */
void ration_narrow_faces(remesher *r);

/* remesh.c: in scratch. No triangle of the result is gone. */
remesher remesh(job *work, const guide *g, const even_limits *limits);
/* compact.c: both leave out what is gone. The first puts neighbours near each other in memory; the second
 * sorts the triangles by the face under their middles. */
void compact_by_place(remesher *r);
void compact_by_face(remesher *r);
