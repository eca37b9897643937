/* Parallel planes through a figure. */
#pragma once

#include "igeskit/query.h"
#include "tools/cli/session.h"

enum { MOST_PLANES = 10000 };

typedef struct plane_stack {
    double plane[4]; /* the first: a x + b y + c z = d */
    double step;     /* these two are 0 where they were not asked for */
    unsigned count;
} plane_stack;

/* Gives the plane a unit normal, and works out what was not asked for from how far the figure reaches. */
bool plan_stack(session *run, const ik_figure *figure, plane_stack *stack);
