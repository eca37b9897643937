/* The cosine and sine of an angle together, inline and the same on every system. Each is within
 * about 2e-16. */
#pragma once

#include "kernel/math/vector.h"

/* The angle less whole quarter turns, which are taken off in three parts so that the first two are exact
 * (Cody and Waite); then Taylor's series, whose next terms are below 1e-17. */
static inline vec2 circle_point(double angle)
{
    const double most_angle = 1e5, rounder = 0x1.8p52;
    const double quarter[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
    if (!(fabs(angle) < most_angle))
        return v2(cos(angle), sin(angle));
    double quarters = (angle * M_2_PI + rounder) - rounder;
    double x = angle - quarters * quarter[0] - quarters * quarter[1] - quarters * quarter[2];
    typedef double pair __attribute__((vector_size(2 * sizeof(double))));
    static const pair TERMS[] = {{-1.0 / 2, -1.0 / 6},
                                 {1.0 / 24, 1.0 / 120},
                                 {-1.0 / 720, -1.0 / 5040},
                                 {1.0 / 40320, 1.0 / 362880},
                                 {-1.0 / 3628800, -1.0 / 39916800},
                                 {1.0 / 479001600, 1.0 / 6227020800},
                                 {-1.0 / 87178291200, -1.0 / 1307674368000},
                                 {1.0 / 20922789888000, 1.0 / 355687428096000}};
    double x2 = x * x, x4 = x2 * x2;
    pair sums =
        TERMS[0] + x2 * (TERMS[1] + x2 * TERMS[2] +
                         x4 * (TERMS[3] + x2 * TERMS[4] + x4 * (TERMS[5] + x2 * TERMS[6] + x4 * TERMS[7])));
    const double cosine = 1 + x2 * sums[0], sine = x + x * x2 * sums[1],
                 turned[] = {cosine, -sine, -cosine, sine};
    unsigned quadrant = (unsigned)(int)quarters;
    return v2(turned[quadrant % 4], turned[(quadrant + 3) % 4]);
}
