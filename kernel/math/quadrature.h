/* Seven-point Gauss-Legendre quadrature over 0..1, exact to degree 13. */
#pragma once

enum { GAUSS_POINTS = 7 };

static const double GAUSS_NODES[GAUSS_POINTS] = {
    0.025446043828620757, 0.12923440720030277, 0.2970774243113014, 0.5,
    0.7029225756886985,   0.8707655927996972,  0.9745539561713792};
static const double GAUSS_WEIGHTS[GAUSS_POINTS] = {
    0.06474248308443485, 0.13985269574463832, 0.19091502525255946, 0.2089795918367347,
    0.19091502525255946, 0.13985269574463832, 0.06474248308443485};

/* The slope, at one node, of the polynomial through values at all the nodes. */
double gauss_slope(const double values[GAUSS_POINTS], int node);
