/* A trace is a smooth stretch of a curve as it appears in a view. Its image never turns back, so two images
 * that lie on each other do so from an end of one to an end of one. */
#pragma once

#include "igeskit/drawing.h"
#include "kernel/query/answers.h"
#include "kernel/query/mosaic/mosaic.h"
#include "kernel/query/viewpoint.h"

/* The usual chord, as a fraction of the size of the figure. */
#define TRACE_CHORD_FRACTION 1e-4

typedef struct trace_site {
    double t;
    vec3 point, image;
    vec2 velocity; /* of the image */
} trace_site;

typedef struct trace {
    const curve *curve;      /* null for a point, which has one site */
    ARRAY(trace_site) sites; /* by rising t, and within the chord of the curve and of its image */
    ik_line_kind kind;
    bool is_hidden;
    int dimension; /* with `index`, the vertex, edge or face that it comes from */
    uint32_t index;
    double gap; /* how far it may lie from its faces */
} trace;

typedef ARRAY(trace) trace_array;

typedef struct tracer {
    const ik_figure *shape;
    viewpoint view;
    double tolerance, chord;
    ik_drawn_edges edges;
    double crease_angle;
} tracer;

static inline vec2 on_paper(vec3 image)
{
    return v2(image.x, image.y);
}

static inline double paper_distance(vec3 a, vec3 b)
{
    return sqrt(square(a.x - b.x) + square(a.y - b.y));
}

static inline curve_span trace_span(const trace *line)
{
    return (curve_span){line->curve, line->sites.items[0].t, LAST(line->sites).t};
}

/* traces.c */

/* At an end of the span, the velocity is the span's own. */
trace_site site_at(const viewpoint *view, curve_span span, double t);
/* Adds the traces of a span, which take the rest from `pattern`. One that is seen end on gives a point. */
void add_traces(job *work, const tracer *pen, curve_span span, trace pattern, trace_array *traces);
void add_point_trace(job *work, const tracer *pen, uint32_t index, trace_array *traces);
/* Between two parameters. */
trace trace_part(arena *memory, const viewpoint *view, const trace *line, double from, double to);
/* The place whose image is nearest, searched from the segment that begins at a site. */
trace_site trace_foot(const viewpoint *view, const trace *line, uint32_t segment, vec3 image);
/* Of the images' polyline up to each site. */
double *trace_distances(arena *memory, const trace *line);
/* The parameter at about that distance along it. */
double trace_parameter(const trace *line, const double *distances, double distance);
double trace_distance(const trace *line, const double *distances, double t);
/* The cuts in order, with the trace's ends, and none nearer to the last than `least` on the paper. */
real_array settle_cuts(arena *memory, const viewpoint *view, const trace *line, real_array cuts,
                       double least);

/* Has `find` give the traces of each item in parallel, and joins them in order. They last until the job ends.
 */
typedef void trace_finder(job *work, const void *data, uint32_t index, trace_array *found);
trace_array collect_traces(job *work, uint32_t count, trace_finder *find, const void *data);

/* figure_lines.c: of all the points, wires, chosen edges and silhouettes. */
trace_array trace_figure(job *work, const tracer *pen);

/* trace_index.c */

typedef struct trace_segment {
    uint32_t trace, site;
} trace_segment;

/* The segments in a tree by their images. */
typedef struct trace_index {
    const tracer *pen;
    trace_array traces;
    trace_segment *segments;
    box_tree tree;
} trace_index;

trace_index index_traces(job *work, const tracer *pen, trace_array traces);
/* How near two images must be to count as one. */
double meeting_reach(const tracer *pen, const trace *a, const trace *b);
/* Whether the image lies on a trace, beside the given segment. */
bool lies_on_segment(const tracer *pen, const trace *line, uint32_t segment, vec3 image, double reach,
                     double *t);
/* Whether any of their polylines comes that near. */
bool is_near_trace(const trace_index *all, vec3 image, double reach);
/* Adds where the traces before one end on it. */
void add_end_cuts(arena *memory, const trace_index *all, uint32_t number, real_array *cuts);
/* Adds where the lines of faces cross or end in front of a trace. */
void add_covering_cuts(arena *memory, const trace_index *all, uint32_t number, real_array *cuts);

/* visibility.c: splits the traces into visible and hidden ones. */
trace_array split_by_visibility(job *work, const tracer *pen, const mosaic *faces, trace_array traces);
/* overlaps.c: keeps one of all that lie on each other. */
trace_array remove_overlaps(job *work, const tracer *pen, trace_array traces);
/* flat_curves.c: the image as a line, an arc, an ellipse or a spline in z = 0, moved by `shift`. */
curve_span trace_image(job *work, const tracer *pen, const trace *line, vec3 shift);
