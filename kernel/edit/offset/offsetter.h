/* The state of one attempt at an offset, shared by its steps. See offset_body.h for the method.
 *
 * Normals point the way that the layer grows. A half is a coedge as one use of its face sees it: half
 * 2 * coedge + side. Seen from that side it has the face on its left. */
#pragma once

#include "kernel/edit/offset/offset_body.h"
#include "kernel/geometry/to_nurbs.h"
#include "kernel/mesh/soup.h"
#include "kernel/tessellate/mesher.h"

/* A wall stands on an edge, along the normals; a step is one between two offsets. */
typedef enum sheet_kind { SHEET_FACE, SHEET_PIPE, SHEET_BALL, SHEET_WALL, SHEET_STEP } sheet_kind;

/* The surface base + distance * normal, at the base's (u,v). */
typedef struct sheet {
    sheet_kind kind;
    const surface *base;
    double distance;
    uint32_t use; /* the face use that it comes from, or lies beside */
    identity identity;
    box2 box; /* round the face */
} sheet;

/* A face's surface, smooth and defined well beyond its edges. */
typedef struct face_support {
    const surface *surface, *unextended;
    const converted_surface *conversion; /* null if the parameters are the face's own */
    box2 box;
    bool is_flat; /* the parameters are the chart's */
} face_support;

/* A point of the guide, as one sheet has it. */
typedef struct peg {
    uint32_t point;
    vec2 uv;
} peg;

typedef ARRAY(peg) peg_array;

/* A sample of an edge, as one half has it. */
typedef struct rail_point {
    vec3 foot, normal; /* on the face */
    peg rail;          /* the face's offset ends there */
    peg outer;         /* or there, where it is extended */
} rail_point;

typedef struct half {
    uint32_t joint;     /* NONE if it is degenerate, or its side does not move */
    rail_point *points; /* in the edge's order; a degenerate one has some only at the tip of a cone */
    uint32_t count;
    uint32_t wall; /* its sheet along the normals, once that is needed; else NONE */
} half;

typedef enum joint_kind {
    JOINT_ROUND, /* a pipe fills it where it opens */
    JOINT_SHARP, /* the faces are extended there */
    JOINT_STEP,  /* the faces are tangent, and move by different distances */
    JOINT_RIM    /* a free edge, between the two sides of one face */
} joint_kind;

/* What happens between two offsets at one sample. Merged ones share a point. */
typedef enum opening { MERGED, OPENS, CLOSES } opening;

/* Two halves that look at each other across an edge. The first runs as the edge does. */
typedef struct joint {
    uint32_t edge, halves[2];
    joint_kind kind;
    double *angles; /* by sample: between the normals, positive where the offsets part */
    opening *openings;
    vec3 *tangents;
    uint32_t *roots; /* the guide's points on the edge itself */
    /* The rest is by end, and set by the corners. */
    index_array end_arcs[2]; /* of a pipe: points from the first half to the second */
    uint32_t tips[2][2];     /* by end and half: where a pipe's rail ends, if the face there is extended */
    bool is_cut_short[2];    /* a mitre ends before the edge does */
    bool ends_on_rim;
} joint;

/* A curve of the offset that is known without intersecting: it follows an edge. The rail of a half has the
 * half's number, and the line where a joint's halves merge comes after all those. */
typedef struct track_mark {
    uint32_t track;
    uint32_t points[2];
    double t[2]; /* on the edge */
} track_mark;

typedef struct guide_facet {
    uint32_t sheet; /* NONE for a filler, which only closes the guide and should be hidden */
    vec2 uv[3];
} guide_facet;

typedef struct attempt {
    double chord;      /* of the guide */
    double angle;      /* that its facets turn through, in radians */
    double shallow;    /* faces that meet at less are taken as tangent */
    double narrowest;  /* of a patch that is no sliver */
    double overgrowth; /* the fraction by which the guide goes farther than the sheets */
    /* A small true piece may hang on a large false shell, and would go with it. This parts them first, which
     * is slower and leaves more noise. */
    bool cuts_leaks_first;
} attempt;

typedef struct ruler ruler;

/* The work of all the attempts at one offset, counted in facets. */
typedef struct effort {
    double spent, allowed; /* the first guide settles what is allowed */
} effort;

