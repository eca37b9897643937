/* Chains: curves put end to end. Each piece of a chain is smooth, and starts where the one before it ends. */
#pragma once

#include "kernel/query/element.h"
#include "kernel/topology/model.h"

/* Ends the job for a shape that cannot be made. The text goes on with the place. */
#define FAIL_AT(work, code, point, text, ...)                                                                \
    job_fail(work, IK_ERROR_GEOMETRY, code, NOWHERE, text " at (%.6g, %.6g, %.6g)", ##__VA_ARGS__,           \
             (point).x + 0.0, (point).y + 0.0, (point).z + 0.0)

/* Of a piece's size: more than a file's digits explain. Curves that keep so far apart may bound a thin wall.
 */
#define DISTINCT_FRACTION 5e-6

typedef struct chain {
    curve_span_array pieces;
    bool is_closed;
    const attributes *attributes; /* of its first curve, in work->keep */
    bool joins_branches;          /* it is open, and other chains go on from both its ends */
    double widest_gap;            /* between its curves, before their ends were moved */
    vec3 gap_place;
} chain;

typedef ARRAY(chain) chain_array;

/* chain.c */

/* The placed wires of a model, copied to work->keep and chained; if it has none, the free edges of its faces.
 * A chain ends where three curves meet, and a curve that is there twice counts once. Chains have the order
 * and direction of their first curves. A `tolerance` of 0 follows from the size of each chain. */
chain_array model_chains(job *work, const ik_model *model, double tolerance);
/* The same for the loops of one face. */
chain_array face_chains(job *work, const body *solid, uint32_t face_index, const transform *placement);
/* Unites the points that lie within the lesser of their two reaches. */
void unite_near_points(arena *memory, const vec3 *points, const double *reaches, disjoint_sets *sets);

/* chain_pieces.c */

/* Takes composites apart, and cuts other curves where they turn by more than `angle`. The pieces run as the
 * curve does, whichever way the span runs. */
void add_smooth_pieces(job *work, curve_span whole, double angle, curve_span_array *pieces);
/* The line or arc that a piece is within the digits of a file, or else the piece. */
curve_span plain_piece(job *work, curve_span piece);
/* The unit tangent in the span's direction. At an end it is the span's own, even if the curve stalls. */
vec3 span_tangent(curve_span span, double fraction);
curve_span span_moved(arena *memory, curve_span span, const transform *map);
/* With one end moved a little. A line stays a line and an arc an arc. */
curve_span span_with_end(job *work, curve_span span, int end, vec3 point);

/* Moves the ends of pieces so that they meet: of lines before splines, and of splines before arcs. */
void chain_close_gaps(job *work, chain *links);
/* Makes one of neighbours that lie on one line, circle or curve. */
void chain_merge_pieces(job *work, chain *links, double tolerance);
/* Cuts the pieces at kinks of more than `angle`. */
void chain_cut_kinks(job *work, chain *links, double angle);
chain chain_reversed(arena *scratch, const chain *links);
chain chain_moved(job *work, const chain *links, const transform *map);
/* One curve, in work->keep. */
const curve *chain_curve(job *work, const chain *links);

typedef struct chain_sample {
    vec3 point;
    double t;
    uint32_t piece;
} chain_sample;

typedef ARRAY(chain_sample) chain_samples;

/* Both ends of each piece, and so many places between that it does nothing surprising between two. */
chain_samples sample_chain(arena *memory, const chain *links);
box3 samples_box(chain_samples samples);
/* Of the polygon through them: twice as long as the area that it runs counter-clockwise round. */
vec3 samples_area_vector(chain_samples samples);

static inline vec3 chain_end(const chain *links, int end)
{
    return span_point(end ? LAST(links->pieces) : links->pieces.items[0], end);
}
