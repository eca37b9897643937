#pragma once

#include "kernel/mesh/soup.h"

/* Gives closed, outward shells that hold the triangles, and are a ten-thousandth of their size thick. The
 * shells may cross. In scratch. */
soup thicken_sheets(job *work, soup *sheets);