typedef struct offsetter {
    job *work;
    const offset_request *request;
    const body *body;
    attempt limits;
    double size;
    double reach;    /* the greatest distance */
    double detail;   /* the least that is not 0, or the body's size if that is less */
    double accuracy; /* of fitted curves and surfaces */
    double gap;      /* the widest of the body's own */
    bool has_one_distance;
    bool is_round_everywhere; /* the layer is all that lies within the distance of a solid */
    const ruler *ruler;
    effort *effort;
    flaw *found;
    flaw *omitted; /* a detail that a sound result lacks */

    body_mesh mesh;
    face_support *supports; /* by face */
    uint32_t *use_sheets;   /* by face use */
    ARRAY(sheet) sheets;
    half *halves;
    ARRAY(joint) joints;

    soup guide;        /* its origins are its own numbers */
    point_array feet;  /* by point: where on the body it grew from */
    index_array roots; /* by point: its foot as a point of the guide, or else itself */
    ARRAY(guide_facet) facets;
    key_table marked_sides; /* by their points, the lower first */
    ARRAY(track_mark) marks;
    index_array covered; /* the vertices that have a whole ball */
} offsetter;

static inline uint32_t half_use(const offsetter *o, uint32_t index)
{
    return 2 * coedge_face(o->body, index / 2) + index % 2;
}

static inline double half_distance(const offsetter *o, uint32_t index)
{
    return o->request->distances[half_use(o, index)];
}

static inline uint32_t half_sheet(const offsetter *o, uint32_t index)
{
    return o->use_sheets[half_use(o, index)];
}

static inline bool half_is_reversed(const offsetter *o, uint32_t index)
{
    return o->body->coedges.items[index / 2].reversed != index % 2;
}

static inline uint32_t half_next(const offsetter *o, uint32_t index)
{
    const coedge *use = &o->body->coedges.items[index / 2];
    return 2 * (index % 2 ? use->previous : use->next) + index % 2;
}

static inline vec3 guide_point(const offsetter *o, uint32_t index)
{
    return o->guide.points.items[index];
}

/* For a spline that has this many knots already. Noise and slight creases would otherwise take hundreds. */
static inline double fit_accuracy(const offsetter *o, uint32_t knots)
{
    const double plenty = 48, loosest = 8;
    return o->accuracy * clamp(square(knots / plenty), 1, loosest);
}

/* A sheet may turn back on itself for this far, and still count as smooth. */
static inline double widest_fold(const offsetter *o)
{
    const double of_detail = 0.005;
    return of_detail * o->detail + o->gap;
}

/* Keeps the first. `beside` is a sheet, or NONE. */
void note_flaw(const offsetter *o, uint32_t beside, vec3 point, const char *what);

/* sheets.c */

void make_face_sheets(offsetter *o);
/* From the face's own parameters to those of its support. */
vec2 support_parameters(const offsetter *o, uint32_t face_index, vec2 uv);
/* The point of the face, and the normal on that side. */
oriented_point use_point(const offsetter *o, uint32_t use, vec2 uv);
uint32_t add_sheet(offsetter *o, sheet_kind kind, const surface *base, uint32_t half_index);
oriented_point sheet_point(const sheet *this_sheet, vec2 uv);
/* The parameters of the nearest point. At a pole, the one that makes no difference stays as it is. */
vec2 sheet_foot(const offsetter *o, const sheet *this_sheet, vec3 point, vec2 seed);
/* The sides of a face's loops in (u,v), as pairs of points. */
typedef ARRAY(vec2) parameter_outline;

/* fit_offset.c: a sheet's surface, for a face within `box`. */
const surface *sheet_surface(job *work, const offsetter *o, const sheet *this_sheet, box2 box,
                             parameter_outline outline);

/* swept_sheets.c */

typedef struct pipe {
    uint32_t sheet;
    const joint *joint;
    vec2 *middles;     /* by sample: the parameters halfway between the halves */
    double half_angle; /* that a spline covers to each side; 0 for a cylinder or torus */
} pipe;

pipe make_pipe(offsetter *o, const joint *along);
/* At a sample, `turn` radians from the middle towards the second half. */
vec2 pipe_parameters(const offsetter *o, const pipe *tube, uint32_t sample, double turn);
/* The sheet that the face's normals sweep along a half. */
uint32_t wall_of_half(offsetter *o, uint32_t half_index);
peg wall_peg(const offsetter *o, uint32_t half_index, uint32_t sample, uint32_t point);

/* joints.c */

void make_joints(offsetter *o);
/* A joint at any parameter of its edge. */
typedef struct section {
    oriented_point sides[2];
    vec3 tangent;
    double angle;
} section;

section joint_section(const offsetter *o, const joint *along, double t);
section sample_section(const offsetter *o, const joint *along, uint32_t sample);
/* In the tangent plane of one half, across the edge and away from the face. */
vec3 section_outward(const section *cut, int side);
/* The first normal, turned by a fraction of the way to the second. */
vec3 section_direction(const section *cut, double fraction);
/* How far beyond its rail a half's offset meets the other's, if both were flat. */
double mitre_reach(const offsetter *o, const joint *along, uint32_t sample, int side);

