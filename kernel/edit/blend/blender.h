/* Blending the edges of one body.
 *
 * Each run of edges that continue each other gets a ribbon, which is made longer than it needs to be. A
 * ribbon is a row of stretches, one for each pair of faces that its two rails run on. Corners then cut the
 * ribbons and join them. All of this is noted in a graph of links, which are the old edges and the new. A cut
 * on a link says which side of it stays; the rest of the graph follows from the cuts, and the faces from the
 * graph. Nothing is sewn: two faces share an edge because they share a link. */
#pragma once

#include "kernel/base/hash.h"
#include "kernel/boolean/assemble.h"
#include "kernel/edit/blend/half_edge.h"
#include "kernel/edit/blend/section.h"
#include "kernel/topology/editor.h"

/* Radians by which a fillet may miss being tangent: along a rail, which takes in that a smooth edge may bend;
 * and round a patch, whose sides seldom agree on how it should twist. */
#define RAIL_ANGLE (2 * CREASE_ANGLE)
#define PATCH_ANGLE RAIL_ANGLE
/* And that from which the user is warned. */
#define BLEMISH_ANGLE (1 * DEGREE)
/* In sizes: the longest edge that a corner may cover. */
#define LONGEST_COVER_SIZES 8

enum { MOST_CUTS = 100 };

/* A face's surface, extended for blends of one size. */
typedef struct extension {
    const surface *surface;
    box2 bounds;
    const element *patch;
} extension;

/* What the tries on one part at one size share. */
typedef struct blend_effort {
    uint64_t spent, most; /* the sections solved, and the most after which other ways are still tried */
    uint64_t overhead;    /* all other work, as the sections that would take as long */
    uint64_t allowance;   /* of the two together, after which nothing else is tried; 0 for no limit */
    uint32_t cuts;        /* the booleans with cutters */
    ARRAY(extension) extensions;
    hash_table extension_index;
    ARRAY(struct corner_patch) patches; /* by the number of their border's hash */
    key_table borders;
} blend_effort;

/* Sizes are in the part's own lengths. */
typedef struct blend_shape {
    rail_rule rule;
    ik_blend_section section;
    const double *sizes; /* along a ribbon; for a chamfer, the two distances */
    uint32_t size_count;
    double scale;     /* multiplies them */
    double tolerance; /* or 0 */
    ik_blend_overflow overflow;
    const ik_id *first_faces;
    size_t first_face_count;
    blend_effort *effort;
} blend_shape;

typedef enum edge_role {
    EDGE_UNSEEN,
    EDGE_SMOOTH, /* a rail rolls across it */
    EDGE_SHARP,  /* stays as it is; free edges too */
    EDGE_BLENDED,
    EDGE_COVERED /* chosen, but too short or too tight for a ribbon, so a corner covers it */
} edge_role;

/* The body with its chosen edges, which lasts from one try to the next. Splitting keeps its indices. */
typedef struct edge_choice {
    const body *source; /* with regions */
    editor edit;
    ARRAY(edge_role) roles;
    index_array order;            /* the chosen edges, as they were given */
    index_array set_back_corners; /* vertices whose patches are to be wider than the rails' crossings ask */
} edge_choice;

typedef struct stretch {
    uint32_t supports[2]; /* the faces that its rails run on */
    uint32_t cliffs[2];   /* the half edges that they run on instead, or NONE */
    uint32_t crossed[2];  /* by side: the half edge over which the rail leaves at the far end, or NONE */
    ARRAY(cross_section) sections; /* from end to end */
    /* The rest is set once it has a surface. */
    const surface *surface;
    const curve *rail_curves[2]; /* null where a rail stands still */
    uint32_t face;
    uint32_t rails[2], joint; /* links; the joint at its near end runs from left to right, or is NONE */
    trim_sample *marks[2];    /* by side and section: the rail's parameter, and (u,v) on the stretch */
    box2 inside;              /* between its rails and its ends */
    box3 box;
} stretch;

/* Where a rail passes over an edge that it does not roll across. */
typedef struct overrun {
    double place;
    vec3 point;
    int side;
    uint32_t half;     /* of the rail's face */
    bool is_return;    /* going forward, the rail comes back onto the face */
    uint32_t junction; /* NONE until it cuts the rail */
    bool is_used;
    bool is_on_extension; /* of the edge, so that the rail does not leave the old face there */
} overrun;

