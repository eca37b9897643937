/* Adding a spline that follows any curve. */
#ifndef IGESKIT_FIT_H
#define IGESKIT_FIT_H

#include "igeskit/author.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef void ik_curve_function(double t, double point[3], void *user_data);

/* Adds a cubic 126, continuous in curvature, that at each parameter in from..to lies within `tolerance` of
 * the function's point; a straight line gets degree 1. The function is first tried at 64 steps and then more
 * finely where needed, so a detail that falls wholly between two steps is missed. One that jumps, or is not
 * finite, fails the author. */
IK_API int32_t ik_add_fitted_curve(ik_author *author, ik_curve_function *function, void *user_data,
                                   double from, double to, double tolerance);

#ifdef __cplusplus
}
#endif
#endif
