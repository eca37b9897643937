/* One input of igesquery, and the three kinds of work on it. Each has said why when it gives false. */
#pragma once

#include "tools/query/request.h"

typedef struct inquiry {
    session *run;
    const query_request *asked;
    const char *output;    /* may be null */
    ik_figure *figures[2]; /* of the inputs, or of the one and --point */
    ik_model *model;       /* of the first, where a picture needs it */
    bool is_faceted;       /* the first is STL */
} inquiry;

bool give_answers(const inquiry *task);
bool give_drawing(const inquiry *task);
bool give_deviations(const inquiry *task);

bool write_drawing(const inquiry *task, const ik_drawing *drawing);
/* Begins the summary with the output's name, or else the verb. */
void open_summary(const inquiry *task);
