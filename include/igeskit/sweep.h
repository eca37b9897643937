/* Lofts, and sweeps along a path, a line or a circle, from curves as a file has them.
 *
 * Curves are chained first, as in outline.h. A profile is the faces of a model, or if it has none its chains.
 * Closed, flat chains are faces too, with the chains inside them as holes. A face gives a solid, and any
 * other chain a sheet. Each body is checked: one that is not valid or would pass through itself is
 * IK_ERROR_GEOMETRY, with the place. `options` may be null, and no result refers to its input. */
#ifndef IGESKIT_SWEEP_H
#define IGESKIT_SWEEP_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_sweep_options {
    size_t size;
    double tolerance; /* of chaining, as in ik_outline_options */
    bool open_ends;   /* closed chains get no caps */
    bool align; /* along a path: the profile is first centred on the path's start, and stood across it */
} ik_sweep_options;

IK_API void ik_sweep_options_init(ik_sweep_options *options, size_t size);

/* The path is one chain; null takes the only open chain of `profile`. The profile keeps its place and
 * attitude where the path passes it, and turns as little as it can from there. Corners are mitred. Round a
 * closed path, it also twists by the least angle that makes it meet itself. */
IK_API ik_status ik_model_sweep(const ik_context *context, const ik_model *profile, const ik_model *path,
                                const ik_sweep_options *options, ik_model **result);
/* As ik_model_extrude and ik_model_revolve (construct.h), for such a profile and with the check. */
IK_API ik_status ik_model_extrude_outlines(const ik_context *context, const ik_model *profile,
                                           const double shift[3], const ik_sweep_options *options,
                                           ik_model **result);
IK_API ik_status ik_model_revolve_outlines(const ik_context *context, const ik_model *profile,
                                           const double axis_point[3], const double axis[3], double degrees,
                                           const ik_sweep_options *options, ik_model **result);

typedef struct ik_loft_options {
    size_t size;
    double tolerance; /* of chaining */
    bool open_ends;   /* closed sections get no caps */
    bool ruled;       /* straight from each section to the next; otherwise smooth through them all */
    bool periodic;    /* it goes on from the last section to the first */
    bool sort;        /* each section is followed by the nearest, whatever their order */
} ik_loft_options;

IK_API void ik_loft_options_init(ik_loft_options *options, size_t size);

/* Each chain of each model is a section, in order; the first or last model may be one point instead. Sections
 * are all open or all closed, and may differ in their pieces, start and direction. Closed ones give a solid
 * if those at the ends are flat. If every section has as many others inside it, those are holes. */
IK_API ik_status ik_model_loft(const ik_context *context, const ik_model *const *sections, size_t count,
                               const ik_loft_options *options, ik_model **result);

#ifdef __cplusplus
}
#endif
#endif
