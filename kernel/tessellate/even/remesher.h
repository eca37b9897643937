/* Even meshes. A copy of the guide is changed by splits, collapses, flips and moves until each side is about
 * as long as the sizes at its ends (Botsch and Kobbelt's scheme). Every point lies on a true surface or
 * curve, and no change alters the topology, so a closed mesh stays closed. Only a split may add to an error
 * that is over its limit. A triangle that stays thin, far from the surface or across another lowers the sizes
 * round it, and the work goes on there.
 *
 * All that is done first at twice the size. That coarse mesh is subdivided, and the fine one is changed only
 * where a triangle is poor. What then still misses an aspect limit is patched (patches.h). */
#pragma once

#include <string.h>

#include "kernel/tessellate/even/guide.h"

/* A side is split above this many sizes, and collapsed below that. */
#define LONG_SIDE_RATIO 1.43
#define SHORT_SIDE_RATIO 0.67

/* Errors are found from a few points of each triangle, so they are held to these fractions of the limits. */
#define EVEN_CHORD_FRACTION 0.95
#define EVEN_ANGLE_FRACTION 0.98

/* How much a normal that says little counts for the side that a triangle should face. */
#define BLURRED_WEIGHT 0.3

/* No change joins two points whose normals make a lower cosine, that of 84 degrees. */
#define LEAST_SPAN_COSINE 0.1

/* Room for rounding to floats. */
#define ASPECT_MARGIN 0.995
#define FOLDED_THINNESS 1e6

/* The tip of a face is left out for the aspect limit where it is narrower than this many chords. */
#define ZIPPED_CHORDS 0.6

/* The size that a thin triangle of an even mesh asks for, in its heights. */
#define SIZE_PER_HEIGHT 2.1

/* A side is on the scale of a gap if it is shorter than this many. */
#define SPANNING_GAPS 4

/* A row of small triangles adds this many over the slope beside it, for each size along it: the integral of
 * 1 / (0.433 h^2) as h grows away from it. */
#define GRADED_TRIANGLES 2.3

/* How many times as long the sides of the coarse mesh are. */
#define COARSE_SCALE 2

/* What is due for a triangle: to be split if it is too long, and to be looked at in the next round. The last
 * marks those of this round. */
enum { SPLIT_DUE = 1, LOOK_DUE = 2, ALL_DUE = SPLIT_DUE | LOOK_DUE, IS_LISTED = 4 };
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
    double placed_reach; /* how far an instance moves the part, which makes its floats coarser */
    bool is_even;        /* otherwise only the aspect counts, and the triangles are as few as may be */
    bool is_uncrossed;   /* a first try had triangles that cross, so this one looks for them */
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
    bool is_locked, is_original, is_queued;
    bool is_foreseen; /* it lies where its neighbours' normals put it, so the surface is plain there */
    bool is_marked;   /* for one step's own use */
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

/* The last two miss the aspect limit: in a corner of the model that is too sharp for it, or elsewhere. */
typedef enum facet_verdict {
    FACET_GOOD,
    FACET_EXCUSED,
    FACET_MISSED,
    FACET_CORNERED,
    FACET_THIN
} facet_verdict;

