/* A size that passes smoothly through values which stand evenly, and never overshoots them. */
#pragma once

#include "kernel/base/array.h"

typedef struct law_point {
    double value, rate; /* the latter for each step between values */
    double beyond;      /* how many steps the place lies past the nearer end; negative before the first */
} law_point;

/* `x` counts steps from the first of two or more values. A cyclic law ends with its first value. */
law_point law_at(real_array values, bool is_cyclic, double x);
