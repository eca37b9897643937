/* A face's boundary while it is being built: contours of pieces, which become loops of coedges. */
#pragma once

#include "kernel/faces/build_faces.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/poles.h"

typedef struct piece {
    trim trim;
    uint64_t key;
    bool is_placed; /* the input said in which period of a closed surface it lies */
} piece;

typedef ARRAY(piece) piece_array;
typedef ARRAY(loose_edge) loose_edge_array;

typedef struct contour {
    piece_array pieces;
    int winding[2];  /* whole periods from its start to its end; a contour with any is a ring */
    bool is_outer;   /* said to be */
    bool is_chained; /* by the input's vertices, so it has no gap */
    double area;     /* these two are set by contour_measure */
    box2 box;
} contour;

typedef ARRAY(contour) contour_array;

/* One face to be: its outer contour, then its holes. */
typedef struct outline {
    contour_array contours;
    box2 bounds;
} outline;

typedef ARRAY(outline) outline_array;

/* What all the steps that build one face share. Samples live in scratch until the face is done. */
typedef struct face_builder {
    job *work;
    const loose_face *input;
    const surface *support;
    place source;
    pole_set poles;
    surface_finder finder;
    double size;           /* of the loop at hand, then of the face */
    double arc_origin;     /* what the input's u lacks; see find_arc_origin */
    double slack;          /* of the loop at hand */
    finding_array repairs; /* in work->keep */
} face_builder;

static inline bool contour_is_ring(const contour *boundary)
{
    return boundary->winding[0] || boundary->winding[1];
}

/* Records a repair; of several of one kind, the largest. */
void builder_note(face_builder *builder, defect kind, vec3 point, double extent);

/* A straight piece in (u,v), degenerate if it is one point in space. */
piece piece_line(face_builder *builder, vec2 from, vec2 to);
void piece_mark_if_degenerate(const face_builder *builder, piece *part);
/* The pole that a sample lies at, or null. */
const pole *pole_at(const face_builder *builder, const trim *path, const trim_sample *sample);

/* The diagonal of their box in space; NaN if any sample is not finite. */
double pieces_size(piece_array pieces);
box2 pieces_box(const piece_array *pieces);
void contour_measure(face_builder *builder, contour *boundary);
/* Moves them out of scratch: to job_interim, or their samples to work->keep. */
void copy_contours(job *work, contour_array *contours, bool keeps_samples);
void contour_reverse(contour *boundary);
void contour_shift(contour *boundary, vec2 shift);
/* Whether most of `inner` lies inside `outer`; both are measured, and no rings. */
bool contour_contains(const surface *support, const contour *outer, const contour *inner);

/* The steps, in order. */

/* arc_origin.c: on a surface swept from an arc, the angle at which the input has u = 0. */
double find_arc_origin(const face_builder *builder);
/* project_curve.c: follows a curve in space across the surface. `seed` is near its middle, if known. */
trim project_curve(face_builder *builder, curve_span span, const vec2 *seed, bool seed_is_sure);
/* blurred_poles.c: adds the poles that only a loop's curves in space show; says whether there are any. */
bool find_blurred_poles(face_builder *builder, loose_edge_array in_space);
/* witnesses.c: the pieces of a loop, from the sounder of its two accounts. Null, or why there are none. */
const char *choose_pieces(face_builder *builder, const loose_loop *input, piece_array *pieces);
/* chain_pieces.c: orders and turns the pieces so that they connect, as one contour or several. */
void chain_pieces(face_builder *builder, piece_array pieces, contour_array *contours);
/* close_contour.c: makes a contour continuous in (u,v), across seams, poles and gaps. */
void close_contour(face_builder *builder, contour *boundary);
/* loop_crossings.c: cuts off spikes and curls; a large lobe becomes a further contour. */
void uncross_contour(face_builder *builder, contour_array *contours, uint32_t index);
/* read_contours.c: all of the above, for each loop. Null, or why the face cannot be built. */
const char *read_contours(face_builder *builder, contour_array *contours);
/* rings.c: on a closed surface, completes the contours and cuts them open at a seam. Null, or why not. */
const char *open_at_seam(face_builder *builder, contour_array *contours);
/* nest_contours.c: tells outer contours from holes, and turns each the right way. */
void nest_contours(face_builder *builder, contour_array contours, outline_array *outlines);
/* creases.c: divides an outline at the creases of the surface, if it may, and sets the bounds of the parts.
 */
void split_at_creases(face_builder *builder, outline whole, bool may_split, outline_array *parts);

/* cut_contours.c: cuts contours that have the face on their left, and closes them along the cut. With a
 * period, the cut repeats and all comes to lie within one period above it, in sides[1]. */
typedef struct cut_line {
    int axis;
    double value, period;
    double band; /* what is this near lies on the line */
} cut_line;

void cut_contours(face_builder *builder, contour_array contours, cut_line line, contour_array sides[2]);
