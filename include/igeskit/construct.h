/* Models that no file gave: primitive solids, profiles, sweeps and faceted meshes. All are exact boundary
 * representations, sewn already, and ready to mesh, measure, combine or export. */
#ifndef IGESKIT_CONSTRUCT_H
#define IGESKIT_CONSTRUCT_H

#include "igeskit/mesh.h"
#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Where a shape stands. The axes need not be unit; `x_axis` is made perpendicular to `z_axis`, and may be
 * zero where it does not matter. A null frame is model space itself. */
typedef struct ik_frame {
    double origin[3], z_axis[3], x_axis[3];
} ik_frame;

/* From the frame's origin along its three axes. A wedge's length in x shrinks to `top_x` at its far y. */
IK_API ik_status ik_model_make_block(const ik_context *context, const ik_frame *frame, double x, double y,
                                     double z, ik_model **model);
IK_API ik_status ik_model_make_wedge(const ik_context *context, const ik_frame *frame, double x, double y,
                                     double z, double top_x, ik_model **model);
/* Standing on the frame's origin, along z. One radius of a cone may be 0. */
IK_API ik_status ik_model_make_cylinder(const ik_context *context, const ik_frame *frame, double radius,
                                        double height, ik_model **model);
IK_API ik_status ik_model_make_cone(const ik_context *context, const ik_frame *frame, double base_radius,
                                    double top_radius, double height, ik_model **model);
/* Centred on the frame's origin; a torus lies round z. */
IK_API ik_status ik_model_make_sphere(const ik_context *context, const ik_frame *frame, double radius,
                                      ik_model **model);
IK_API ik_status ik_model_make_ellipsoid(const ik_context *context, const ik_frame *frame, double x_radius,
                                         double y_radius, double z_radius, ik_model **model);
IK_API ik_status ik_model_make_torus(const ik_context *context, const ik_frame *frame, double major_radius,
                                     double minor_radius, ik_model **model);

/* A faceted model, in which connected triangles of one plane and colour are one face, with its holes. They
 * are in one plane within `tolerance`; 0 allows for the rounding of 32-bit floats. Repair the mesh first. */
IK_API ik_status ik_model_from_mesh(const ik_context *context, const ik_mesh *mesh, double tolerance,
                                    ik_model **model);

/* Profiles. For any other curve or face, author a document and import it with its wires. */

/* A wire through x, y, z of each point; one point gives a vertex. */
IK_API ik_status ik_model_make_polyline(const ik_context *context, const double *points, size_t count,
                                        ik_model **model);
/* A wire round the frame's z, from its x; up to 360 degrees. */
IK_API ik_status ik_model_make_arc(const ik_context *context, const ik_frame *frame, double radius,
                                   double degrees, ik_model **model);
/* The flat face that the wires of all the models bound together. A closed chain inside another is a hole. */
IK_API ik_status ik_model_make_face(const ik_context *context, const ik_model *const *outlines, size_t count,
                                    ik_model **model);

/* Sweeps: each vertex that stands alone gives a wire, each wire a sheet, and each face a solid. A face must
 * not pass through itself on its way. No result refers to the models that it was made from. */
IK_API ik_status ik_model_extrude(const ik_context *context, const ik_model *profile, const double shift[3],
                                  ik_model **model);
/* Right-handed about the axis, by more than 0 and up to 360 degrees. */
IK_API ik_status ik_model_revolve(const ik_context *context, const ik_model *profile,
                                  const double axis_point[3], const double axis[3], double degrees,
                                  ik_model **model);

#ifdef __cplusplus
}
#endif
#endif