typedef struct ribbon {
    index_array halves; /* its edges, each with the left face */
    guide guide;
    double sense;
    rail_rule rule;
    real_array sizes;
    bool is_pinched[2]; /* it shrinks to a point at that end's vertex */
    double margins[2];  /* how far it is made beyond each end */
    double breadth;     /* about the farthest that a rail lies from the edges */
    double overshoot;   /* of its width: how far its sections go on past each face */
    double apex;        /* of its cutter: see cutter.c */
    ARRAY(stretch) stretches;
    ARRAY(overrun) overruns;
    double limits[2][2];     /* by end and side: the places at which corners cut the rails */
    bool is_settled[2];      /* by end */
    uint32_t tips[2][2];     /* by end and side: the junctions at which it stops short, or NONE */
    uint32_t source;         /* the edge that its faces descend from */
    double start;            /* the place from which it was rolled */
    uint32_t start_exits[2]; /* by side: the half edge that the rail has overrun there, or NONE */
} ribbon;

/* An old face, a stretch or a patch. */
typedef struct blend_face {
    face shape;
    const element *patch;     /* null until it is needed */
    uint32_t ribbon, stretch; /* NONE unless it is a stretch */
    uint32_t owner;           /* the ribbon to blame for a new face */
} blend_face;

typedef enum fate { UNDECIDED, KEPT, DROPPED } fate;

/* The old vertices come first. */
typedef struct junction {
    vec3 point;
    fate fate;
} junction;

typedef struct link_cut {
    double t;
    uint32_t junction;
    bool keeps_later; /* in the link's direction */
} link_cut;

typedef struct link_use {
    uint32_t face;
    bool is_left;
    const trim_sample *seeds; /* parameters of the link, with (u,v) on the face */
    uint32_t seed_count;      /* may be 0 */
} link_use;

/* The old edges come first, and have their coedges in place of uses. */
typedef struct blend_link {
    curve_span span; /* no curve where a rail stands still */
    uint32_t ends[2];
    ARRAY(link_use) uses;
    ARRAY(link_cut) cuts;
    fate fate;
    uint32_t owner;      /* a ribbon, or NONE */
    double widest_angle; /* that its faces may have between them; 0 for any */
    curve_span longer;   /* an old edge with room at both ends, once that is needed */
} blend_link;

/* A rail crosses a smooth edge at a junction, which cuts the edge if the junction stays. */
typedef struct pending_cut {
    uint32_t junction, half;
    bool keeps_following;
} pending_cut;

/* A part of a blended edge that a corner is to cover in the next try. */
typedef struct cover {
    uint32_t half;
    vec3 points[2];
} cover;

typedef struct blend_failure {
    flaw flaw;
    uint32_t owner;    /* the ribbon to blame, or NONE */
    index_array edges; /* the ids of its edges, once the try is over */
} blend_failure;

typedef ARRAY(blend_failure) blend_failure_array;

/* A place at which a blend is sound, but less true than it should be. One of the two figures is 0. */
typedef struct blemish {
    vec3 point;
    double angle, gap;
} blemish;

typedef ARRAY(blemish) blemish_array;

typedef struct blender {
    job *work;
    edge_choice *choice;
    const body *old;
    const blend_shape *shape;
    double size;      /* the largest that was asked for */
    double tolerance; /* of splines */
    double near;      /* what is this near is the same */
    ARRAY(ribbon) ribbons;
    uint32_t *edge_ribbons; /* by edge, or NONE */
    box3 *half_boxes;
    ARRAY(blend_face) faces;
    ARRAY(junction) junctions;
    disjoint_sets same_junctions;
    ARRAY(blend_link) links;
    ARRAY(pending_cut) pending;
    blend_failure_array failures; /* one for each ribbon at most */
    ARRAY(cover) covers;
    index_array dropped_edges;   /* old ones that were not chosen, and of which nothing is left */
    index_array rough_corners;   /* old vertices at which a patch is not tangent to the faces that stay */
    index_array cramped_corners; /* and those at which one might be truer if it were set back */
    blemish_array blemishes;
    ik_blend_result facts;
} blender;

/* Records a failure, and gives false. `owner` is a ribbon, or NONE for the nearest. */
bool blend_fails(blender *b, uint32_t owner, vec3 point, const char *what);
bool blend_overlaps(blender *b, uint32_t owner, vec3 point);