static inline uint32_t merged_track(const offsetter *o, const joint *along)
{
    return 2 * o->body->coedges.count + (uint32_t)(along - o->joints.items);
}

/* Beyond the ends of its edge it goes straight on. */
vec3 track_point(const offsetter *o, uint32_t track, double t);
/* The edge's range of parameters. */
double track_range(const offsetter *o, uint32_t track);

/* settle.c: the point nearest to several sheets and tracks. */

typedef struct tie {
    uint32_t sheet; /* or NONE, for a track */
    vec2 uv;
    uint32_t track;
    double t;
} tie;

/* Moves the point, by no more than about `reach`, and the ties' parameters. Gives the distance that is left.
 */
double settle_point(const offsetter *o, tie *ties, uint32_t count, vec3 *point, double reach);
/* The same between two tangent sheets, along their normal only. */
void level_point(const offsetter *o, tie ties[2], vec3 *point);
/* The shortest step that meets planes, given the sums of n n^T and of n times the distance. Directions that
 * the planes fix more weakly than `least` stay as they are. */
vec3 step_to_planes(transform normals, vec3 pull, double least);

/* guide.c */

/* A point with NONE for a root is its own. */
uint32_t add_guide_point(offsetter *o, vec3 point, uint32_t root);
void add_guide_facet(offsetter *o, uint32_t sheet_index, peg a, peg b, peg c);
/* Facets between two rows that run side by side. They run along `left`, and against `right`. */
void bridge_rows(offsetter *o, uint32_t sheet_index, peg_array left, peg_array right);
void add_guide_quad(offsetter *o, uint32_t sheet_index, peg a, peg b, peg c, peg d);
peg peg_near(const offsetter *o, uint32_t sheet_index, uint32_t point, vec2 seed);
/* Where a face's point goes in the guide. */
vec3 guide_offset(const offsetter *o, oriented_point from, double distance);
/* A closed mesh of all the sheets, which winds at least once round the layer. */
void make_guide(offsetter *o);

/* guide_axes.c: before there are fillers. */
void stop_at_axes(offsetter *o);
/* The same for the mitre round a circular hole that closes. */
void stop_mitre_at_axis(offsetter *o, const joint *along);

/* guide_edges.c */
void add_rail_points(offsetter *o, joint *along);
index_array add_arc(offsetter *o, const joint *along, uint32_t sample);
/* A new point where the extended offsets meet. */
uint32_t add_mitre(offsetter *o, const joint *along, uint32_t sample);
/* How far a half must be extended to pass clear through the other's offset. */
double overshoot(const offsetter *o, const joint *along, uint32_t sample, int side);
void add_joint_facets(offsetter *o, joint *along);

/* One face's corner at a vertex. The next in its ring lies across the edge that leaves it. */
typedef struct corner {
    uint32_t arriving, leaving; /* halves */
    uint32_t tip;               /* the degenerate half between them at the tip of a cone, or NONE */
} corner;

typedef ARRAY(corner) corner_ring;

/* The end of a half's joint at the vertex that it arrives at, or leaves. */
typedef struct joint_end {
    joint *joint;
    int side, end;
    uint32_t sample;
    rail_point *at;
} joint_end;

/* guide_corners.c */
joint_end end_of_half(const offsetter *o, uint32_t half_index, bool arrives);
/* Gives each half its end points, and fills what opens at the vertices. */
void add_corners(offsetter *o);
/* guide_balls.c: the arcs that pipes end in, and the ball between them. */
void round_corner(offsetter *o, corner_ring ring);
/* guide_mitres.c: where extended faces end. */
void extend_corner(offsetter *o, corner_ring ring);

/* The outside of the guide. Each triangle has a facet of its own. */
typedef struct skin {
    soup mesh;
    guide_facet *facets;
    uint32_t *mates;   /* by side */
    bool *is_border;   /* by side: it lies between two patches, or on a seam */
    uint32_t *patches; /* by triangle: those that will be one face */
    uint32_t patch_count;
    double grid_step; /* of the arrangement */
} skin;

/* effort.c: counts the work of cutting the guide. False, with a flaw, if that is too much. */
bool spend_on_guide(const offsetter *o);

/* skin.c */
skin find_skin(offsetter *o);
/* The mark of the guide's side that a side lies on, and the parameters of its ends; or null. */
const track_mark *side_track(const offsetter *o, const skin *outside, uint32_t side, double t[2]);

/* Of a point in a facet of the guide. */
vec2 parameters_in_facet(const offsetter *o, uint32_t index, vec3 point);
/* By side. */
uint32_t *find_mates(const offsetter *o, const soup *mesh);

/* false_cells.c: the caps of the necks are fillers, with NONE for an origin. */
void drop_false_cells(const offsetter *o, soup *mesh);

