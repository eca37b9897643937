#pragma once

#include "kernel/mesh/soup.h"

/* A closed skin round any soup, no farther from it than `distance`, in scratch. Each triangle has the origin
 * of one that is near. Fails if that would take too many triangles. */
soup wrap_soup(job *work, const soup *mesh, double distance);

/* The boundary of the points within `radius` of a soup, traced in a lattice whose spacing is no wider than
 * that. It is closed and has its cavities, and may cross itself. If the lattice would be too large, the
 * spacing grows, and the radius with it. */
soup pad_soup(job *work, const soup *mesh, double *radius, double spacing);
