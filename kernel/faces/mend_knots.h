#pragma once

#include "kernel/topology/defect.h"

/* Levels knots that rounding has set slightly back or barely apart. Gives the defect that it repaired, or
 * DEFECT_COUNT. Knots that are more wrong than that stay as they are. */
defect mend_knots(double *knots, size_t count, uint32_t degree);
