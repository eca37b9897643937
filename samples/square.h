/* A square with two round holes. Its surface has (u, v) in 0..1, and each loop is given both ways. */
#pragma once

#include "sample.h"

enum { SIDE = 100, LOOP_COUNT = 3 };

static inline int32_t add_square_outline(ik_author *author, double side)
{
    return ik_add_polyline(author, (const double[]){0, 0, 0, side, 0, 0, side, side, 0, 0, side, 0, 0, 0, 0},
                           5);
}

static inline ik_loop add_hole(ik_author *author, double u, double v, double radius)
{
    int32_t in_parameters = add_circle(author, u, v, 0, radius);
    return (ik_loop){in_parameters, add_circle(author, u * SIDE, v * SIDE, 0, radius * SIDE)};
}

/* Gives the surface. */
static inline int32_t add_square(ik_author *author, ik_loop loops[LOOP_COUNT])
{
    loops[0].parameter_curve = add_square_outline(author, 1);
    loops[0].model_curve = add_square_outline(author, SIDE);
    loops[1] = add_hole(author, 0.3, 0.3, 0.2);
    loops[2] = add_hole(author, 0.75, 0.7, 0.1);
    return ik_add_nurbs_surface(author, (const unsigned[]){1, 1}, (const size_t[]){2, 2}, NULL, NULL,
                                (const double[]){0, 0, 0, SIDE, 0, 0, 0, SIDE, 0, SIDE, SIDE, 0}, NULL);
}
