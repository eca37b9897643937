#pragma once

#include "kernel/mesh/decimate/collapse.h"
#include "kernel/mesh/nearness.h"

/* Those of the given triangles of `now` at which a thin wall, rod, bore or slot is much thinner
 * than in the original. Both soups have the task's points. In scratch. */
index_array find_spoilt_walls(job *work, const collapse_task *task, const indexed_soup *original,
                              const indexed_soup *now, index_array triangles);