typedef struct remesher {
    job *work;
    const guide *guide;
    even_limits limits;
    ARRAY(even_point) points;
    ARRAY(even_side) sides;
    ARRAY(wedge) wedges;
    ARRAY(chain_segment) segments;
    ARRAY(witness) witnesses;
    index_array order;           /* after the rounds: the triangles that are left, by face */
    uint32_t *faces;             /* of the guide, under each of those */
    index_array lowered;         /* points whose neighbours' sizes have yet to follow */
    index_array pending;         /* for one step's own use */
    index_array first_witnesses; /* of each triangle */
    ARRAY(uint8_t) dues;         /* likewise */
    ARRAY(uint8_t) verdicts;     /* likewise, after the rounds */
    index_array faulty;          /* triangles that were seen to be over a limit */
    index_array warm;            /* the triangles that a round works on */
    float leeway, wide_leeway;
    double scale;           /* of the sides against the sizes; errors may be larger by its square */
    bool is_late;           /* then only bad triangles are changed, and no side is made too long */
    double spare_triangles; /* for narrow faces */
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

static inline bool has_chain_side(const remesher *r, uint32_t index)
{
    const even_side *sides = &r->sides.items[3 * (size_t)index];
    return (sides[0].segment & sides[1].segment & sides[2].segment) != NONE;
}

static inline const guide_face *face_at_corner(const remesher *r, uint32_t h)
{
    return guide_face_of(r->guide, r->wedges.items[r->sides.items[h].wedge].home);
}

static inline bool is_fine(const remesher *r)
{
    return r->limits.is_even && r->scale == 1;
}

/* An edge lies off its faces by the gap between them. Where the aspect limit takes the sides down to that
 * scale, a step onto the surface would be a cliff of thin triangles, so new points stay on the slope. */
static inline bool spans_gap(const remesher *r, double gap, double length2)
{
    return isfinite(r->limits.max_aspect) && square(SPANNING_GAPS * gap) > length2;
}

static inline void warm_triangle(remesher *r, uint32_t index)
{
    r->dues.items[index] |= ALL_DUE;
}

/* The first triangle from `index` on for which that is due, which it then no longer is; or NONE. */
static inline uint32_t take_due(remesher *r, uint32_t index, uint8_t due)
{
    uint8_t *dues = r->dues.items;
    for (uint64_t eight = 0; index < r->dues.count; index++) {
        for (; index + sizeof eight < r->dues.count; index += sizeof eight)
            if (memcpy(&eight, dues + index, sizeof eight), eight & due * (UINT64_MAX / UINT8_MAX))
                break;
        if (dues[index] & due) {
            dues[index] ^= due;
            return index;
        }
    }
    return NONE;
}

/* So that a round takes a side between two of its triangles only once. */
static inline bool is_taken_from_here(const remesher *r, uint32_t h)
{
    uint32_t twin = r->sides.items[h].twin;
    return twin > h || !(r->dues.items[twin / 3] & IS_LISTED);
}

static inline double longest_allowed(const remesher *r, const even_point *a, const even_point *b)
{
    return r->scale * lesser(LONG_SIDE_RATIO / 2 * ((double)a->size + b->size), r->limits.max_edge);
}

#define FOR_EACH_WARM_TRIANGLE(index, r)                                                                     \
    for (uint32_t next_ = 0, index; next_ < (r)->warm.count && (index = (r)->warm.items[next_], true);       \
         next_++)                                                                                            \
        if ((r)->sides.items[3 * (size_t)index].point != NONE)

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

static inline vec3 weighted_normal(const wedge *corner)
{
    return corner->leeway > 0 ? corner->normal : v3_scale(corner->normal, BLURRED_WEIGHT);
}

/* The cosine of the angle between them; 1 if either says little. */
static inline double normals_agreement(const wedge *a, const wedge *b)
{
    return a->leeway > 0 && b->leeway > 0 ? v3_dot(a->normal, b->normal) : 1;
}

static inline bool is_in_one_plane(const trial_facet *f)
{
    uint32_t plane = f->wedges[0]->plane;
    return plane != NONE && plane == f->wedges[1]->plane && plane == f->wedges[2]->plane;
}

/* The way that it should face. */
static inline vec3 facet_up(const trial_facet *f)
{
    return v3_add(weighted_normal(f->wedges[0]),
                  v3_add(weighted_normal(f->wedges[1]), weighted_normal(f->wedges[2])));
}

/* The squares of the longest side and the next. */
static inline vec2 longer_sides2(const trial_facet *f)
{
    double a = v3_distance2(f->points[0]->at, f->points[1]->at),
           b = v3_distance2(f->points[1]->at, f->points[2]->at),
           c = v3_distance2(f->points[2]->at, f->points[0]->at);
    return v2(greater(a, greater(b, c)), greater(lesser(a, b), lesser(greater(a, b), c)));
}

/* The squared sine of its least angle, as seen along the surface's normal; negative if it is folded over. */
static inline double facet_shape(const trial_facet *f)
{
    vec3 up = facet_up(f);
    vec2 sides2 = longer_sides2(f);
    double scale2 = v3_dot(up, up) * sides2.u * sides2.v;
    double along = v3_dot(facet_area(f), up);
    return scale2 > 0 ? along * fabs(along) / scale2 : 0;
}

/* That keeps the aspect limit there, once the corners are rounded to floats. */
double least_height_for_aspect(const remesher *r, vec3 point, double longest);
/* How far it is from being of a shape that is good enough: 0 if it is. */
double facet_thinness(const remesher *r, const trial_facet *f);

/* Whether it misses the aspect limit, is too low to be refined, and is far smaller than the chord. Nothing
 * but a collapse helps then, and that can do little harm. */
bool is_speck(const remesher *r, uint32_t index);

/* Errors over their limits. Both grow as the square of the size. */
typedef struct facet_excess {
    double chord, angle;
    double tilt; /* the angle again, over the widest that a coarse mesh may have */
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
/* The same for a list of them. */
void attach_witnesses(remesher *r, uint32_t first, const uint32_t *triangles, uint32_t count);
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
typedef struct new_point {
    even_point point;
    wedge wedges[MOST_STAR_SIDES];
    uint32_t count; /* of wedges: one for each side in the ring, or one for all */
    double length;  /* on the chain */
} new_point;

/* The point of the surface or chain over a side. False if a curve bulges over a corner beside it. */
bool place_on_side(const remesher *r, uint32_t h, double fraction, double slack, new_point *made);
/* Fails the job if they are too many. */
void check_triangle_count(const remesher *r, double count);
bool split_and_flip(remesher *r, uint32_t h, double fraction);
void split_long_sides(remesher *r);
/* collapses.c */
bool collapse_if_fit(remesher *r, uint32_t h, bool is_mending);
void collapse_short_sides(remesher *r);
/* moves.c */
bool move_if_better(remesher *r, uint32_t point, bool is_mending);
void move_warm_points(remesher *r);

/* subdivide.c: halves the sides of the coarse mesh. */
void subdivide(remesher *r);

/* mend.c: deals with the warm triangles that are thin or over a limit. */
void mend_thin_triangles(remesher *r);
void refine_bad_triangles(remesher *r, bool may_refine);
void refine_coarse_triangles(remesher *r, bool refines_narrow_faces);
/* Whether a coarse triangle is so good that its quarters will be. */
bool is_well_within_limits(const remesher *r, const trial_facet *f);
/* Whether a triangle of the fine mesh is poorly shaped, or over a limit. */
bool needs_work(remesher *r, uint32_t index);
/* How many triangles cross others. The sizes round them are lowered, unless there are `most` or more. */
uint32_t refine_crossing_triangles(remesher *r, uint32_t most);

/* Fills in the verdicts, by all limits but the aspect. */
void judge_triangles(remesher *r);

/* force_aspect.c: the last step. It adds the aspect to the verdicts, and leaves the twins useless. False if
 * it had nothing to do. */
bool force_aspect(remesher *r);

/* ration.c: the first tells whether the coarse mesh has any that are too narrow to be refined. The second may
 * raise the finest shape. */
bool has_flood_of_narrow_faces(remesher *r);
void ration_narrow_faces(remesher *r);

/* remesh.c: in scratch. */
remesher remesh(job *work, const guide *g, const even_limits *limits);
/* compact.c: both leave out what is gone. The first puts neighbours near each other in memory; the second
 * only lists the triangles, by the face under their middles. */
void compact_by_place(remesher *r);
void order_by_face(remesher *r);