/* cover_fillers.c: false if it adds nothing to the guide. */
bool cover_fillers(offsetter *o, const skin *outside);

/* patches.c: finds them. Fillers, slivers and the patches that `is_noise` marks, if it is not null, go to
 * their neighbours first. */
void find_patches(offsetter *o, skin *outside, const bool *is_noise);
bool is_false_crossing(const offsetter *o, const sheet *support, vec2 a, vec2 b);
bool spans_seam(const surface *support, vec2 a, vec2 b);
/* As far as the guide can tell; the two sides of a seam are not. */
bool is_same_place(const offsetter *o, const sheet *support, vec2 a, vec2 b);

/* A point between two patches. */
typedef struct border_point {
    vec3 point;
    vec2 uv[2];
    double t;      /* on its track */
    bool is_exact; /* not from the guide, and needed however near the next one is */
} border_point;

typedef ARRAY(border_point) border_point_array;

/* An edge to be. Its first patch is on its left. Run 2 * border + side is one patch's use of it. */
typedef struct border {
    border_point_array points; /* of the guide */
    border_point ends[2];      /* exact */
    uint32_t patches[2], sheets[2];
    uint32_t track;
    uint32_t nodes[2];
    uint32_t next[2]; /* the run after each of its own */
    double length;
    bool is_tangent; /* its sheets hardly cross, so they do not tell where it runs */
    bool is_collapsed;
} border;

typedef struct network {
    ARRAY(border) borders;
    vec3 *nodes;
    uint32_t node_count, patch_count;
} network;

/* borders.c */
network trace_borders(offsetter *o, const skin *outside);

/* nodes.c */
/* How far a point of the guide may be from its exact place. */
double guide_reach(const offsetter *o);
/* What a point of a border lies on. Gives their number. */
uint32_t border_ties(const border *line, const border_point *at, tie ties[3]);
/* Near its exact place. */
vec3 border_seed(const offsetter *o, const border *line, const border_point *at);

/* Places the nodes on the exact sheets, and collapses the borders that have no length there. */
void settle_nodes(offsetter *o, network *net);
/* tidy_borders.c */
/* The next that is not collapsed. */
uint32_t next_run(const network *net, uint32_t run);
/* Drops spurs, and joins borders that go on between the same patches. */
void tidy_borders(const offsetter *o, network *net);
/* By patch: those that are no wider than the tolerance now. Null if there is none. */
const bool *find_slivers(const offsetter *o, const network *net);

/* crease_tips.c: moves the loose end of each border between a sheet and itself. */
void find_crease_tips(const offsetter *o, network *net);
/* Moves a point to where a sheet crosses itself. False, and it stays, if that is not within `reach`. */
bool settle_crease_point(const offsetter *o, const sheet *support, border_point *at, double reach);

/* border_curves.c: the trims of its two patches, both in the border's direction. */
void fit_offset_border(job *work, const offsetter *shared, const border *line, trim trims[2]);
/* Where a trim turns back on itself, or null. */
const trim_sample *find_hairpin(const offsetter *o, const trim *path);

/* offset_faces.c: a body with provisional regions, and the sheet of each face. */
body build_offset_faces(offsetter *o, const network *net, index_array *face_sheets);

/* split_creases.c: new faces are added to `face_sheets`. */
body split_at_tips(job *work, const body *solid, index_array *face_sheets);

/* check_lost_detail.c: something that the result lacks, though it is sound. */
flaw find_lost_detail(const offsetter *o, const skin *outside, const network *net, const body *result);

/* check_lost_faces.c */
/* Whether a sharp corner may reach the point. */
bool is_near_mitre(const offsetter *o, vec3 point);
extern const char PIECE_LOST[];
void check_lost_faces(const offsetter *o, const body *result, const uint32_t *face_sheets);

/* check_folds.c */
void check_folds(const offsetter *o, const body *result, const uint32_t *face_sheets);

/* check_pieces.c */
void check_pieces_apart(const offsetter *o, const body *result, const uint32_t *face_sheets);

/* distances.c */
const ruler *make_ruler(job *work, const offset_request *request);
/* How far inside the layer a point lies, as far as the nearest face tells; negative outside. The layer counts
 * as no thicker than `most`, since a thinner one cuts its neighbours back. */
double depth_in_layer(arena *scratch, const ruler *gauge, vec3 point, double most);
/* No more than twice the greatest distance. `away` is the direction from the nearest point. */
double distance_from_body(arena *scratch, const ruler *gauge, vec3 point, vec3 *away);
/* Whether a point is on the side of a solid that its layer grows into. */
bool is_on_growing_side(arena *scratch, const ruler *gauge, vec3 point);
/* Sampled points of the result must lie on the outside of the layer. */
void check_distances(offsetter *o, const body *result, const uint32_t *face_sheets);
