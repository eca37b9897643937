/* What lofts and path sweeps share: spline surfaces through rows of points, and the check on the body. */
#pragma once

#include "kernel/construct/chain.h"
#include "kernel/construct/construct.h"
#include "kernel/geometry/spline_strip.h"

/* Of the size of a profile or section: how far a fitted surface may lie from the true one. */
#define SKIN_FRACTION 2e-7
/* Of the same size: edges of a sheet that lie nearer are sewn. */
#define SEWN_GAP_FRACTION 5e-6

/* skin.c */

typedef struct row_fit {
    void (*points)(const void *data, double t, vec3 *row);
    const void *data;
    uint32_t rows;
    double tolerance;
} row_fit;

/* Splines on one basis that follow the rows from the first site to the last, in scratch: lines, or else
 * quintics through the sites, to which it adds. Fails the job if they do not reach the tolerance. */
spline_strip fit_rows(job *work, const row_fit *fit, real_array *sites);
/* `values` are a row after row at each site. */
spline_strip strip_at_sites(arena *memory, real_array sites, const weighted_point *values, uint32_t rows);
/* The surface whose rows are the control points of curves like `across`, which gives its u and the weights.
 */
nurbs_surface skin_of_rows(arena *keep, spline_strip along, nurbs_curve across);
/* Adds all of a surface that is in work->keep as a face; on a plane if it is flat within the tolerance. */
void add_skin_face(job *work, nurbs_surface skin, double tolerance, loose_body *faces);
/* The curve at the first (`end` 0) or last v. */
curve_span skin_rim(job *work, const nurbs_surface *skin, int end);

/* The least turn that takes one unit vector to another. */
transform turn_between(vec3 centre, vec3 from, vec3 to);

/* grazing.c: fails the job if the exact faces cross. */
void require_no_grazing(job *work, const body *made, double detail, const char *name);

/* sound_body.c */

/* Adds a body to the model once it has proved valid, closed if it should be, and free of crossings. `detail`
 * is the size of its profile. Otherwise fails the job, saying "the `name` would ...". */
void add_sound_body(job *work, ik_model *model, body made, bool is_closed, double detail, const char *name);
/* The same for faces that are yet to be built and sewn. */
void add_sound_faces(job *work, ik_model *model, loose_body faces, const attributes *origin, bool is_closed,
                     double detail, const char *name);
