/* Writing exact geometry takes two steps. First each part's geometry is put, in parallel, in the few forms
 * that every receiver reads alike. Then a format writes them. Lengths here are in the file's unit and space.
 */
#pragma once

#include "igeskit/export.h"
#include "kernel/geometry/to_nurbs.h"
#include "kernel/topology/lumps.h"
#include "kernel/topology/model.h"

typedef enum prepared_kind {
    PREPARED_SPLINE,
    PREPARED_REVOLUTION,
    PREPARED_PLANE,
    PREPARED_CYLINDER,
    PREPARED_CONE,
    PREPARED_SPHERE,
    PREPARED_TORUS
} prepared_kind;

typedef struct prepared_surface {
    prepared_kind kind;
    transform frame;         /* orthonormal; z is the axis or normal */
    double radius, second;   /* second: a torus's tube, a cone's half angle, or a revolution's sweep */
    const curve *generatrix; /* of a revolution */
    nurbs_surface spline;
    bool is_flipped; /* its normal opposes that of the face's surface */
    bool is_bare;    /* its face has no parameter curves */
} prepared_surface;

/* The way between a face's own (u,v) and the file's, valid while the scratch arena is. */
typedef struct parameter_map {
    converted_surface converted;
    const surface *measured; /* what `from_file` leads to */
    transform to_file, from_file;
} parameter_map;

typedef struct prepared_part prepared_part;

/* A face on its way to the file. */
typedef struct surface_task {
    const prepared_part *owner;
    uint32_t face;
    const surface *support;
    box2 outline, bounds; /* round its trims; and with some room, as far as the surface goes */
    bool flip;            /* asks for the opposite normal, which only a spline or a revolution can grant */
    parameter_map parameters;
} surface_task;

/* Each format has its own kinds of surface and parameters. This picks one, and fills in `to_file`. */
typedef prepared_surface surface_chooser(job *work, surface_task *task);

struct prepared_part {
    surface_chooser *choose_surface;
    body body; /* with its regions, where it is written as B-rep */
    const part *source;
    const instance *placed; /* null unless flattened */
    ik_face_form form;      /* never IK_FORM_AS_READ */
    transform map;          /* from the part */
    bool is_mirrored, nurbs_only, bare_polygons, is_in_millimetres;
    bool omits_poles; /* the format has no edge for one */
    double size, tolerance;
    const curve **edges;        /* from vertex 0 to vertex 1; null where degenerate */
    prepared_surface *surfaces; /* by face */
    nurbs_curve *pcurves;       /* by coedge, along its edge; along its loop where that is degenerate */
};

/* Fills in the rest, given the chooser, source, form, map and flags, and a tolerance or 0. */
void prepare_part(job *work, prepared_part *result);

/* The body stops sharing its vertices, edges and coedges with any other. */
void halve_closed_edges(job *work, body *solid);
/* Whether a coedge is a pole between the two sides of a seam. */
bool is_seam_pole(const body *solid, uint32_t use);
/* Divides the faces whose poles would mislead a receiver. The body has regions. */
void cut_pole_caps(job *work, body *solid);

/* A line by its length, a circle from angle 0 or a clamped NURBS, whose parameter rises along the span. */
const curve *plain_curve(job *work, curve_span span, bool nurbs_only, double tolerance, place source);
const curve *plain_curve_reversed(arena *memory, const curve *plain);

prepared_surface prepare_surface(job *work, const prepared_part *owner, const face *f, bool flip,
                                 parameter_map *parameters);
nurbs_curve prepare_pcurve(job *work, const prepared_part *owner, uint32_t use,
                           const parameter_map *parameters);

/* For a chooser. The first takes a surface_is_plane, and its (u,v) are lengths. */
prepared_surface prepare_plane(surface_task *task);
/* u is the generatrix's parameter, and v the angle in radians from 0. The frame must be a similarity. */
prepared_surface prepare_revolution(job *work, surface_task *task, meridian profile);
prepared_surface prepare_spline(job *work, surface_task *task);
/* The orthonormal frame of a surface that turns about z, with its x at `angle`. That angle grows about it. */
transform frame_at_angle(const surface *support, double angle);

/* file[to] = scale * (own[from] - zero) */
static inline void map_axis(transform *map, int from, int to, double scale, double zero)
{
    (from ? &map->y : &map->x)->at[to] = scale;
    map->origin.at[to] = -scale * zero;
}

/* What a face, wire or point says of itself, and where flattened, what its instance adds. */
attributes placed_attributes(const prepared_part *source, const attributes *origin);
/* Of the whole that a face belongs to: its solid or group, or else its instance. */
attributes lump_attributes(const ik_model *model, const prepared_part *source, const face *member);

/* A warning, if a fit's error is beyond its tolerance. */
void report_poor_fit(job *work, place source, double error, double tolerance);
