/* Export runs in two steps. First each part's geometry is put, in parallel, in the few forms that every
 * receiver reads alike. Then the entities are appended. Lengths here are in the file's unit and space. */
#pragma once

#include "igeskit/export.h"
#include "kernel/geometry/to_nurbs.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/model.h"

typedef struct prepared_surface {
    int32_t type;            /* 120, 128, 190, 192, 196 or 198 */
    transform frame;         /* orthonormal; z is the axis or normal */
    double radius, second;   /* second: a torus's tube, or the sweep of a 120 */
    const curve *generatrix; /* of a 120 */
    nurbs_surface spline;
    bool is_flipped; /* its normal opposes that of the face's surface */
    bool is_bare;    /* a 190 with no parameters, so that its face has no parameter curves */
} prepared_surface;

typedef struct prepared_part {
    body body; /* with its regions, where it is written as B-rep */
    const part *source;
    const instance *placed; /* null unless flattened */
    ik_face_form form;      /* never IK_FORM_AS_READ */
    transform map;          /* from the part */
    bool is_mirrored, nurbs_only, bare_polygons, is_in_millimetres;
    double size, tolerance;
    const curve **edges;        /* from vertex 0 to vertex 1; null where degenerate */
    prepared_surface *surfaces; /* by face */
    nurbs_curve *pcurves;       /* by coedge, along its edge; along its loop where that is degenerate */
} prepared_part;

/* Fills in the rest, given the source, form, map, unit and `nurbs_only`, and a tolerance or 0. */
void prepare_part(job *work, prepared_part *result);

/* The body stops sharing its vertices, edges and coedges with any other. */
void halve_closed_edges(job *work, body *solid);

/* A line by its length, a circle from angle 0 or a clamped NURBS, whose parameter rises along the span. */
const curve *plain_curve(job *work, curve_span span, bool nurbs_only, double tolerance, place source);
const curve *plain_curve_reversed(arena *memory, const curve *plain);

/* The way between a face's own (u,v) and the file's, valid while the scratch arena is. */
typedef struct parameter_map {
    converted_surface converted;
    const surface *measured; /* what `from_file` leads to */
    transform to_file, from_file;
} parameter_map;

/* `flip` asks for the opposite normal, which only 120 and 128 can grant. */
prepared_surface prepare_surface(job *work, const prepared_part *owner, const face *f, bool flip,
                                 parameter_map *parameters);
nurbs_curve prepare_pcurve(job *work, const prepared_part *owner, uint32_t use,
                           const parameter_map *parameters);

/* A warning, if a fit's error is beyond its tolerance. */
void report_poor_fit(job *work, place source, double error, double tolerance);
