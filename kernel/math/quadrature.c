#include "kernel/math/quadrature.h"

#include <math.h>

/* The barycentric weights of Gauss nodes have a closed form (Wang and Xiang). */
static double barycentric_weight(int node)
{
    return (node % 2 ? -1 : 1) * sqrt(GAUSS_NODES[node] * (1 - GAUSS_NODES[node]) * GAUSS_WEIGHTS[node]);
}

double gauss_slope(const double values[GAUSS_POINTS], int node)
{
    double sum = 0;
    for (int i = 0; i < GAUSS_POINTS; i++)
        if (i != node)
            sum += barycentric_weight(i) * (values[i] - values[node]) / (GAUSS_NODES[node] - GAUSS_NODES[i]);
    return sum / barycentric_weight(node);
}
