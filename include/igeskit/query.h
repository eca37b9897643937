/* Geometric queries on exact shapes: distances, intersections, rays, classification, projections, sections.
 *
 * A figure is a point, a curve, a surface or a whole model, made ready for searching. It never changes, so
 * many threads may query it at once. Every query gives a list of answers, which may be empty. */
#ifndef IGESKIT_QUERY_H
#define IGESKIT_QUERY_H

#include "igeskit/mesh.h"
#include "igeskit/shapes.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_figure ik_figure;
typedef struct ik_answers ik_answers;

/* None refers to what it was made from. Heal a model first: only a closed shell has an inside. */
IK_API ik_status ik_figure_of_point(const ik_context *context, const double point[3], ik_figure **figure);
IK_API ik_status ik_figure_of_shape(const ik_context *context, const ik_shape_list *list, size_t index,
                                    ik_figure **figure);
IK_API ik_status ik_figure_of_model(const ik_context *context, const ik_model *model, ik_figure **figure);
/* This one serves for rays only. */
IK_API ik_status ik_figure_of_mesh(const ik_context *context, const ik_mesh *mesh, ik_figure **figure);
IK_API void ik_figure_destroy(ik_figure *figure);

typedef struct ik_figure_facts {
    size_t size;
    uint64_t bodies;        /* each solid and each sheet, and the curves and points of each part */
    double low[3], high[3]; /* a box that holds it, with a little room */
    double length;          /* of the curves that stand alone */
} ik_figure_facts;

/* The caller sets facts->size. */
IK_API ik_status ik_figure_get_facts(const ik_figure *figure, ik_figure_facts *facts);
/* Empty where it has none; lives as long as the figure. */
IK_API const char *ik_figure_body_name(const ik_figure *figure, size_t body);

typedef enum ik_relation {
    IK_RELATION_PLAIN = 0, /* an ordinary solution: a crossing, an isolated extremum */
    IK_RELATION_TANGENT = 1,
    IK_RELATION_BRANCH = 2,     /* surfaces touch, and curves of their intersection cross */
    IK_RELATION_COINCIDENT = 3, /* a shared stretch or area; for extrema, one of a continuum of equal ones */
    IK_RELATION_ENTERING = 4,   /* a ray, against the outward normal */
    IK_RELATION_LEAVING = 5,
    IK_RELATION_OUTSIDE = 6,
    IK_RELATION_ON_BOUNDARY = 7,
    IK_RELATION_INSIDE = 8
} ik_relation;

/* Each pair is for the query's first figure and its second; a query of one figure fills the first. */
typedef struct ik_answer {
    size_t size;
    int dimension; /* 0 a point, 1 a curve, 2 an area; the other fields then tell of a point in it */
    ik_relation relation;
    double points[2][3];
    double uv[2][2];      /* a curve has only u */
    double normals[2][3]; /* outward on a solid; on a curve, its unit tangent */
    int32_t entities[2];  /* DE numbers of the faces or curves */
    uint64_t bodies[2];
    double value;    /* a distance, unless the query says otherwise; the length of a curve */
    double range[2]; /* of a curve's parameter; a stretch of a given curve keeps that curve's */
    double error;    /* how far a curve, in space or in parameters, was seen to lie from its surfaces */
} ik_answer;

IK_API size_t ik_answers_count(const ik_answers *answers);
/* The caller sets answer->size. */
IK_API ik_status ik_answers_get(const ik_answers *answers, size_t index, ik_answer *answer);
/* A curve at a parameter in its range: in space, and in the (u,v) of each face that it lies on. Both may be
 * null.
 */
IK_API ik_status ik_answers_evaluate(const ik_answers *answers, size_t index, double t, double point[3],
                                     double uv[2][2]);
/* The curves and points of all the lists as wires and vertices, to export or draw. */
IK_API ik_status ik_answers_make_model(const ik_context *context, const ik_answers *const *lists,
                                       size_t count, ik_model **model);
IK_API void ik_answers_destroy(ik_answers *answers);

typedef struct ik_query_options {
    size_t size;
    double tolerance; /* what is this near meets; 0 is a millionth of the figures' size */
} ik_query_options;

/* Options may be null in every query. */
IK_API void ik_query_options_init(ik_query_options *options, size_t size);

typedef enum ik_extremum {
    IK_EXTREMUM_NEAREST = 0,
    IK_EXTREMUM_FARTHEST = 1,
    IK_EXTREMUM_NORMAL = 2 /* the line between the two points is normal to both figures */
} ik_extremum;

/* All solutions, by rising distance. A solid counts by its faces. */
IK_API ik_status ik_find_extrema(const ik_context *context, ik_extremum kind, const ik_figure *first,
                                 const ik_figure *second, const ik_query_options *options,
                                 ik_answers **answers);
/* Points, curves and shared areas. Curves are cut at the edges of faces. */
IK_API ik_status ik_find_intersections(const ik_context *context, const ik_figure *first,
                                       const ik_figure *second, const ik_query_options *options,
                                       ik_answers **answers);
/* Where a curve meets itself; the pairs are its two passages. */
IK_API ik_status ik_find_self_intersections(const ik_context *context, const ik_figure *curves,
                                            const ik_query_options *options, ik_answers **answers);

