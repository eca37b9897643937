#include "kernel/faces/mend_knots.h"

#include "kernel/math/tolerances.h"

defect mend_knots(double *knots, size_t count, uint32_t degree)
{
    defect found = DEFECT_COUNT;
    double range = knots[count - 1] - knots[0];
    for (size_t i = 1, run = 1; i < count; i++) {
        double step = knots[i] - knots[i - 1];
        if (step != 0 && step > -NEARLY_COINCIDENT_FRACTION * range && step < ROUNDING_FRACTION * range) {
            knots[i] = knots[i - 1];
            found = step < 0 || found == DEFECT_BAD_KNOTS ? DEFECT_BAD_KNOTS : DEFECT_DEGENERATE_SPAN;
        }
        /* Evaluation passes over the control points of a surplus knot, and writing drops them. */
        run = knots[i] == knots[i - 1] ? run + 1 : 1;
        if (run > degree + 1 && found == DEFECT_COUNT)
            found = DEFECT_DEGENERATE_SPAN;
    }
    return found;
}
