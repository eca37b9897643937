/* Outlines: curves put end to end, their offsets in a plane, and the faces that they bound.
 *
 * Each call takes the wires of a model, in any order and direction; from a model that has none, the free
 * edges of its faces. It chains them first. A chain ends where three curves meet, and a curve that is there
 * twice counts once. A failure names the place. `options` may be null, and no result refers to its input. */
#ifndef IGESKIT_OUTLINE_H
#define IGESKIT_OUTLINE_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_outline_options {
    size_t size;
    double tolerance; /* the widest gap that chaining closes; 0 is a thousandth of the chains at the gap */
    /* The side that planes are seen from. Zero is z, or else y, or else x. */
    double normal[3];
    /* A spline may lie this far from its chain, and is then a cubic with continuous curvature; 0 is exact. */
    double fit_tolerance;
    bool sharp_corners; /* an offset extends its pieces until they meet, instead of going round the corner */
    bool both_sides;    /* the offset of an open chain is a closed outline all round it */
} ik_outline_options;

IK_API void ik_outline_options_init(ik_outline_options *options, size_t size);

/* One wire for each chain, with its gaps closed. The curves need not be flat. */
IK_API ik_status ik_model_chain_curves(const ik_context *context, const ik_model *curves,
                                       const ik_outline_options *options, ik_model **result);
/* The same, with each wire one NURBS curve. */
IK_API ik_status ik_model_spline_chains(const ik_context *context, const ik_model *curves,
                                        const ik_outline_options *options, ik_model **result);

/* Offsets the chains of each plane together, and trims what crosses or comes nearer than the distance. Lines
 * and arcs give lines and arcs. A closed chain inside another is a hole, and those that overlap are united. A
 * positive distance leads away from the material; for an open chain, to the side that it bulges to, or else
 * to its right. IK_ERROR_EMPTY if nothing is left. */
IK_API ik_status ik_model_offset_outlines(const ik_context *context, const ik_model *curves, double distance,
                                          const ik_outline_options *options, ik_model **result);

/* A flat face for each closed chain, with the chains inside it as holes; one inside a hole is a face again.
 * Chains may lie in several planes. One that is open, or crosses itself or another, is IK_ERROR_GEOMETRY. */
IK_API ik_status ik_model_fill_outlines(const ik_context *context, const ik_model *curves,
                                        const ik_outline_options *options, ik_model **result);

#ifdef __cplusplus
}
#endif
#endif
