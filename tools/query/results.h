/* Answers as lines of text and as items of the report. */
#pragma once

#include "igeskit/query.h"
#include "tools/cli/session.h"

enum { RELATIONS = IK_RELATION_INSIDE + 1 };

/* How one verb tells of its answers. */
typedef struct result_style {
    const char *value_name;       /* of a point's value; null if it has none */
    const char *words[RELATIONS]; /* where they are not the usual ones */
    int places;                   /* that an answer has */
} result_style;

typedef struct result_printer {
    session *run;
    const result_style *style;
    const ik_figure *figures[2];
    const double *plane; /* of the section at hand, or null */
    uint64_t counts[3];  /* so far, by dimension */
    double length;
} result_printer;

void print_answers(result_printer *printer, const ik_answers *answers);