static inline uint32_t ribbon_number(const blender *b, const ribbon *band)
{
    return (uint32_t)(band - b->ribbons.items);
}

/* choice.c */

/* Those of the chosen edges that can be blended, with those that continue them; or with null, all that can.
 */
index_array blendable_edges(job *work, const body *solid, const index_array *chosen);
/* With null, all that can be blended. */
edge_choice begin_edge_choice(job *work, const body *solid, const index_array *edges);
/* The same, and edges are split where their faces become tangent. */
edge_choice choose_blended_edges(job *work, const body *solid, index_array edges, double size);
edge_role role_of_edge(edge_choice *choice, uint32_t edge_index);
/* Splits off the part of an edge between two points on it, for a corner to cover. */
void cover_part_of_edge(edge_choice *choice, uint32_t half, const vec3 points[2], double least_length);
/* Between the normals, near one end of a half edge; positive at a ridge. */
double angle_near_end(const body *solid, uint32_t half, int end, double distance);
/* The half edge that goes on smoothly from one end of another, or NONE. */
uint32_t continuing_half(edge_choice *choice, uint32_t half, int end);

/* ribbons.c */
/* How far a rail lies from its edge, where the normals differ by this angle. */
double blend_breadth(const blend_shape *shape, double angle);
void find_ribbons(blender *b);
/* Leaves it to a corner in the next try, if it is short enough. */
void cover_ribbon(blender *b, const ribbon *band);
footing footing_on(blender *b, uint32_t face_index);
/* Solves on the given faces, at a fraction of the ribbon's size, starting from `found`. */
bool ribbon_section(blender *b, const ribbon *band, const uint32_t supports[2], const uint32_t cliffs[2],
                    double place, double growth, cross_section *found);

/* roll.c: finds the stretches and overruns. */
bool roll_ribbon(blender *b, ribbon *band);
/* For a ribbon with no edges, from a section at its start. */
bool roll_from(blender *b, ribbon *band, const uint32_t supports[2], cross_section start);

/* Each sets a stretch's surface, rail curves and marks, and may change its sections. */

/* simple_stretch.c: false unless the sections lie on a plane, cylinder, cone, sphere or torus. */
bool find_simple_stretch(blender *b, const ribbon *band, stretch *part);
/* spline_stretch.c */
bool fit_spline_stretch(blender *b, const ribbon *band, stretch *part);
/* Leaves it sections that are evenly enough spaced, and five at least. */
bool even_out_sections(blender *b, const ribbon *band, stretch *part);

/* lay_ribbon.c: gives the stretches their surfaces; and then their faces and links. */
bool surface_ribbon(blender *b, ribbon *band);
void lay_ribbon(blender *b, ribbon *band);

/* A point of a rail. */
typedef struct rail_spot {
    uint32_t stretch;
    int side;
    double t, place;
    vec3 point;
} rail_spot;

/* rails.c */
rail_spot rail_at_place(const ribbon *band, int side, double place);
rail_spot rail_on_stretch(const ribbon *band, uint32_t index, int side, double place);
rail_spot rail_at_parameter(const ribbon *band, uint32_t index, int side, double t);
/* The point of a rail that is nearest to one that lies by it, at about `place`. */
rail_spot rail_near(const ribbon *band, int side, double place, vec3 point);
/* Its (u,v) on the stretch, and on the face that the rail runs on. */
vec2 rail_parameters(blender *b, const ribbon *band, const rail_spot *at, bool on_support);
/* The nearest place on a stretch's surface. */
spot stretch_foot(blender *b, const stretch *part, vec3 point, double *place);
/* Whether the rail is beyond the edges of its face there. */
bool rail_is_outside(const ribbon *band, int side, double place);
void cut_rail(blender *b, const ribbon *band, const rail_spot *at, uint32_t junction_index, bool keeps_later);

