/* A spline fitted to a function: the centre line of a conical spring. */
#include <math.h>

#include <igeskit/fit.h>

#include "sample.h"

enum { TURNS = 6, WIDEST_RADIUS = 20, NARROWING = 2, PITCH = 8 };

static void spiral(double turns, double point[3], void *unused)
{
    (void)unused;
    double radius = WIDEST_RADIUS - NARROWING * turns;
    point[0] = radius * cos(2 * M_PI * turns);
    point[1] = radius * sin(2 * M_PI * turns);
    point[2] = PITCH * turns;
}

static void build(ik_author *author)
{
    ik_set_name(author, ik_add_fitted_curve(author, spiral, NULL, 0, TURNS, 0.001), "Spring");
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Conical spring", build);
}
