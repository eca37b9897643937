/* The objects of the public queries, and the queries that work on whole figures. */
#pragma once

#include "igeskit/query.h"
#include "kernel/query/extrema.h"

typedef struct figure_body {
    figure figure;
    const char *name;
} figure_body;

typedef struct facet {
    vec3 corners[3];
    int32_t entity;
    uint32_t body;
} facet;

struct ik_figure {
    arena memory;
    body body; /* all of `bodies`, one after the other */
    figure whole;
    ARRAY(figure_body) bodies;
    double length;
    ARRAY(facet) facets; /* in place of faces, for a mesh */
    box_tree facet_tree;
};

typedef struct answer {
    ik_answer facts;
    curve_span span;
    const curve *parameter_curves[2]; /* each may be null */
    box3 box;                         /* of a curve */
    attributes attributes;
} answer;

struct ik_answers {
    arena memory;
    ARRAY(answer) items;
};

/* One call. Answers go to work->keep. */
typedef struct query {
    job *work;
    const ik_figure *figures[2]; /* the second may be null */
    int kind;
    vec3 point, direction;
    double tolerance;
    ik_answers *result;
    const struct viewpoint *view;
    double distance;
} query;

typedef void query_function(query *q);

/* Checks the first `figure_count` figures, chooses the tolerance and runs the function as a job. */
ik_status run_query(const ik_context *context, query_function *function, query asked, int figure_count,
                    const ik_query_options *options, ik_answers **answers);
/* For the arguments of a query. These give what is not finite for a null pointer or a direction of no length.
 */
vec3 given_point(const double *xyz);
vec3 given_direction(const double *xyz);
ik_status refuse_argument(const ik_context *context, const char *why);
/* As run_query, with `asked.view` set. */
ik_status run_query_in_view(const ik_context *context, query_function *function, query asked,
                            int figure_count, const ik_view *view, const ik_query_options *options,
                            ik_answers **answers);
/* Runs `fill` as a job on a new figure, which is given out if the job succeeds. */
typedef void figure_filler(job *work, ik_figure *result, const void *data);
ik_status figure_build(const ik_context *context, figure_filler *fill, const void *data, ik_figure **result);
/* Makes a figure of one body, which must last as long. */
void figure_take_body(job *work, ik_figure *result, body solid);
/* Indexes the bodies, of which only `end` and the name are set. */
void figure_index_bodies(job *work, ik_figure *result);

#define NO_PLACE ((figure_place){.index = NONE})

static inline void put_vector(double to[3], vec3 from)
{
    for (int k = 0; k < 3; k++)
        to[k] = from.at[k];
}

uint32_t body_of_member(const ik_figure *shape, int dimension, uint32_t index);
/* Of a face, of an edge or its first face, or of a vertex that stands alone; otherwise null. */
const attributes *member_attributes(const body *solid, int dimension, uint32_t index);
figure_place place_on_edge(const ik_figure *shape, uint32_t index, double t);
/* Outward where it bounds a solid. */
vec3 outward_normal(const body *solid, uint32_t face_index, vec2 uv);

/* Fills one side of an answer. */
void describe_place(const ik_figure *shape, const figure_place *at, ik_answer *facts, int side);
/* The pointer holds until the next answer. A place that is NO_PLACE leaves its fields zero. */
answer *add_answer(query *q, ik_relation relation, const figure_place places[2]);
/* The same unless a point that near, or a curve through it, is known. */
void add_meeting_point(query *q, ik_relation relation, const figure_place places[2]);
/* Copies the curve, and fits it in the parameters of each place that is a face. `places` are near
 * TESTED_FRACTION.
 */
answer *add_curve_answer(query *q, ik_relation relation, curve_span span, const figure_place places[2]);
bool is_on_found_curve(const query *q, vec3 point, double reach);

/* clipping.c */

/* Adds the parameters at which a curve meets an element, or begins or ends a stretch on it. */
void add_contact_cuts(arena *memory, const element *path, const element *other, double tolerance,
                      real_array *cuts);
/* The same for all the edges of a face. */
void add_face_cuts(arena *memory, const element *path, const figure *shape, uint32_t face_index,
                   double tolerance, real_array *cuts);
/* The stretches between cuts that are longer than the tolerance. */
curve_span_array spans_between(arena *memory, const element *path, real_array cuts, double tolerance);
/* Adds the stretches of a curve that lie in each of `places` that is a face, and are not known yet. */
void add_clipped_curve(query *q, ik_relation relation, curve_span span, double error,
                       const figure_place places[2]);

/* The queries, each in the file of its name. */
query_function find_intersections, find_self_intersections; /* intersections.c */
query_function add_extrema;                                 /* queries.c; the kind is an ik_extremum */
query_function find_curve_features;                         /* curve_features.c */
query_function classify_figure, find_ray_hits;              /* classification.c and rays.c */
query_function project_along, drop_onto_faces;              /* projections.c */
query_function find_section;                                /* sections.c */
query_function find_silhouette;                             /* silhouettes.c */
/* Of the faces of the query's two figures. */
void intersect_faces(query *q);