/* graph.c */
void begin_graph(blender *b);
uint32_t add_junction(blender *b, vec3 point, fate state);
uint32_t add_link(blender *b, curve_span span, uint32_t from, uint32_t to, fate state, uint32_t owner);
/* `middle` is the link's (u,v) half way, or null. */
void add_link_use(blender *b, uint32_t link, uint32_t face_index, bool is_left, const vec2 *middle);
/* It takes its colour from `like`, and its history from `source`, an edge. */
uint32_t add_blend_face(blender *b, uint32_t like, uint32_t source, uint32_t owner);
/* Gives a new face its surface, and turns it so that the outside is as given at a place. */
void shape_blend_face(blender *b, uint32_t index, const surface *support, box2 bounds, vec2 uv, vec3 outward);
/* The curve in space of a straight line in a face's (u,v). */
curve_span span_across_face(blender *b, uint32_t face_index, vec2 from, vec2 to);
/* An old edge, going on beyond both its ends. */
curve_span longer_edge(blender *b, uint32_t edge_index);
double edge_parameter_near(blender *b, uint32_t edge_index, vec3 point);
void cut_half_edge(blender *b, uint32_t half, uint32_t junction_index, bool keeps_following);

/* A part of a link that stays. */
typedef struct strand {
    uint32_t link;
    curve_span span;
    uint32_t ends[2];
    bool is_cut[2];
    fate fate;
} strand;

typedef ARRAY(strand) strand_array;

/* strands.c */
bool find_strands(blender *b, strand_array *kept);
/* coincident_strands.c: where strands lie along each other on one face, gives them the same ends. */
void split_coincident_strands(blender *b, strand_array *strands);
double strand_reach(const blender *b, uint32_t link);
/* rebuild.c */
bool rebuild_faces(blender *b, strand_array strands, body *result);

/* corners.c: cuts and joins the ends of all the ribbons. */
bool settle_corners(blender *b);

/* swallowing.c */

/* Whether a point lies on the blend's side of both its faces, where edges are swallowed. */
bool is_in_wedge(blender *b, const ribbon *band, vec3 point, double place);
/* Drops the feature beyond an inner loop of a rail's face, if all of it lies within the blend. */
bool drop_swallowed_feature(blender *b, const ribbon *band, uint32_t half);
/* An edge that was not chosen may go only if it lies near a blend. */
void check_dropped_edges(const blender *b, const body *result, flaw *found);

/* overruns.c: trims a ribbon by the faces that lie where its rails have left theirs. */
bool trim_overruns(blender *b, ribbon *band);

/* inner_walls.c: gives the ribbon an edge where an inner wall crosses it at a slant. */
bool meet_slanting_walls(blender *b, const ribbon *band);

/* blend_body.c */

typedef struct blend_outcome {
    body body;
    blend_failure_array failures;
    index_array rough_corners;
    blemish_array blemishes;
    ik_blend_result facts;
    bool is_oversized; /* of a success: it is wider than one of its faces all along, or covers a long edge */
    bool has_overruns,
        has_cliffs; /* all along an edge, so that after a failure another kind of overflow may help */
} blend_outcome;

double largest_blend_size(const blend_shape *shape);
double blend_tolerance(const blend_shape *shape, const body *solid);
blender begin_blender(job *work, edge_choice *choice, const blend_shape *shape);
/* Leaves to corners what the try asked for. False if there is nothing to cover, or too much. */
bool apply_covers(const blender *b);
/* What every result must pass; it gets its regions. A flaw that has no one place has a point of NaN. */
void check_blended_body(job *work, const body *before, const blend_shape *shape, body *result, flaw *found);
/* stages.c: where blends run into each other, they are made one after another, or apart and then combined. */
blend_outcome blend_in_stages(job *work, const body *solid, index_array edges, const blend_shape *shape);
uint64_t count_new_faces(const body *solid);
/* A copy that can be an operand of a boolean. */
body without_marks(job *work, const body *solid);
/* The edges of a later body that are what is left of these. */
index_array edges_with_ids_of(job *work, const body *before, index_array edges, const body *after);
/* carving.c: makes the blends of these edges of `solid` by booleans, on a result that has the others. False,
 * and that stays as it is, unless all of them succeed. */
bool carve_blends(job *work, const body *solid, index_array edges, const blend_shape *shape,
                  blend_outcome *result);
/* sheet_overlap.c: the sheet that has the blends of two copies of `before`, as a boolean would give it. */
body overlap_blended_sheets(job *work, const body *before, const body copies[2], double near, flaw *found);
/* All at once. */
blend_outcome blend_body(job *work, const body *solid, index_array edges, const blend_shape *shape);
