/* How far measured points lie from a model. */
#ifndef IGESKIT_DEVIATION_H
#define IGESKIT_DEVIATION_H

#include "igeskit/picture.h"
#include "igeskit/query.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Points in millimetres, with their labels; and the triangles between them, if they are a mesh's. */
typedef struct ik_point_list ik_point_list;

typedef struct ik_point_list_options {
    size_t size;
    ik_unit unit;         /* of the file's numbers; IK_UNIT_NONE takes the file's word, or else millimetres */
    uint32_t columns[3];  /* of x, y and z in a table, from 1; all 0 finds them */
    char decimal_mark;    /* '.' or ',' in a table, where the other may then group thousands; 0 finds it */
    const char *encoding; /* of text that is not UTF-8, as iconv names it; null is Windows-1252 */
} ik_point_list_options;

IK_API void ik_point_list_options_init(ik_point_list_options *options, size_t size);

/* Both read the points of IGES, the corners of STL, or a table such as CSV or XYZ, told by content, plain or
 * in gzip; "-" is standard input. A table that could be read in two ways is an error. `options` may be null.
 */
IK_API ik_status ik_point_list_read_file(const ik_context *context, const char *path,
                                         const ik_point_list_options *options, ik_point_list **list);
IK_API ik_status ik_point_list_read_memory(const ik_context *context, const void *bytes, size_t length,
                                           const ik_point_list_options *options, ik_point_list **list);
/* Copies x, y, z of each. */
IK_API ik_status ik_point_list_create(const ik_context *context, const double *points, size_t count,
                                      ik_point_list **list);
IK_API ik_status ik_point_list_of_mesh(const ik_context *context, const ik_mesh *mesh, ik_point_list **list);
IK_API size_t ik_point_list_count(const ik_point_list *list);
/* x, y, z of each; they live as long as the list. */
IK_API const double *ik_point_list_points(const ik_point_list *list);
IK_API void ik_point_list_destroy(ik_point_list *list);

typedef struct ik_deviations ik_deviations;

/* Each point against the nearest of the figure's exact faces; or if it has none, of its curves and points.
 * The result refers to neither. */
IK_API ik_status ik_measure_deviations(const ik_context *context, const ik_figure *target,
                                       const ik_point_list *points, ik_deviations **deviations);
IK_API void ik_deviations_destroy(ik_deviations *deviations);

typedef struct ik_deviation {
    size_t size;
    double point[3], nearest[3];
    double distance; /* negative inside a solid, or behind an open sheet */
    int32_t entity;  /* the DE number of the face */
    uint64_t body;
    const char *label; /* UTF-8, or empty; lives as long as the deviations */
} ik_deviation;

typedef struct ik_deviation_facts {
    size_t size;
    uint64_t count;
    uint64_t largest_index; /* the first point that lies farthest */
    double largest;         /* its distance, with its sign */
    double lowest, highest; /* these three keep the signs */
    double mean;
    double mean_absolute, rms;
} ik_deviation_facts;

/* For both, the caller sets `size`. */
IK_API ik_status ik_deviations_get(const ik_deviations *deviations, size_t index, ik_deviation *deviation);
IK_API ik_status ik_deviations_get_facts(const ik_deviations *deviations, ik_deviation_facts *facts);

/* A row for each point, in millimetres; whole or not at all, and "-" is standard output. */
IK_API ik_status ik_deviations_write_csv(const ik_context *context, const ik_deviations *deviations,
                                         const char *path);
IK_API ik_status ik_deviations_write_csv_to(const ik_context *context, const ik_deviations *deviations,
                                            ik_sink *sink);

/* A measured mesh in colours, or coloured dots on a grey model, which may be null. The colours run from blue
 * at -range through green to red at +range, and a PNG shows their scale. A range of 0 takes the largest
 * distance. */
IK_API ik_status ik_scene_from_deviations(const ik_context *context, const ik_deviations *deviations,
                                          const ik_model *model, double range, ik_scene **scene);

#ifdef __cplusplus
}
#endif
#endif
