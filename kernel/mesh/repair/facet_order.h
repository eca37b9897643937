/* Repair walks from facets to their neighbours many times. In a large mesh whose facets come in no order,
 * each such step misses the cache, so the facets are sorted by place meanwhile. */
#pragma once

#include "kernel/mesh/soup.h"

/* Gives false, and leaves the mesh alone, if it is small or most neighbours are near each other already. The
 * mesh is welded, and has no collapsed triangle. */
bool sort_facets_by_place(job *work, soup *mesh);
/* Back to the order of their origins, which are below `origin_count`. */
void sort_facets_by_origin(arena *scratch, soup *mesh, uint32_t origin_count);
