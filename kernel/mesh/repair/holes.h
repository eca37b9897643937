#pragma once

#include "kernel/mesh/repair/repairer.h"

/* Closes every piece that is not flat, and gives the number of holes. A cap's origin is `first_cap` plus that
 * of a triangle beside it. */
uint32_t fill_holes(job *work, soup *mesh, uint32_t first_cap, repair_doubts *doubts);