typedef enum ik_curve_feature {
    IK_FEATURE_INFLECTION = 0,
    IK_FEATURE_EXTREME_CURVATURE = 1, /* local maxima, and minima above zero */
    IK_FEATURE_TANGENT = 2            /* along `direction` or against it, which the others ignore */
} ik_curve_feature;

/* `value` is the curvature. */
IK_API ik_status ik_find_curve_features(const ik_context *context, ik_curve_feature kind,
                                        const ik_figure *curves, const double direction[3],
                                        ik_answers **answers);

typedef struct ik_curvature {
    size_t size;
    double point[3], normal[3]; /* on a curve, the normal points to the centre of curvature */
    /* Principal curvatures, the greater in size first, positive where a face bends towards its normal. A
     * curve has the first only, with its tangent. */
    double curvatures[2], directions[2][3];
    int32_t entity;
} ik_curvature;

/* At the figure's nearest point to `point`. The caller sets result->size. */
IK_API ik_status ik_figure_get_curvature(const ik_context *context, const ik_figure *figure,
                                         const double point[3], ik_curvature *result);

/* Each point of `subject`, and each stretch of its curves, as outside, on the boundary of, or inside a solid
 * or a face of `target`. */
IK_API ik_status ik_classify(const ik_context *context, const ik_figure *subject, const ik_figure *target,
                             const ik_query_options *options, ik_answers **answers);
/* Every hit, nearest first, as entering, leaving or tangent. On a mesh, (u,v) are barycentric. */
IK_API ik_status ik_cast_ray(const ik_context *context, const ik_figure *target, const double origin[3],
                             const double direction[3], const ik_query_options *options,
                             ik_answers **answers);
/* Curves and points onto faces: along `direction` and against it, onto every face in the way; or, if it is
 * null, dropped along the normal onto the nearest. */
IK_API ik_status ik_project(const ik_context *context, const ik_figure *subject, const ik_figure *target,
                            const double direction[3], const ik_query_options *options, ik_answers **answers);
IK_API ik_status ik_find_section(const ik_context *context, const ik_figure *target, const double point[3],
                                 const double normal[3], const ik_query_options *options,
                                 ik_answers **answers);
/* Where faces turn away from a distant eye, hidden or not: tangent curves in faces, and plain ones along
 * edges. `view` points to the eye. */
IK_API ik_status ik_find_silhouette(const ik_context *context, const ik_figure *target, const double view[3],
                                    const ik_query_options *options, ik_answers **answers);
/* The pairs of bodies that overlap (IK_RELATION_INSIDE, with the shared volume as `value`) or only touch
 * (IK_RELATION_TANGENT). A pair that meets in a way that could not be settled is IK_RELATION_PLAIN. */
IK_API ik_status ik_find_clashes(const ik_context *context, const ik_figure *assembly,
                                 const ik_query_options *options, ik_answers **answers);

/* What of `subject` is at exactly this distance from `target`: points on its curves, and curves on its faces.
 * A stretch or a face that keeps the distance is IK_RELATION_COINCIDENT. For a point, the second of each pair
 * is the nearest place on `target`. */
IK_API ik_status ik_find_at_distance(const ik_context *context, const ik_figure *subject,
                                     const ik_figure *target, double distance,
                                     const ik_query_options *options, ik_answers **answers);
/* One answer, or none if they never meet: `value` is how far `moving` goes along `direction` until it touches
 * `fixed`, and the first point is where it was before it moved. If they meet at the start, that is 0 and the
 * relation is IK_RELATION_COINCIDENT. A solid counts by its faces. */
IK_API ik_status ik_find_first_contact(const ik_context *context, const ik_figure *moving,
                                       const ik_figure *fixed, const double direction[3],
                                       const ik_query_options *options, ik_answers **answers);

/* How figures are seen, with z up, or y up when looking along z. */
typedef struct ik_view {
    size_t size;
    double direction[3]; /* of a parallel view: toward the eye */
    bool perspective;
    /* In perspective the paper passes through `target`, squarely to the eye, so what lies there keeps its
     * size.
     */
    double eye[3], target[3];
} ik_view;

IK_API void ik_view_init(ik_view *view, size_t size);

/* As ik_find_silhouette, in perspective too. */
IK_API ik_status ik_find_silhouette_in_view(const ik_context *context, const ik_figure *target,
                                            const ik_view *view, const ik_query_options *options,
                                            ik_answers **answers);
/* As ik_find_extrema and ik_find_intersections, for the lines of two figures as they appear on the paper:
 * their points, curves, edges and silhouettes, hidden or not. Answers give the places in space. The `value`
 * of a point is the distance on the paper for an extremum; for a crossing, how much nearer to the eye the
 * first is. In perspective, all must lie ahead of the eye. */
IK_API ik_status ik_find_extrema_in_view(const ik_context *context, ik_extremum kind, const ik_figure *first,
                                         const ik_figure *second, const ik_view *view,
                                         const ik_query_options *options, ik_answers **answers);
IK_API ik_status ik_find_crossings_in_view(const ik_context *context, const ik_figure *first,
                                           const ik_figure *second, const ik_view *view,
                                           const ik_query_options *options, ik_answers **answers);

#ifdef __cplusplus
}
#endif
#endif
