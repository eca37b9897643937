/* Adding entities to a document.
 *
 * Each ik_add_ function gives the new entity's DE number, so calls nest. One that fails tells the handler why
 * and gives 0, and from then on the author does nothing: check ik_author_status once, at the end.
 * Lengths are in the document's unit, and angles in degrees. Arrays of points hold x, y, z of each. */
#ifndef IGESKIT_AUTHOR_H
#define IGESKIT_AUTHOR_H

#include "igeskit/document.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_author ik_author;

/* The document must outlive the author. */
IK_API ik_status ik_author_create(const ik_context *context, ik_document *document, ik_author **author);
IK_API void ik_author_destroy(ik_author *author);
/* As ik_context_last_error, for the calls that take this author. */
IK_API const char *ik_author_last_error(const ik_author *author);
/* Of the first call that failed. */
IK_API ik_status ik_author_status(const ik_author *author);

/* Curves. */

IK_API int32_t ik_add_point(ik_author *author, const double position[3]);
IK_API int32_t ik_add_line(ik_author *author, const double start[3], const double end[3]);
/* Turns from `start`, counter-clockwise about `normal`, by up to 360 degrees. */
IK_API int32_t ik_add_arc(ik_author *author, const double center[3], const double normal[3],
                          const double start[3], double degrees);
/* Of A x^2 + B xy + C y^2 + D x + E y + F = 0 in the plane z = 0; ik_set_matrix puts it elsewhere. */
IK_API int32_t ik_add_conic(ik_author *author, const double coefficients[6], const double start[2],
                            const double end[2]);
IK_API int32_t ik_add_polyline(ik_author *author, const double *points, size_t count);
IK_API int32_t ik_add_composite(ik_author *author, const int32_t *curves, size_t count);
/* There are count + degree + 1 knots. Null knots are clamped and even over 0..1; null weights are 1. */
IK_API int32_t ik_add_nurbs_curve(ik_author *author, unsigned degree, size_t count, const double *knots,
                                  const double *points, const double *weights);
/* Each segment has 12 coefficients: those of 1, s, s^2, s^3 for x, then y, then z, where s is measured from
 * the segment's own breakpoint. There are segments + 1 breakpoints. */
IK_API int32_t ik_add_cubic_curve(ik_author *author, size_t segments, const double *breakpoints,
                                  const double *coefficients);
/* Moves the base, between two of its parameters, along `normal` x tangent. */
IK_API int32_t ik_add_offset_curve(ik_author *author, int32_t base, double distance, const double normal[3],
                                   double from, double to);

/* Surfaces. `reference` is the direction in which u is measured, or starts; it may be null. */

IK_API int32_t ik_add_plane(ik_author *author, const double origin[3], const double normal[3],
                            const double reference[3]);
IK_API int32_t ik_add_cylinder(ik_author *author, const double origin[3], const double axis[3],
                               const double reference[3], double radius);
IK_API int32_t ik_add_cone(ik_author *author, const double origin[3], const double axis[3],
                           const double reference[3], double radius, double half_angle);
IK_API int32_t ik_add_sphere(ik_author *author, const double center[3], const double axis[3],
                             const double reference[3], double radius);
IK_API int32_t ik_add_torus(ik_author *author, const double center[3], const double axis[3],
                            const double reference[3], double major_radius, double minor_radius);
/* A 108: the part of a plane within a closed curve, or all of it where `boundary` is 0. */
IK_API int32_t ik_add_bounded_plane(ik_author *author, const double point[3], const double normal[3],
                                    int32_t boundary);
/* Joins points at equal fractions of the rails' parameters. */
IK_API int32_t ik_add_ruled_surface(ik_author *author, int32_t first_rail, int32_t second_rail);
IK_API int32_t ik_add_revolution(ik_author *author, int32_t generatrix, const double axis_point[3],
                                 const double axis[3], double from_degrees, double to_degrees);
/* Sweeps the directrix in a straight line, until its start reaches `end`. */
IK_API int32_t ik_add_extrusion(ik_author *author, int32_t directrix, const double end[3]);
/* As the curve, for u and v; u runs fastest through the points and weights. */
IK_API int32_t ik_add_nurbs_surface(ik_author *author, const unsigned degrees[2], const size_t counts[2],
                                    const double *u_knots, const double *v_knots, const double *points,
                                    const double *weights);
/* Each patch has 48 coefficients: 16 for x, then y, then z, with the power of u running fastest. v runs
 * fastest through the patches. */
IK_API int32_t ik_add_bicubic_surface(ik_author *author, const size_t segments[2],
                                      const double *u_breakpoints, const double *v_breakpoints,
                                      const double *coefficients);
/* `side` is the normal, on the side to move to, in the middle of the base. */
IK_API int32_t ik_add_offset_surface(ik_author *author, int32_t base, double distance, const double side[3]);

/* Trimming. A loop is one closed curve, given in the surface's (u, v), in model space, or in both; the other
 * is 0. */

typedef struct ik_loop {
    int32_t parameter_curve, model_curve;
} ik_loop;

/* A 144. The first loop is the outer one; if both its curves are 0, the surface's own edge serves. */
IK_API int32_t ik_add_trimmed_surface(ik_author *author, int32_t surface, const ik_loop *loops, size_t count);
/* A 143. Every loop needs its model curve, and all or none have a parameter curve. */
IK_API int32_t ik_add_bounded_surface(ik_author *author, int32_t surface, const ik_loop *loops, size_t count);

/* Structure. */

IK_API int32_t ik_add_group(ik_author *author, const int32_t *members, size_t count);
/* Its contents appear only through its instances. */
IK_API int32_t ik_add_subfigure(ik_author *author, const char *name, const int32_t *contents, size_t count);
/* Scales the subfigure about its origin, then moves it. */
IK_API int32_t ik_add_instance(ik_author *author, int32_t subfigure, const double translation[3],
                               double scale);

/* A parameter is `text` if that is not null, empty if `number` is NaN, and otherwise `number`. */
typedef struct ik_value {
    double number;
    const char *text;
} ik_value;

/* Any entity, from its parameters in the order and the units of the standard (see docs/entities.md). */
IK_API int32_t ik_add_entity(ik_author *author, int32_t type, int32_t form, const ik_value *parameters,
                             size_t count);

/* Attributes. These give `entity` back, or 0 on failure. */

/* Three rows of R1 R2 R3 T, a rotation or a mirror, applied after any matrix that the entity has, and
 * after an instance's translation. */
IK_API int32_t ik_set_matrix(ik_author *author, int32_t entity, const double matrix[12]);
/* Sets the label too, to as much as fits. */
IK_API int32_t ik_set_name(ik_author *author, int32_t entity, const char *name);
/* Up to eight bytes. */
IK_API int32_t ik_set_label(ik_author *author, int32_t entity, const char *label, int32_t subscript);
/* Components are 0..1. */
IK_API int32_t ik_set_color(ik_author *author, int32_t entity, double red, double green, double blue);
IK_API int32_t ik_set_level(ik_author *author, int32_t entity, int32_t level);
IK_API int32_t ik_set_blanked(ik_author *author, int32_t entity, bool is_blanked);

/* Sets the text of "start", "product", "file_name", "system", "preprocessor", "receiver_product", "author",
 * "organization", "modified" or "protocol". */
IK_API ik_status ik_set_header_text(ik_author *author, const char *name, const char *text);

#ifdef __cplusplus
}
#endif
#endif
