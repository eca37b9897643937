/* Fillets and chamfers on the exact faces of a model. Heal the model first. docs/editing.md has the rules.
 *
 * A result is checked before it is given out. If it is not sound the call gives IK_ERROR_GEOMETRY, and the
 * handler is told the edges, the place, and the largest size that would work. */
#ifndef IGESKIT_BLEND_H
#define IGESKIT_BLEND_H

#include "igeskit/body.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_blend_section {
    IK_SECTION_CIRCLE = 0,
    IK_SECTION_G2 = 1, /* between the same rails, it also has the curvature of each face */
    IK_SECTION_G3 = 2  /* and the rate at which that changes */
} ik_blend_section;

/* What a blend does where it is wider than one of its faces. */
typedef enum ik_blend_overflow {
    /* A cliff where the edge beyond is of the other kind, as at the top of a step; or else trimming. */
    IK_OVERFLOW_AUTOMATIC = 0,
    IK_OVERFLOW_TRIM = 1, /* it keeps its shape, and the face beyond is trimmed or extended to meet it */
    IK_OVERFLOW_CLIFF = 2 /* it leans on the edge, which stays */
} ik_blend_overflow;

typedef void ik_edge_visitor(ik_id edge, void *user_data);

/* What fillets and chamfers have in common. */
typedef struct ik_blend_options {
    size_t size;
    /* How far a spline may stray from the true blend; 0 is a ten-thousandth of the blend's size, or a
     * millionth of the body's if that is less. */
    double tolerance;
    ik_blend_overflow overflow;
    /* Edges that fail are told to the handler as errors and left sharp; the call fails only if all do. */
    bool skips_failed;
    ik_edge_visitor *on_failed_edge; /* may be null */
    void *user_data;
} ik_blend_options;

/* Give radii or a width. */
typedef struct ik_fillet {
    size_t size;
    /* One radius, or several that stand evenly along each run of edges, in the direction of its first chosen
     * edge. Of several, the first and the last may be 0. */
    const double *radii;
    size_t radius_count;
    double width; /* between the rails */
    ik_blend_section section;
} ik_fillet;

typedef struct ik_chamfer {
    size_t size;
    double distances[2]; /* from the edge, on each face; a second of 0 is the same as the first */
    /* Those on which the first distance lies. At an edge with none or both, it is the one of lower id. */
    const ik_id *first_faces;
    size_t first_face_count;
} ik_chamfer;

typedef struct ik_blend_result {
    size_t size;
    uint64_t blended_edges, failed_edges;
    uint64_t covered_edges; /* so short or so tightly curved that the patch of a corner takes their place */
    uint64_t new_faces, patches; /* the latter are splines that fill corners */
    double deviation;            /* the farthest that a spline strays from the true blend or from its edges */
    double worst_angle;          /* degrees between a fillet or its patches and their neighbours */
    /* After a failure: the largest radius, width or first distance that was found to work, or 0. */
    double largest_size;
} ik_blend_result;

IK_API void ik_blend_options_init(ik_blend_options *options, size_t size);
IK_API void ik_fillet_init(ik_fillet *fillet, size_t size);
IK_API void ik_chamfer_init(ik_chamfer *chamfer, size_t size);

/* Each edge brings those that continue it smoothly; with no edges, every sharp one is taken. The result keeps
 * the model's ids, and does not refer to it. `options` and `facts` may be null; the caller sets facts->size,
 * and they are filled in after a failure too. */
IK_API ik_status ik_model_fillet(const ik_context *context, const ik_model *model, const ik_id *edges,
                                 size_t edge_count, const ik_fillet *fillet, const ik_blend_options *options,
                                 ik_model **result, ik_blend_result *facts);
IK_API ik_status ik_model_chamfer(const ik_context *context, const ik_model *model, const ik_id *edges,
                                  size_t edge_count, const ik_chamfer *chamfer,
                                  const ik_blend_options *options, ik_model **result, ik_blend_result *facts);

#ifdef __cplusplus
}
#endif
#endif
