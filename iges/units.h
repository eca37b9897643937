#pragma once

#include "igeskit/units.h"

/* As the Global section spells it; empty for what is no unit. */
const char *unit_header_name(ik_unit unit);
/* Knows also units that have no flag, such as the yard; 0 for an unknown name. */
double unit_name_millimetres(const char *name);
