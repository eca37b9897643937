#pragma once

#include "tests/support/solids.h"

/* The model as loose NURBS faces, read back and sewn. It lasts as long as the test. */
ik_model *in_splines(const ik_model *model);
