#pragma once

#include "igeskit/units.h"

/* In capitals, as "INCH" or "MM"; empty for what is no unit. */
const char *unit_capital_name(ik_unit unit);
/* Knows also units that ik_unit lacks, such as the yard; 0 for an unknown name. */
double unit_name_millimetres(const char *name);
