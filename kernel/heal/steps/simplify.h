/* The parts of simplifying. Each gives false if it found nothing to do. */
#pragma once

#include "kernel/heal/repair.h"

/* merge_faces.c: moves each face to the plane, quadric or torus that it lies on, and makes one face of
 * neighbours that share one and look alike. Given candidates, it only joins those, on any surface. */
bool merge_faces(repairer *r, body *solid, double tolerance, const bool *is_candidate);
/* simplify.c: makes one edge of two that go on along one curve between the same faces. */
bool merge_edges(repairer *r, body *solid, double tolerance);
