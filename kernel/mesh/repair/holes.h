#pragma once

#include "kernel/mesh/soup.h"

/* Spans a ring of points with the triangles of least area, turned as the ring runs. */
void span_ring(arena *memory, soup *mesh, const uint32_t *ring, uint32_t count, uint32_t origin);

/* Closes every piece that is not flat, and gives the number of holes. */
uint32_t fill_holes(job *work, soup *mesh);
/* By piece: whether all of it lies in one plane, so that it describes no body. */
bool *find_flat_pieces(job *work, const soup *mesh, const soup_pieces *pieces);
