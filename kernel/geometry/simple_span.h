#pragma once

#include "kernel/geometry/surface.h"

/* The same stretch in the simplest exact form there is: the one piece of a composite that it lies in, a curve
 * on a plane as a curve in space, a line of constant u or v as the line, circle or spline that it is. */
curve_span span_simplified(arena *memory, curve_span span);
