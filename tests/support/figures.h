/* Figures and their answers. All last as long as the test. */
#pragma once

#include "igeskit/query.h"
#include "tests/support/solids.h"

const ik_figure *figure_of(const ik_model *model);
const ik_figure *point_figure(vec3 point);
/* Of one entity of the draft. */
const ik_figure *entity_figure(int entity);

/* Adds a cubic 126 through the draft, with even knots over 0..1 and a weight for each point, or none. */
int add_cubic(const vec3 *points, const double *weights, int count);
/* A bicubic 128 of side x side points, likewise. */
int add_bicubic(const vec3 *points, const double *weights, int side);

enum { MOST_ANSWERS = 256 };

typedef struct found_list {
    ik_answers *handle;
    ik_answer items[MOST_ANSWERS];
    unsigned count;
    unsigned points, curves, areas;
    double length; /* of all the curves */
} found_list;

/* The call's last argument is left out; it must succeed. */
#define FIND(function, ...) (function(test_context(), __VA_ARGS__, next_answers()), take_answers())
ik_answers **next_answers(void);
const found_list *take_answers(void);

unsigned count_related(const found_list *list, ik_relation relation);
/* Fails unless some answer's first point is there. */
const ik_answer *answer_at(const found_list *list, vec3 point, double tolerance);
